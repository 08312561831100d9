"""The measures of a summary in plain words, and how a night compares with the usual ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from staging.autonomic.readings.baseline import LEAST_NIGHTS, judge_recovery
from staging.summary import Summary
from web.words import between, duration, number

_USUAL_PERCENTILES = (10, 50, 90)


@dataclass(frozen=True)
class Measure:
    field: str
    label: str
    show: Callable[[float | None], str]
    meaning: str
    leeway: float = 0
    """A difference this small from the median is never called unusual."""
    comparatives: tuple[str, str] = ("Lower", "Higher")

    @property
    def highest(self) -> float:
        return 100 if self.field.endswith("_pct") else math.inf

    def of(self, summary: Summary) -> float | None:
        value: float | None = getattr(summary, self.field)
        return value


_AMOUNT = ("Less", "More")
_PACE = ("Quicker", "Slower")
_bpm, _ms, _pct, _per_h = (partial(number, unit=unit) for unit in ("bpm", "ms", "%", "/h"))
_per_min = partial(number, unit="/min", digits=1)

SLEEP = Measure("total_sleep_min", "Asleep", duration, "Light, deep and REM", 15, _AMOUNT)
EFFICIENCY = Measure("sleep_efficiency_pct", "Efficiency", _pct, "Time in bed spent asleep", 3)
LATENCY = Measure("sleep_latency_min", "Falling asleep", duration, "From lights off", 5, _PACE)
AWAKE = Measure("waso_min", "Awake in the night", duration, "After falling asleep", 10, _AMOUNT)
AWAKENINGS = Measure("awakenings", "Wake-ups", number, "Of a minute or more", 1, ("Fewer", "More"))
DEEP = Measure("deep_min", "Deep sleep", duration, "The hardest to wake from", 10, _AMOUNT)
REM = Measure("rem_min", "REM sleep", duration, "When most dreams come", 10, _AMOUNT)
REM_LATENCY = Measure(
    "rem_latency_min", "First REM after", duration, "From falling asleep", 15, ("Sooner", "Later")
)
HEART_RATE = Measure("heart_rate_bpm", "Heart rate", _bpm, "Typical while in bed", 2)
RESTING_HEART_RATE = Measure(
    "resting_heart_rate_bpm", "Resting heart rate", _bpm, "In your calmest sleep"
)
VARIABILITY = Measure("rmssd_ms", "Heart rate variability", _ms, "From beat to beat", 4)
BREATHING = Measure(
    "breathing_rate_per_min",
    "Breathing",
    _per_min,
    "Typical while in bed",
    0.6,
    ("Slower", "Faster"),
)
DISTURBANCES = Measure("disturbances_per_h", "Breathing disturbances", _per_h, "An estimate", 3)

_TILES: tuple[Measure, ...] = (
    SLEEP,
    EFFICIENCY,
    RESTING_HEART_RATE,
    BREATHING,
    LATENCY,
    AWAKE,
    AWAKENINGS,
)
_TILES += (REM_LATENCY, DEEP, REM, HEART_RATE, VARIABILITY)
_TILES_WITHOUT_STAGES = (HEART_RATE, BREATHING)


@dataclass(frozen=True)
class Usual:
    """Where a value lies against the range that holds most earlier nights."""

    verdict: str
    unusual: bool
    range_text: str
    low_pct: float
    """With the next two, a position along the tile's gauge."""
    high_pct: float
    value_pct: float


@dataclass(frozen=True)
class Tile:
    measure: Measure
    figure: str
    known: bool
    usual: Usual | None


def is_whole(summary: Summary) -> bool:
    """Whether a night's totals can be set against other nights'."""
    return not summary.partial and summary.total_sleep_min is not None


def tiles(summary: Summary, earlier: Sequence[Summary]) -> list[Tile]:
    measures = _TILES_WITHOUT_STAGES if summary.total_sleep_min is None else _TILES
    comparable = [other for other in earlier if is_whole(other)] if is_whole(summary) else []
    return [_tile(measure, summary, comparable) for measure in measures]


def _tile(measure: Measure, summary: Summary, earlier: Sequence[Summary]) -> Tile:
    value, ends = measure.of(summary), _usual_range(measure, summary, earlier)
    usual = None if value is None or ends is None else _usual(measure, value, *ends)
    return Tile(measure, measure.show(value), value is not None, usual)


def _usual_range(
    measure: Measure, summary: Summary, earlier: Sequence[Summary]
) -> tuple[float, float] | None:
    if measure is RESTING_HEART_RATE:
        # The Recovery page judges it too, and the two must not disagree.
        compared = judge_recovery(summary, earlier).resting_heart_rate_bpm
        return None if compared is None else (compared.usual_low, compared.usual_high)
    others = [other for other in map(measure.of, earlier) if other is not None]
    if len(others) < LEAST_NIGHTS:
        return None
    low, median, high = np.percentile(others, _USUAL_PERCENTILES).tolist()
    return (
        max(min(low, median - measure.leeway), 0),
        min(max(high, median + measure.leeway), measure.highest),
    )


def _usual(measure: Measure, value: float, low: float, high: float) -> Usual:
    ends = measure.show(low), measure.show(high)
    # A value that prints like an end of the range is inside it, as far as the reader can see.
    unusual = not low <= value <= high and measure.show(value) not in ends
    verdict = f"{measure.comparatives[value > high]} than usual" if unusual else "As usual"
    margin = (high - low) / 2
    gauge = min(low - margin, value), max(high + margin, value)
    low_pct, high_pct, value_pct = np.interp([low, high, value], gauge, (3, 97)).round(1).tolist()
    range_text = between(*ends)
    return Usual(verdict, unusual, range_text, low_pct, high_pct, value_pct)
