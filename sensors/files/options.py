"""What the user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from enum import StrEnum

from sensors.files.limits import check_rate
from staging.errors import InputError

YEARS = range(1900, 2200)


class Signal(StrEnum):
    PRESSURE = "pressure"
    ECG = "ecg"
    PPG = "ppg"
    BREATHING = "breathing"
    BEATS = "beats"
    VIDEO = "video"


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is None is taken from the file."""

    signal: Signal | None = None
    rate_hz: float | None = None
    channel: str | None = None
    """A name, a number from 1, or several of them with commas between."""
    start: datetime | None = None
    zone: tzinfo | None = None
    """The zone of times that name none. None is the system's."""

    def __post_init__(self) -> None:
        if self.rate_hz is not None:
            check_rate(self.rate_hz)
        if self.start is not None and self.start.year not in YEARS:
            raise InputError(f"the start must lie in the years {YEARS[0]} to {YEARS[-1]}")


def parse_start(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(
            f"the start {text!r} is not a date and time like 2025-03-04T23:10 "
            "or 2025-03-04T23:10+01:00"
        ) from None
