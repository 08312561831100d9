"""Undo what video compression does to motion that is finer than its steps.

Between key frames the picture follows only a part of the motion, and at each key frame it catches
up in one jump. The jumps come too seldom to follow a breath, and beat against it in a false rhythm.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from staging.arrays import Bools, in_rows, ratio, window_mean
from staging.recording import Channel

_WINDOW_S = 20
_FADING_S = 4.0
_JUMPY_SHARE = 0.6
_FROZEN_SHARE = 0.9


def without_jumps(wave: Channel) -> Channel:
    """The wave as the frames between the jumps tell it, unknown where they are frozen."""
    kept = 1 - 1 / (_FADING_S * wave.rate_hz)
    known = np.isfinite(wave.samples)
    position = np.where(known, wave.samples, 0.0).astype(np.float64)
    steps = position - kept * np.append(0.0, position[:-1])
    width = round(_WINDOW_S * wave.rate_hz)
    # Noise has under half of its energy in the largest tenth of its steps, and breathing less.
    energy = np.sort(np.nan_to_num(in_rows(steps**2, width)), axis=1)
    share = ratio(energy[:, -width // 10 :].sum(axis=1), energy.sum(axis=1))

    def mostly_above(limit: float) -> Bools:
        above = window_mean((share > limit).astype(float), 2, 2) > 0.5
        return np.repeat(above, width)[: len(steps)]

    # Speed stands in for position, as adding the steps up would favour the slower, false rhythm.
    speed = ndimage.median_filter(steps, 3) * wave.rate_hz
    samples = np.where(mostly_above(_JUMPY_SHARE), speed, wave.samples)
    return replace(wave, samples=np.where(known & ~mostly_above(_FROZEN_SHARE), samples, np.nan))
