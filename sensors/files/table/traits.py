"""What a column's first values look like, for where its name says nothing or too little."""

import numpy as np

from staging.arrays import Floats

_USUAL_INTERVAL_S = (0.27, 2.2)
_PERIOD_LAG = 256


def rises(values: Floats, lag: int = 8) -> bool:
    """True for times and counters, also where they repeat, wrap or run backwards.

    Values `lag` rows apart are compared, so that is how far jitter may reach.
    """
    lag = min(lag, max(1, len(values) // 10))
    steps = values[lag:] - values[:-lag]
    steps = steps[steps != 0]
    against = min((steps > 0).sum(), (steps < 0).sum())
    return len(steps) > 0 and bool(against <= max(0.03 * len(steps), lag if lag > 1 else 0))


def counts_rows(values: Floats) -> bool:
    return len(values) > 1 and bool(np.mean(np.diff(values) == 1) > 0.9)


def is_waveform(values: Floats) -> bool:
    """False for a counter, a marker, a constant, and a reading that is held between updates."""
    if len(values) < 50:
        return len(values) > 0
    changes = np.mean(np.diff(values) != 0)
    counter = rises(values) or counts_rows(values)
    return bool(changes > 0.15) and len(np.unique(values)) > 4 and not counter


def usual_step(stamps: Floats) -> float:
    """The time from one row to the next, unmoved by gaps, jitter, bursts and repeats; else NaN."""
    rows = np.flatnonzero(np.isfinite(stamps))
    rows = rows[np.diff(stamps[rows], prepend=np.nan) != 0]
    # The first value of a coarse clock was shown for only a part of its tick.
    rows = rows[1:] if len(rows) > 2 else rows
    if len(rows) < 2:
        return np.nan
    if len(rows) == 2 and rows[1] - rows[0] > 1:
        rows_in_a_tick = max(rows[1] - rows[0], len(stamps) - rows[1])
        return float((stamps[rows[1]] - stamps[rows[0]]) / rows_in_a_tick)
    lag = min(_PERIOD_LAG, max(1, len(rows) // 4))
    (step, agreeing), (span, _) = (
        _usual((stamps[rows[apart:]] - stamps[rows[:-apart]]) / (rows[apart:] - rows[:-apart]))
        for apart in (1, lag)
    )
    # Even steps are believed before long spans, which hold the gaps; not so those of a burst.
    return (step if agreeing > 0.75 and abs(span) < 3 * abs(step) else span) or np.nan


def _usual(steps: Floats) -> tuple[float, float]:
    """The mean of the steps near the median, and their share."""
    middle = np.quantile(steps, 0.5, method="lower")
    near = np.abs(steps - middle) <= 0.15 * abs(middle)
    return float(steps[near].mean()), float(near.mean())


def interval_unit_s(values: Floats) -> float | None:
    """The unit in which most of `values` are the time between two heartbeats."""
    positive = values[values > 0]
    if not len(positive):
        return None
    low_s, high_s = _USUAL_INTERVAL_S
    units_s = (1.0, 1e-3, 1e-6, 1e-9)
    return next((one for one in units_s if low_s <= np.median(positive) * one <= high_s), None)


def looks_like_intervals(values: Floats) -> bool:
    """Tell bare intervals from a waveform's samples, which may well lie around 800 too."""
    unit_s = interval_unit_s(values)
    if unit_s not in (1.0, 1e-3) or np.mean(values < 0) > 0.01:
        return False
    interval_s = values * (unit_s or 1)
    if np.mean((interval_s > 0.25) & (interval_s < 2.5)) < 0.8:
        return False
    if len(values) < 200 or np.ptp(values) == 0:
        return True
    # A heart's intervals change much from beat to beat; a sampled wave changes over many samples.
    near, far = (np.mean(_ordinary_sizes(interval_s[lag:] - interval_s[:-lag])) for lag in (1, 40))
    changes_s = np.diff(interval_s)
    lively = near >= 0.12 * far and np.mean(np.abs(changes_s) > 0.002) > 0.3
    return bool(lively) and not _has_spikes(changes_s)


def _has_spikes(changes: Floats) -> bool:
    """An ECG's rare large changes go on for several samples; an ectopic beat's turn round."""
    rare_and_large = np.mean(changes**4) > 6 * np.mean(changes**2) ** 2
    return bool(rare_and_large and changes[1:] @ changes[:-1] > 0.45 * changes @ changes)


def _ordinary_sizes(changes: Floats) -> Floats:
    """The sizes of the changes, without the largest, which are artefacts."""
    return np.sort(np.abs(changes))[: int(0.8 * len(changes))]
