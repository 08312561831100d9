"""The header of an EDF or BDF file, read leniently but checked against the limits."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from sensors.files import limits
from sensors.files.options import YEARS
from sensors.files.stream import Content
from sensors.files.text import decode_text
from staging import edf_marks
from staging.errors import InputError

FIXED_BYTES = 256
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "number of samples": 8,
    "reserved": 32,
}
_MAX_RECORD_BYTES = 64 * 10**6


@dataclass(frozen=True)
class SignalHeader:
    index: int
    fields: dict[str, str]
    place: slice
    """Its bytes within a data record."""
    samples_per_record: int

    @property
    def name(self) -> str:
        return self.fields["label"] or f"signal {self.index + 1}"

    @property
    def holds_annotations(self) -> bool:
        return self.name.casefold() in ("edf annotations", "bdf annotations")

    @property
    def digital_minimum(self) -> float:
        return _number(self.fields["digital minimum"], "digital minimum")

    def calibration(self) -> tuple[float, float]:
        """The gain and the offset from digital to physical values; 1 and 0 if it has none."""
        with suppress(InputError):
            low, high, digital_low, digital_high = (
                _number(self.fields[f"{scale} {end}"], end)
                for scale in ("physical", "digital")
                for end in ("minimum", "maximum")
            )
            if low != high and abs(digital_high - digital_low) >= 1:
                gain = (high - low) / (digital_high - digital_low)
                return gain, low - gain * digital_low
        return 1.0, 0.0


@dataclass(frozen=True)
class Header:
    size: int
    sample_bytes: int
    record_bytes: int
    record_s: float
    records: int | None
    """None where the recorder never came back to write the number."""
    discontinuous: bool
    simulated: bool
    start: datetime | None
    signals: tuple[SignalHeader, ...]

    def rate_hz(self, signal: SignalHeader) -> float:
        return signal.samples_per_record / self.record_s

    def true_rate_hz(self, signal: SignalHeader) -> float:
        """Our export fills its records by repeating a sample now and then."""
        return edf_marks.true_rate_hz(signal.fields["prefiltering"], self.rate_hz(signal))


def read_header(content: Content) -> Header:
    fixed = content.head(FIXED_BYTES)
    if len(fixed) < FIXED_BYTES:
        raise InputError("the EDF header is cut short")
    count = _count(_text(fixed[252:256]), "number of signals")
    limits.check_count(count, limits.MAX_CHANNELS, "signals")
    size = FIXED_BYTES * (count + 1)
    head = content.head(size)
    if len(head) < size:
        raise InputError(f"the EDF header announces {count} signals but is cut short")
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    signals = _signals(head[FIXED_BYTES:], count, sample_bytes)
    record_bytes = signals[-1].place.stop if signals else 0
    if not record_bytes:
        raise InputError("the EDF header announces no samples")
    limits.check_count(record_bytes, _MAX_RECORD_BYTES, "bytes in a data record")
    record_s = _number(_text(fixed[244:252]), "duration of a data record")
    records = int(_number(_text(fixed[236:244]) or "-1", "number of data records"))
    if record_s < 0 or 0 < record_s < 1e-6:
        raise InputError(f"the EDF header's duration of a data record is {record_s:g} s")
    limits.check_duration(record_s * max(records, 1))
    identification = _text(fixed[88:168])
    return Header(
        size=size,
        sample_bytes=sample_bytes,
        record_bytes=record_bytes,
        record_s=record_s,
        records=records if records > 0 else None,
        discontinuous=fixed[193:197] == b"DF+D",
        simulated=edf_marks.SIMULATED in identification.casefold().split(),
        start=_start(_text(fixed[168:176]), _text(fixed[176:184]), identification),
        signals=signals,
    )


def _signals(data: bytes, count: int, sample_bytes: int) -> tuple[SignalHeader, ...]:
    signals, used_bytes = [], 0
    for index in range(count):
        fields, at = {}, 0
        for field, width in _SIGNAL_FIELDS.items():
            fields[field] = _text(data[at + index * width : at + (index + 1) * width])
            at += count * width
        samples = _count(fields["number of samples"], "number of samples in a data record")
        place = slice(used_bytes, used_bytes + samples * sample_bytes)
        signals.append(SignalHeader(index, fields, place, samples))
        used_bytes = place.stop
    return tuple(signals)


def _text(field: bytes) -> str:
    # The standard allows only ASCII, but recorders write accents and degree signs all the same.
    return " ".join(decode_text(field.replace(b"\0", b" ")).split())


def _number(text: str, what: str) -> float:
    with suppress(ValueError):
        number = float(text.replace(",", "."))
        if math.isfinite(number) and abs(number) < 1e30:
            return number
    raise InputError(f"the EDF header's {what} is {text!r}, not a number")


def _count(text: str, what: str) -> int:
    number = _number(text, what)
    if number < 0 or not number.is_integer():
        raise InputError(f"the EDF header's {what} is {text!r}, not a count")
    return int(number)


def _start(date: str, clock: str, identification: str) -> datetime | None:
    """None where the date is withheld, as 'Startdate X' or 1 January 1985, or is no date."""
    if identification.split()[:2] == ["Startdate", "X"] or date == "01.01.85":
        return None
    full_year = re.match(r"Startdate \d\d-\w{3}-(\d{4})", identification)
    try:
        day, month, short_year = re.split(r"\W+", date)
        year = int(full_year[1]) if full_year else 1985 + (int(short_year) - 85) % 100
        hour, minute, second = map(int, re.split(r"\W+", clock))
        start = datetime(year, int(month), int(day), hour, minute, second)  # noqa: DTZ001
    except ValueError:
        return None
    return _in_stated_zone(start, identification) if year in YEARS else None


def _in_stated_zone(start: datetime, identification: str) -> datetime:
    """EDF knows no zones, so our own files add a word like UTC+01:00."""
    offset = re.search(r"\bUTC([+-][01]\d:[0-5]\d)\b", identification)
    return start.replace(tzinfo=datetime.strptime(offset[1], "%z").tzinfo) if offset else start
