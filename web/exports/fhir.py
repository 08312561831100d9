"""FHIR R4: a collection Bundle with an Observation for each known measure of each night."""

import json
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

from staging.clock import time_at
from staging.night import Night
from staging.period.regularity import sleep_regularity_index
from staging.stages import EPOCH_S
from web.exports.options import Options
from web.exports.selection import Selection
from web.exports.statements import DISCLAIMER, SIMULATED, diary, one_line, remarks
from web.library import NightEntry

Json = dict[str, Any]

_NAMESPACE = uuid.UUID("6f0c3a52-8d1e-4b7a-9c55-2e7d41b0a9f3")
LOCAL_CODES = _NAMESPACE.urn
"""The code system of the measures that have no LOINC code. Its codes are the summary's keys."""
_LOINC = "http://loinc.org"
_UCUM = "http://unitsofmeasure.org"
_CATEGORIES = "http://terminology.hl7.org/CodeSystem/observation-category"
_TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}


@dataclass(frozen=True)
class _Measure:
    key: str
    text: str
    ucum: str
    loinc: str | None = None
    category: str = "activity"


_MEASURES = (
    _Measure("time_in_bed_min", "Duration in bed", "min", "103213-5"),
    _Measure("total_sleep_min", "Sleep duration", "min", "93832-4"),
    _Measure("rem_min", "REM sleep duration", "min", "93829-0"),
    _Measure("light_min", "Light sleep duration", "min", "93830-8"),
    _Measure("deep_min", "Deep sleep duration", "min", "93831-6"),
    _Measure("sleep_latency_min", "Time to fall asleep", "min", "103212-7"),
    _Measure("rem_latency_min", "REM latency from sleep onset", "min"),
    _Measure("waso_min", "Wake after sleep onset", "min", "103215-0"),
    _Measure("sleep_efficiency_pct", "Sleep efficiency", "%"),
    _Measure("awakenings", "Number of awakenings", "{count}", "103211-9"),
    _Measure("heart_rate_bpm", "Heart rate, median in bed", "/min", "8867-4", "vital-signs"),
    _Measure(
        "breathing_rate_per_min", "Breathing rate, median in bed", "/min", "9279-1", "vital-signs"
    ),
    _Measure("rmssd_ms", "RMSSD, median asleep", "ms"),
    _Measure("disturbances_per_h", "Estimated breathing disturbances, not an AHI", "/h"),
    _Measure("coverage_pct", "Signal coverage", "%"),
)
_REGULARITY = _Measure("sleep_regularity_index", "Sleep Regularity Index", "{score}")


def write(selection: Selection, out: BinaryIO, options: Options) -> None:
    patient: Json = {"resourceType": "Patient"}
    if name := one_line(options.name):
        patient["name"] = [{"text": name}]
    device = {
        "resourceType": "Device",
        "deviceName": [{"name": "sleepmat", "type": "model-name"}],
        "note": [{"text": "A bedside sleep monitor. It is not a medical device."}],
    }
    entries = [_entry(patient), _entry(device)]
    about = {
        "subject": {"reference": entries[0]["fullUrl"]},
        "device": {"reference": entries[1]["fullUrl"]},
    }
    entries += [_entry(observation | about) for observation in _observations(selection)]
    bundle = {"resourceType": "Bundle", "type": "collection", "entry": entries}
    out.write(json.dumps(bundle, ensure_ascii=False, allow_nan=False, indent=1).encode())


def _entry(resource: Json) -> Json:
    return {"fullUrl": uuid.uuid4().urn, "resource": resource}


def _observations(selection: Selection) -> Iterator[Json]:
    for entry in selection.entries:
        context = _night_context(entry, selection.night(entry))
        for measure in _MEASURES:
            if (value := getattr(entry.summary, measure.key)) is not None:
                yield _observation(measure, value, entry.id) | context
    if (index := sleep_regularity_index(selection.entries)) is not None:
        simulated = any(entry.simulated for entry in selection.entries)
        period = {"start": selection.first.isoformat(), "end": selection.last.isoformat()}
        observation = _observation(_REGULARITY, index, f"{selection.first}/{selection.last}")
        yield observation | _context(period, [SIMULATED] if simulated else [], simulated)


def _observation(measure: _Measure, value: float, subject: str) -> Json:
    system, code = (_LOINC, measure.loinc) if measure.loinc else (LOCAL_CODES, measure.key)
    return {
        "resourceType": "Observation",
        # The same in every export, so that a receiver can tell a night that it already has.
        "identifier": [{"system": LOCAL_CODES, "value": f"{subject}/{measure.key}"}],
        "status": "final",
        "category": [{"coding": [{"system": _CATEGORIES, "code": measure.category}]}],
        "code": {"coding": [{"system": system, "code": code}], "text": measure.text},
        "valueQuantity": {
            "value": round(value, 2),
            "unit": measure.ucum.strip("{}"),
            "system": _UCUM,
            "code": measure.ucum,
        },
    }


def _night_context(entry: NightEntry, night: Night) -> Json:
    start_s = entry.summary.lights_off_s or 0
    end_s = entry.summary.lights_on_s or len(entry.stages) * EPOCH_S
    period = {
        key: time_at(entry.start, at_s).isoformat(timespec="seconds")
        for key, at_s in (("start", start_s), ("end", end_s))
    }
    notes = [*remarks(entry), *night.cautions]
    if words := diary(entry):
        notes.append(f"The sleeper's note: {words}")
    method = f"{night.method} method, algorithm version {night.algorithm_version}"
    sensors = ", ".join(night.sensors)
    return _context(period, notes, entry.simulated) | {"method": {"text": f"{sensors}; {method}"}}


def _context(period: Json, notes: list[str], simulated: bool) -> Json:
    context = {"effectivePeriod": period, "note": [{"text": note} for note in (DISCLAIMER, *notes)]}
    return context | ({"meta": {"security": [_TEST_DATA]}} if simulated else {})
