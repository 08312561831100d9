"""An invented course of sleep: cycles of about 90 minutes, deep early and REM late."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from staging.arrays import Ints
from staging.stages import EPOCH_S, Stage

_EPOCHS_PER_MIN = 60 // EPOCH_S
_CYCLES_PER_NIGHT = 6
_DEEP_MIN = (42, 28, 14, 5, 0, 0)
_REM_MIN = (9, 18, 23, 28, 30, 30)
_BRIEF_WAKINGS_PER_H = 1.2


def invent_stages(epochs: int, rng: Generator) -> Ints:
    """Stages from lying down to getting up."""
    stages = np.full(epochs, Stage.WAKE, dtype=np.int8)
    onset = min(round(rng.uniform(8, 24) * _EPOCHS_PER_MIN), epochs // 5)
    end = epochs - min(round(rng.uniform(4, 12) * _EPOCHS_PER_MIN), epochs // 12)
    position = onset
    for stage, minutes in _bouts(rng):
        if position >= end:
            break
        length = round(minutes * _EPOCHS_PER_MIN)
        stages[position : min(position + length, end)] = stage
        position += length
    _add_brief_wakings(stages[onset:end], rng)
    return stages


def _bouts(rng: Generator) -> Iterator[tuple[Stage, float]]:
    """Stages and their lengths in minutes, without end."""
    depth = rng.uniform(0.7, 1.2)
    while True:
        for cycle in range(_CYCLES_PER_NIGHT):
            deep_min = _DEEP_MIN[cycle] * depth * rng.uniform(0.75, 1.25)
            rem_min = _REM_MIN[cycle] * rng.uniform(0.7, 1.3)
            light_min = max(rng.normal(90, 8) - deep_min - rem_min, 20)
            descent = rng.uniform(0.45, 0.7)
            yield Stage.LIGHT, light_min * descent
            yield Stage.DEEP, deep_min
            yield Stage.LIGHT, light_min * (1 - descent)
            yield Stage.REM, rem_min
            if rng.random() < 0.6:
                yield Stage.WAKE, 0.5 + rng.exponential(3)


def _add_brief_wakings(stages: Ints, rng: Generator) -> None:
    chance = _BRIEF_WAKINGS_PER_H * EPOCH_S / 3600
    for epoch in np.flatnonzero((rng.random(len(stages)) < chance) & (stages != Stage.DEEP)):
        stages[epoch : epoch + rng.integers(1, 4)] = Stage.WAKE


def add_bed_exits(stages: Ints, count: int, rng: Generator) -> None:
    """Spread trips to the bathroom over the night, each with some lying awake around it."""
    for trip in range(count):
        leaves = round(len(stages) * (trip + rng.uniform(0.8, 1.2)) / (count + 1))
        away = min(int(rng.integers(6, 14)), len(stages) // (5 * count))
        stages[max(leaves - away // 2, 0) : leaves + 2 * away] = Stage.WAKE
        stages[leaves : leaves + away] = Stage.ABSENT
