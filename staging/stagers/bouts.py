"""Which epochs can be staged at all, and which of them belong to one time in bed."""

from itertools import pairwise

import numpy as np

from staging.arrays import Bools, Floats, Ints, block_mean, runs, widen, window_mean
from staging.stages import EPOCH_S, Stage
from staging.vitals.model import Presence, Vitals

EPOCHS_PER_H = 3600 // EPOCH_S

_LEAST_HEART_S = 8
# An epoch in bed without a heart rate is scored from its neighbours, this far and no further.
_HEART_REACH_EPOCHS = 6
_LONGEST_BREAK_OUT_OF_BED_EPOCHS = 90 * 60 // EPOCH_S
_LONGEST_DROPOUT_EPOCHS = 5 * EPOCHS_PER_H
_LONGEST_NIGHT_EPOCHS = 13 * EPOCHS_PER_H
_USUAL_NIGHT_EPOCHS = 8 * EPOCHS_PER_H


def share_per_epoch(mask: Bools) -> Floats:
    return block_mean(mask.astype(np.float32), EPOCH_S)


def before_staging(vitals: Vitals, live: bool = False) -> Ints:
    """`ABSENT` or `UNSCORED` where there is nothing to stage, and `WAKE` everywhere else."""
    in_bed = share_per_epoch(vitals.in_bed)
    absent = share_per_epoch(vitals.presence == Presence.ABSENT)
    heart = np.isfinite(block_mean(vitals.heart_rate_bpm, EPOCH_S, _LEAST_HEART_S))
    moving = share_per_epoch(vitals.movement > 0) > 0
    near_heart = widen(heart, 0 if live else _HEART_REACH_EPOCHS, _HEART_REACH_EPOCHS)
    stages = np.full(len(in_bed), Stage.UNSCORED, dtype=np.int8)
    stages[(absent > in_bed) & (absent + in_bed >= 0.5)] = Stage.ABSENT
    stages[(in_bed >= absent) & (in_bed >= 0.3) & (near_heart | moving)] = Stage.WAKE
    return stages


def find_bouts(stages: Ints) -> list[tuple[int, int]]:
    """The first and the exclusive last epoch of each time in bed. Short breaks stay inside."""
    bouts: list[tuple[int, int]] = []
    for start, end in runs(stages == Stage.WAKE):
        if bouts and _is_short_break(stages[bouts[-1][1] : start]):
            start = bouts.pop()[0]
        bouts.append((start, end))
    return bouts


def _is_short_break(stages: Ints) -> bool:
    out_of_bed = np.count_nonzero(stages == Stage.ABSENT)
    return out_of_bed <= _LONGEST_BREAK_OUT_OF_BED_EPOCHS and len(stages) <= _LONGEST_DROPOUT_EPOCHS
