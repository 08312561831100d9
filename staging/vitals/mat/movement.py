"""Body movement: a level well above that of the minutes around it."""

import numpy as np
from scipy import ndimage

from staging.arrays import Floats, ratio, running_median, runs, widen
from staging.vitals.mat.trace import Trace

_BASELINE_S = 151
# Long enough to hold a beat at 35 a minute, and a breath across a pause.
_BEAT_SPAN_S = 2
_BREATH_SPAN_S = 15
_FAST_STARTS = 2.8
_SWING_STARTS = 4.0
_GOES_ON = 0.65
_FULL_TURN = 8.0
_TWITCH = 0.1


def measure_movement(trace: Trace) -> Floats:
    """`Vitals.movement` for each second."""
    excess = np.fmax(
        _over_baseline(trace.fast_level, _BEAT_SPAN_S) / _FAST_STARTS,
        _over_baseline(trace.swing, _BREATH_SPAN_S) / _SWING_STARTS,
    )
    moving = np.zeros(trace.seconds, dtype=bool)
    for start_s, end_s in runs(excess > _GOES_ON):
        moving[start_s:end_s] = excess[start_s:end_s].max() > 1
    moving = ~widen(~widen(moving, 0, 2), 2, 0) | moving
    strength = np.log(np.fmax(excess, 1)) / np.log(_FULL_TURN)
    movement = np.where(moving, np.minimum(_TWITCH + (1 - _TWITCH) * strength, 1), 0.0)
    return np.where(trace.usable, movement, np.nan)


def _over_baseline(level: Floats, span_s: int) -> Floats:
    """A median keeps a lasting step in level, so a new posture is a new baseline."""
    known = np.isfinite(level)
    baseline = np.full(len(level), np.nan)
    peaks = ndimage.maximum_filter1d(level[known], span_s)
    baseline[known] = running_median(peaks, _BASELINE_S, stride=3)
    return ratio(level, baseline)
