"""The tables of measures, for a period and for a night."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from staging.period.regularity import sleep_regularity_index
from staging.period.statistics import PeriodStatistics, Spread, spread
from staging.summary import SHORTEST_AWAKENING_S, Summary
from web.exports.pdf.sheet import BODY, CAPTION, SHADE, STRONG, Box, Sheet
from web.library import NightEntry
from web.words import UNKNOWN, clock, hour_of_day, number

ROW_HEIGHT = 4.05
Show = Callable[[float | None], str]


def _whole(value: float | None) -> str:
    return number(value)


def _tenths(value: float | None) -> str:
    return number(value, digits=1)


def _rounded_down(per_h: float | None) -> str:
    """Rounded up, 14.6 would read "15, low" beside a limit of 15."""
    return number(None if per_h is None else math.floor(per_h))


def _halves(minutes: float | None) -> str:
    return _tenths(minutes).removesuffix(".0")


def _on_the_clock(hours: float | None) -> str:
    return UNKNOWN if hours is None else hour_of_day(hours)


@dataclass(frozen=True)
class _Measure:
    key: str
    name: str
    unit: str
    show: Show = _whole


_SLEEP = (
    _Measure("time_in_bed_min", "Time in bed", "min"),
    _Measure("total_sleep_min", "Total sleep time", "min"),
    _Measure("sleep_efficiency_pct", "Sleep efficiency", "%", _tenths),
    _Measure("sleep_latency_min", "Sleep latency", "min"),
    _Measure("rem_latency_min", "REM latency", "min"),
    _Measure("waso_min", "Wake after sleep onset", "min"),
    _Measure("awakenings", f"Awakenings ≥ {SHORTEST_AWAKENING_S // 60} min", ""),
    _Measure("bed_exits", "Bed exits", ""),
)
_STAGES = (
    _Measure("light_min", "Light (N1 + N2)", "% of sleep"),
    _Measure("deep_min", "Deep (N3)", "% of sleep"),
    _Measure("rem_min", "REM", "% of sleep"),
)
_BODY = (
    _Measure("heart_rate_bpm", "Heart rate", "/min"),
    _Measure("breathing_rate_per_min", "Breathing rate", "/min", _tenths),
    _Measure("rmssd_ms", "RMSSD asleep", "ms"),
    _Measure("disturbances_per_h", "Disturbed breathing", "/h", _rounded_down),
    _Measure("coverage_pct", "Signal coverage", "%"),
)
# Where each column after the first is centred, as a share of the table's width.
_COLUMNS = {"Mean ± SD": 0.5, "Median": 0.66, "Range": 0.82, "n": 0.96}


def period_rows(entries: Sequence[NightEntry], period: PeriodStatistics) -> list[list[str]]:
    whole = [entry.summary for entry in entries if not (entry.nap or entry.summary.partial)]
    shares = {one.key: spread(_share_pct(night, one.key) for night in whole) for one in _STAGES}
    spreads = {**period.measures, **shares}
    return [
        ["Lights off (SD in min)", *_clock_cells(period.lights_off_h)],
        ["Lights on (SD in min)", *_clock_cells(period.lights_on_h)],
        *(
            [f"{one.name}, {one.unit}".removesuffix(", "), *_cells(spreads.get(one.key), one.show)]
            for one in (*_SLEEP, *_STAGES, *_BODY)
        ),
        ["Sleep Regularity Index", _whole(sleep_regularity_index(entries)), "", "", ""],
    ]


def draw_period_table(sheet: Sheet, box: Box, rows: list[list[str]]) -> None:
    for index, (name, *cells) in enumerate([["", *_COLUMNS], *rows]):
        top = box.top + index * ROW_HEIGHT
        if index % 2:
            sheet.fill(Box(box.left, top, box.width, ROW_HEIGHT), SHADE)
        sheet.label(box.left + 1, top + ROW_HEIGHT / 2, name)
        for cell, share in zip(cells, _COLUMNS.values(), strict=True):
            type = BODY if index else CAPTION
            sheet.label(box.left + share * box.width, top + ROW_HEIGHT / 2, cell, type, anchor=0.5)


def night_figures(entry: NightEntry) -> list[tuple[str, str]]:
    """Each measure's name, and its value with the unit."""
    summary = entry.summary
    bed_times = [clock(entry.start, at_s) for at_s in (summary.lights_off_s, summary.lights_on_s)]
    return [
        ("Lights off, on", ", ".join(bed_times)),
        *((one.name, _with_unit(summary, one)) for one in _SLEEP),
        *((one.name, _minutes_and_share(summary, one.key)) for one in _STAGES),
        *((one.name, _with_unit(summary, one)) for one in _BODY),
        ("Resting heart rate", number(summary.resting_heart_rate_bpm, "/min")),
        ("Out of bed", _minutes(summary.absent_min)),
        ("Not scored", _minutes(summary.unscored_min)),
    ]


def draw_figures(sheet: Sheet, figures: list[tuple[str, str]], columns: int, step: float) -> None:
    """The figures in columns across the page, a line every `step`."""
    area, per_column, gutter = sheet.rest, -(-len(figures) // columns), 4
    width = (area.width + gutter) / columns - gutter
    for index, (name, value) in enumerate(figures):
        column, row = divmod(index, per_column)
        cell = Box(area.left + column * (width + gutter), area.top + row * step, width, step)
        if row % 2 == 0:
            sheet.fill(cell, SHADE)
        sheet.label(cell.left + 0.7, cell.top + step / 2, name, CAPTION if columns > 2 else BODY)
        sheet.label(cell.right - 0.7, cell.top + step / 2, value, STRONG, anchor=1)
    sheet.set_y(area.top + per_column * step)


def _cells(values: Spread | None, show: Show) -> list[str]:
    if values is None:
        return [UNKNOWN, UNKNOWN, UNKNOWN, "0"]
    # A count such as 0.4 bed exits must not be rounded to nothing.
    show_mean = _tenths if values.highest < 10 else show
    mean = show_mean(values.mean) + ("" if values.sd is None else f" ± {show_mean(values.sd)}")
    show = _halves if values.highest < 10 else show
    extremes = f"{show(values.lowest)}–{show(values.highest)}"
    return [mean, show(values.median), extremes, str(values.count)]


def _clock_cells(hours: Spread | None) -> list[str]:
    if hours is None:
        return _cells(None, _whole)
    mean = _on_the_clock(hours.mean) + ("" if hours.sd is None else f" ± {hours.sd * 60:.0f}")
    extremes = f"{_on_the_clock(hours.lowest)}–{_on_the_clock(hours.highest)}"
    return [mean, _on_the_clock(hours.median), extremes, str(hours.count)]


def _with_unit(summary: Summary, measure: _Measure) -> str:
    value = getattr(summary, measure.key)
    if value is None or measure.unit == "min":
        return _minutes(value)
    level = f", {summary.disturbance_level}" if measure.key == "disturbances_per_h" else ""
    return f"{measure.show(value)} {measure.unit}".strip() + level


def _minutes(minutes: float | None) -> str:
    return UNKNOWN if minutes is None else f"{_halves(minutes)} min"


def _minutes_and_share(summary: Summary, key: str) -> str:
    share_pct = _share_pct(summary, key)
    return _minutes(getattr(summary, key)) + ("" if share_pct is None else f", {share_pct:.0f} %")


def _share_pct(summary: Summary, key: str) -> float | None:
    minutes: float | None = getattr(summary, key)
    if minutes is None or not summary.total_sleep_min:
        return None
    return 100 * minutes / summary.total_sleep_min
