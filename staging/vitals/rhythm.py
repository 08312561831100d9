"""Tell normal beats from ectopic ones, detection errors and an irregular rhythm."""

from dataclasses import dataclass

import numpy as np

from staging.arrays import Bools, Floats, Ints, running_median, window_mean
from staging.intervals import Intervals

# Wider than the mat's 35 to 150 a minute, since a strap also sees exercise.
SHORTEST_INTERVAL_S = 0.27
LONGEST_INTERVAL_S = 2.2

_LONGEST_PIECE_S = 0.8
_NEIGHBOURS = 11
_CONTEXT = 61
_LEAST_TOLERANCE = 0.13
_MOST_TOLERANCE = 0.35
_TOLERATED_STEPS = 5.0
_IRREGULAR_STEP = 0.1
_IRREGULAR_PREDICTION = 0.75


@dataclass(frozen=True)
class Rhythm:
    normal: Bools
    """The intervals that heart rate variability may be computed from."""
    real: Bools
    """The intervals that count towards the heart rate: all but missed and doubled beats."""


def screen_rhythm(beats: Intervals) -> Rhythm:
    """Judge each interval by its neighbours, with a tolerance that follows their own spread."""
    interval_s = beats.interval_s
    possible = (interval_s >= SHORTEST_INTERVAL_S) & (interval_s <= LONGEST_INTERVAL_S)
    normal, real = possible.copy(), possible.copy()
    if np.count_nonzero(possible) >= 3:
        normal[possible], real[possible] = _screen(interval_s[possible])
    # An extra beat cuts one interval in two, and the longer piece may look plausible.
    short = ~real & (interval_s < _LONGEST_PIECE_S) & beats.follows_previous
    piece = _other_piece(interval_s, np.flatnonzero(short & (interval_s < np.roll(interval_s, 1))))
    normal[piece] = real[piece] = False
    return Rhythm(normal, real)


def _other_piece(interval_s: Floats, doubled: Ints) -> Ints:
    """The shorter neighbour of each piece."""
    before, after = np.maximum(doubled - 1, 0), np.minimum(doubled + 1, len(interval_s) - 1)
    return np.where(interval_s[before] < interval_s[after], before, after)


def _screen(interval_s: Floats) -> tuple[Bools, Bools]:
    usual_s = running_median(interval_s, _NEIGHBOURS)
    offset = interval_s / usual_s - 1
    step = np.diff(interval_s, prepend=interval_s[0]) / usual_s
    next_step = np.append(step[1:], 0.0)
    usual_step = running_median(np.abs(step), _CONTEXT, stride=10)
    tolerance = np.clip(_TOLERATED_STEPS * usual_step, _LEAST_TOLERANCE, _MOST_TOLERANCE)
    # The heart slows abruptly of its own accord, but only an ectopic beat comes abruptly early.
    early = (offset < -tolerance) & (step < -tolerance) & (next_step > tolerance / 2)
    # Frequent ectopic beats widen the tolerance, but no breath swings the interval this far.
    early |= (step < -0.22) & (next_step > 0.42)
    late = (offset > tolerance) & (step > 1.5 * tolerance) & (next_step < -1.5 * tolerance)
    mistaken = (offset > 0.65) | (offset < -0.45)
    pause = np.append(False, early[:-1])
    irregular = _is_irregular(offset, usual_step)
    return ~(early | pause | late | mistaken | irregular), ~mistaken | irregular


def _is_irregular(offset: Floats, usual_step: Floats) -> Bools:
    """Large steps that the beats before do not predict, as breathing would let them."""
    half = _CONTEXT // 2
    clipped = np.clip(offset, -0.4, 0.4)
    clipped = clipped - window_mean(clipped, half, half)
    power = window_mean(clipped**2, half, half) + 1e-12
    lag_1, lag_2 = (
        window_mean(clipped * np.roll(clipped, lag), half, half) / power for lag in (1, 2)
    )
    partial = (lag_2 - lag_1**2) / np.maximum(1 - lag_1**2, 1e-6)
    unexplained = (1 - lag_1**2) * (1 - partial**2)
    alternating = lag_1 < -0.75
    suspect = (usual_step > _IRREGULAR_STEP) & ((unexplained > _IRREGULAR_PREDICTION) | alternating)
    return window_mean(suspect.astype(float), 2 * half, 2 * half) > 0.5
