"""Beat times from intervals, and from the clock that a logger wrote beside them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from staging.arrays import Floats, known_median
from staging.intervals import Intervals

_EXACT_S = 0.005
_FEW_BEATS = 20
_LESS_THAN_A_BEAT_S = 0.25
_BREAK_S = 0.05
"""The least room between two runs, so that neither is taken to follow the other."""


def added_up(interval_s: Floats) -> Intervals:
    """Intervals from time 0. A missing one leaves a gap as long as the usual interval."""
    known = interval_s > 0
    time_s = np.cumsum(np.where(known, interval_s, known_median(interval_s[known])))
    return Intervals(time_s, interval_s, np.ones(len(time_s))).select(known)


def on_the_clock(interval_s: Floats, stamps_s: Floats) -> Intervals:
    """Intervals at the times of their stamps, which may be coarse, late, or at their starts.

    While no beat is missing, the stamps keep the same distance from the sum of the intervals, but
    for the clock's own error. Such a run is laid down in one piece.
    """
    steps_s, tick_s = np.diff(stamps_s), _tick_s(stamps_s)
    for end_s, spanned_s in ((stamps_s, interval_s[1:]), (stamps_s + interval_s, interval_s[:-1])):
        if not len(steps_s) or np.quantile(np.abs(steps_s - spanned_s), 0.7) < _EXACT_S * (
            not tick_s
        ):
            return _in_order(end_s, interval_s)
    total_s = np.cumsum(interval_s)
    lag_s = stamps_s - total_s
    band_s = max(tick_s, _clock_error_s(lag_s)) + _LESS_THAN_A_BEAT_S
    firsts = np.array(_run_starts(lag_s.tolist(), band_s))
    offset_s = (
        np.minimum.reduceat(lag_s, firsts) + np.maximum.reduceat(lag_s, firsts) + tick_s
    ) / 2
    offset_s[0] = max(offset_s[0], -total_s[0])
    sizes = np.diff(firsts, append=len(lag_s))
    time_s = total_s + np.repeat(offset_s, sizes)
    # A run may not begin before the earlier ones have ended.
    ended_s = np.maximum.accumulate(np.append(-np.inf, time_s[firsts[1:] - 1]))
    clear = time_s - interval_s > np.repeat(ended_s, sizes) + _BREAK_S
    return _in_order(time_s[clear], interval_s[clear])


def _clock_error_s(lag_s: Floats) -> float:
    """How far the lag falls within a few beats. Gaps only raise it, so that is clock error."""
    recent = sliding_window_view(np.pad(lag_s, (_FEW_BEATS, 0), "edge"), _FEW_BEATS + 1)
    return float(np.quantile(recent.max(axis=1) - lag_s, 0.97))


def _tick_s(stamps_s: Floats) -> float:
    """The resolution of a clock that shows only whole minutes or seconds, else 0."""
    since_s = np.round(stamps_s - stamps_s[0], 3)
    return next((tick_s for tick_s in (60.0, 1.0) if np.mean(since_s % tick_s == 0) > 0.99), 0.0)


def _run_starts(lags_s: list[float], band_s: float) -> list[int]:
    """Where the lag leaves the band that it has kept to since the last such place."""
    starts = [0]
    low_s = high_s = lags_s[0]
    for at, lag_s in enumerate(lags_s):
        if lag_s > low_s + band_s or lag_s < high_s - band_s:
            starts.append(at)
            low_s = high_s = lag_s
        elif lag_s > high_s:
            high_s = lag_s
        elif lag_s < low_s:
            low_s = lag_s
    return starts


def _in_order(time_s: Floats, interval_s: Floats) -> Intervals:
    new = time_s > np.maximum.accumulate(np.append(-np.inf, time_s[:-1]))
    return Intervals(time_s, interval_s, np.ones(len(time_s))).select(new)
