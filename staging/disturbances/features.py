"""The heart's rhythm as the network sees it.

A pause in breathing slows the heart and stills its breath-by-breath swing; the gasp that ends the
pause speeds it up. Nothing here depends on the resting rate.
"""

import numpy as np

from staging.arrays import Floats, block_mean, ratio, window_mean
from staging.intervals import Intervals
from staging.stages import EPOCH_S

STEP_S = 2
FEATURES = 5

_TREND_REACH = 60 // STEP_S
_SCALE_REACH = 300 // STEP_S
_USUAL_SWING = 0.05
_USUAL_STEP = 0.025
_LEAST_CHANGE = 0.005


def rhythm_features(beats: Intervals, epochs: int) -> Floats:
    """A row for each `STEP_S`, 0 where nothing is known."""
    seconds = epochs * EPOCH_S
    log_interval = np.log(beats.interval_s)
    level = block_mean(beats.hold(log_interval, seconds), STEP_S)
    known = np.isfinite(level)
    level = _bridged(level)
    swing = level - window_mean(level, _TREND_REACH, _TREND_REACH)
    swing_scale = window_mean(np.abs(swing), _SCALE_REACH, _SCALE_REACH) + _LEAST_CHANGE

    step = np.where(beats.follows_previous, np.abs(np.diff(log_interval, prepend=0)), np.nan)
    step = window_mean(block_mean(beats.hold(step, seconds), STEP_S), 1, 1) + _LEAST_CHANGE
    step_scale = window_mean(step, _SCALE_REACH, _SCALE_REACH)
    columns = [
        np.arcsinh(swing / _USUAL_SWING),
        np.arcsinh(ratio(swing, swing_scale)),
        2 * np.log(ratio(step, step_scale)),
        np.log(step_scale / _USUAL_STEP),
        known - 1.0,
    ]
    features: Floats = np.nan_to_num(np.stack(columns, axis=1)).astype(np.float32)
    return features


def _bridged(level: Floats) -> Floats:
    """Straight lines across the gaps that are much shorter than one cycle."""
    known = np.flatnonzero(np.isfinite(level))
    if not len(known):
        return level
    joined = np.interp(np.arange(len(level)), known, level[known])
    return np.where(np.isfinite(window_mean(level, 3, 3)), joined, np.nan)
