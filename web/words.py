"""Figures and times as people read them. Whatever is unknown shows as a dash."""

import math
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cache

from staging.clock import time_at
from staging.stages import Stage

UNKNOWN = "–"
STAGE_NAMES = {
    Stage.WAKE: "Awake",
    Stage.REM: "REM sleep",
    Stage.LIGHT: "Light sleep",
    Stage.DEEP: "Deep sleep",
    Stage.ABSENT: "Out of bed",
    Stage.UNSCORED: "Not scored",
}
_SPACE = "\N{NO-BREAK SPACE}"


def number(value: float | None, unit: str = "", digits: int = 0) -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{value:.{digits}f}{_SPACE}{unit}" if unit else f"{value:.{digits}f}"


def duration(minutes: float | None) -> str:
    """Such as "7 h 5 min"."""
    if minutes is None or not math.isfinite(minutes):
        return UNKNOWN
    if 0 < minutes < 1:
        return number(minutes * 60, "s")
    hours, rest = divmod(math.floor(minutes + 0.5), 60)
    if not hours:
        return number(rest, "min")
    return number(hours, "h") + (_SPACE + number(rest, "min") if rest else "")


def clock(start: datetime | None, elapsed_s: float | None = 0) -> str:
    """What the wall clock read, or the time into a recording whose start is unknown."""
    if elapsed_s is None:
        return UNKNOWN
    if start is None:
        hours, minutes = divmod(int(elapsed_s // 60), 60)
        return f"+{hours}:{minutes:02d}"
    return f"{time_at(start, elapsed_s):%H:%M}"


def long_date(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def short_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def count(how_many: int, thing: str) -> str:
    return f"{how_many}{_SPACE}{thing}{'' if how_many == 1 else 's'}"


def as_sentence(message: str) -> str:
    """An error line of the command line, with a capital and a full stop."""
    return message[:1].upper() + message[1:] + ("" if message.endswith((".", "?")) else ".")


def hour_of_day(hours: float) -> str:
    """Like a clock, it drops the seconds."""
    return "{:02d}:{:02d}".format(*divmod(math.floor(hours * 60 + 1e-6) % (24 * 60), 60))


def size(size_bytes: float) -> str:
    if size_bytes >= 1e9:
        return number(size_bytes / 1e9, "GB", digits=1)
    return number(size_bytes / 1e6, "MB") if size_bytes >= 1e6 else number(size_bytes / 1e3, "kB")


def readings(values: Iterable[float], show: Callable[[float], str]) -> list[str]:
    """What a chart says of each value when it is touched."""
    show = cache(show)
    return [show(value) if math.isfinite(value) else "not measured" for value in values]


def between(low: str, high: str) -> str:
    """Two figures as a range, with a unit that they share said once."""
    if low == high:
        return low
    (figure, *unit), (_, *high_unit) = low.split(_SPACE), high.split(_SPACE)
    return f"{figure if len(unit) == 1 and unit == high_unit else low} to {high}"
