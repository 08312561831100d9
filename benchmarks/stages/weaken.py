"""Vary a training night, and weaken it as a mat would."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.stages.datasets import Record
from staging.arrays import Bools, Floats, Ints, known_median, widen
from staging.intervals import Intervals
from staging.stages import EPOCH_S, Stage, is_asleep
from staging.vitals.model import Vitals

_JITTERS_S = (0.0, 0.0, 0.003, 0.006, 0.012)
# The share of epochs with a movement, by `Stage`, about as the wrist counts have it.
_MOVING_SHARE = np.array([0.3, 0.02, 0.02, 0.005, 0.0, 0.1])
_MOVING_ON_WAKING = 0.5


def weakened(record: Record, rng: Generator) -> Record:
    """Another night that the same sleeper might have had, on a worse sensor."""
    record = _stretched(record, np.exp(rng.uniform(-0.15, 0.15)))
    vitals = record.vitals
    vitals = replace(
        vitals,
        heart_rate_bpm=_another_heart(vitals.heart_rate_bpm, rng),
        beats=_jittered(vitals.beats, rng.choice(_JITTERS_S), rng),
    )
    if rng.random() < 0.65:
        vitals = replace(vitals, movement=_mat_movement(record, rng))
        vitals = _with_losses(vitals, _lost_seconds(vitals.movement, rng))
    epochs = len(record.stages)
    if rng.random() < 0.25:
        epochs = int(epochs * rng.uniform(0.4, 1))
    return replace(
        record, vitals=vitals.between(0, epochs * EPOCH_S), stages=record.stages[:epochs]
    )


def _stretched(record: Record, factor: float) -> Record:
    vitals, beats = record.vitals, record.vitals.beats
    seconds = int(vitals.seconds * factor) // EPOCH_S * EPOCH_S
    source = ((np.arange(seconds) + 0.5) / factor).astype(int)
    series = ("presence", "movement", "heart_rate_bpm", "irregular_rhythm")
    stretched = replace(
        Vitals.blank(seconds),
        beats=Intervals(beats.time_s * factor, beats.interval_s * factor, beats.quality),
        **{name: getattr(vitals, name)[source] for name in series},
    )
    stages = record.stages[source[EPOCH_S // 2 :: EPOCH_S] // EPOCH_S]
    return replace(record, vitals=stretched, stages=stages)


def _another_heart(rate_bpm: Floats, rng: Generator) -> Floats:
    usual_bpm = known_median(rate_bpm)
    drift = rng.normal(0, 0.02) * np.linspace(-1, 1, len(rate_bpm))
    return usual_bpm * (rate_bpm / usual_bpm) ** np.exp(rng.uniform(-0.3, 0.3)) * np.exp(drift)


def _jittered(beats: Intervals, jitter_s: float, rng: Generator) -> Intervals:
    error_s = rng.normal(0, jitter_s, len(beats))
    start_error_s = np.where(beats.follows_previous, np.roll(error_s, 1), 0)
    interval_s = beats.interval_s + error_s - start_error_s
    return Intervals(beats.time_s + error_s, interval_s, beats.quality)


def _mat_movement(record: Record, rng: Generator) -> Floats:
    """A mat also feels twitches, and a partner's turns, that say nothing of the stage."""
    movement = record.vitals.movement.copy()
    if np.isnan(movement).all():
        # Without this the model would learn that movement means nothing beside single beats.
        movement[:] = 0
        if rng.random() < 0.6:
            _add_movements(movement, _moving_times_s(record.stages, rng), 1.0, rng)
    _add_movements(movement, _times_s(len(movement), rng.uniform(0, 1.5), rng), 1.0, rng)
    _add_movements(movement, _times_s(len(movement), rng.exponential(2), rng), 0.2, rng)
    return movement


def _moving_times_s(stages: Ints, rng: Generator) -> Ints:
    waking = (stages == Stage.WAKE) & np.roll(is_asleep(stages), 1)
    chance = np.where(waking, _MOVING_ON_WAKING, _MOVING_SHARE[stages]) * rng.uniform(0.3, 1.8)
    epochs = np.flatnonzero(rng.random(len(stages)) < chance)
    return epochs * EPOCH_S + rng.integers(0, EPOCH_S, len(epochs))


def _add_movements(movement: Floats, times_s: Ints, strongest: float, rng: Generator) -> None:
    for start_s in times_s:
        strength = rng.uniform(0.1, strongest)
        movement[start_s : start_s + 1 + int(12 * strength)] = strength


def _lost_seconds(movement: Floats, rng: Generator) -> Bools:
    lost = widen(movement > 0, 1, 3) & (rng.random() < 0.6)
    for start_s in _times_s(len(movement), rng.uniform(0, 8), rng):
        lost[start_s : start_s + int(rng.exponential(25))] = True
    return lost


def _with_losses(vitals: Vitals, lost: Bools) -> Vitals:
    second = np.clip(vitals.beats.time_s.astype(int), 0, vitals.seconds - 1)
    return replace(
        vitals,
        heart_rate_bpm=np.where(lost, np.nan, vitals.heart_rate_bpm),
        beats=vitals.beats.select(~lost[second]),
    )


def _times_s(seconds: int, per_h: float, rng: Generator) -> Ints:
    return rng.integers(0, seconds, rng.poisson(per_h * seconds / 3600))
