"""The analysis's results, and lists of beats, as EDF signals."""

from collections.abc import Iterator

import numpy as np
from edfio import EdfSignal

from staging import edf_marks
from staging.intervals import Intervals
from staging.night import Epochs
from web.exports.edf.encoding import RECORD_S, Header, Scale, encode

_BEAT_RATE_HZ = 10
_LONGEST_INTERVAL_MS = 4000
# The field of `Epochs` → its label, its unit and its highest value.
_DERIVED = {
    "heart_rate_bpm": ("Heart rate", "bpm", 250),
    "breathing_rate_per_min": ("Breathing rate", "1/min", 100),
    "movement": ("Movement", "", 1),
    "confidence": ("Stage confidence", "", 1),
    "disturbed": ("Resp disturbed", "", 1),
    "irregular_rhythm": ("Irregular rhythm", "", 1),
    "skin_temperature_c": ("Temp skin mean", "degC", 60),
    "spo2_pct": ("SpO2 mean", "%", 100),
}
_ALWAYS = ("heart_rate_bpm", "breathing_rate_per_min", "movement")


def derived_signals(epochs: Epochs, records: int) -> Iterator[EdfSignal]:
    """Each epoch's value, held for its 30 s at 1 Hz: not every viewer takes a slower signal."""
    for field, (label, unit, highest) in _DERIVED.items():
        values = getattr(epochs, field)
        if field in _ALWAYS or np.isfinite(values).any():
            header = Header(label, edf_marks.DERIVED, unit, "per 30 s epoch; below 0 is unknown")
            yield encode(np.repeat(values, RECORD_S), RECORD_S, records, header, Scale(0, highest))


def beat_signals(beats: Intervals, records: int) -> Iterator[EdfSignal]:
    """The pair of signals from which the same beats are read again."""
    per_record = _BEAT_RATE_HZ * RECORD_S
    beats = beats.select(1000 * beats.interval_s <= _LONGEST_INTERVAL_MS)
    interval_ms, delay_ms = edf_marks.beats_as_signals(beats, _BEAT_RATE_HZ, per_record * records)
    header = Header("Beat interval", edf_marks.BEAT_INTERVAL, "ms", "at the beat that ends it")
    yield encode(interval_ms, per_record, records, header, Scale(0, _LONGEST_INTERVAL_MS))
    header = Header("Beat delay", edf_marks.BEAT_DELAY, "ms", "from the sample to the beat")
    yield encode(delay_ms, per_record, records, header, Scale(0, 1000 / _BEAT_RATE_HZ))
