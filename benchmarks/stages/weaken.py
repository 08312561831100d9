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
_MOST_ADDED_WAKE_EPOCHS = 110
_LEAST_WAKE_EPOCHS = 10


def weakened(record: Record, rng: Generator) -> Record:
    """Another night that the same sleeper might have had, on a worse sensor."""
    record = _stretched(record, np.exp(rng.uniform(-0.15, 0.15)))
    if not len(record.vitals.beats) and rng.random() < 0.3:
        record = _slow_to_fall_asleep(record, rng.integers(_MOST_ADDED_WAKE_EPOCHS))
    vitals = record.vitals
    vitals = replace(
        vitals,
        heart_rate_bpm=_another_heart(vitals.heart_rate_bpm, rng),
        beats=_jittered(vitals.beats, rng.choice(_JITTERS_S), rng),
    )
    if rng.random() < 0.65:
        vitals = replace(vitals, movement=_mat_movement(record, rng))
        vitals = _with_losses(vitals, _lost_seconds(vitals.movement, rng))
    if rng.random() < 0.15:
        choppy = _with_losses(vitals, _choppy_seconds(vitals.seconds, rng))
        # A mat that cannot trust single beats often still has their rate; a strap has neither.
        vitals = choppy if rng.random() < 0.5 else replace(vitals, beats=choppy.beats)
    epochs = len(record.stages)
    if rng.random() < 0.25:
        epochs = int(epochs * rng.uniform(0.4, 1))
    return replace(
        record, vitals=vitals.between(0, epochs * EPOCH_S), stages=record.stages[:epochs]
    )


def _stretched(record: Record, factor: float) -> Record:
    beats = record.vitals.beats
    seconds = int(record.vitals.seconds * factor) // EPOCH_S * EPOCH_S
    stretched = Intervals(beats.time_s * factor, beats.interval_s * factor, beats.quality)
    return _rearranged(record, ((np.arange(seconds) + 0.5) / factor).astype(int), stretched)


def _slow_to_fall_asleep(record: Record, added_epochs: int) -> Record:
    """The healthy sleepers dropped off within minutes. Play their first wake to and fro."""
    wake_epochs = np.argmax(is_asleep(record.stages))
    if wake_epochs < _LEAST_WAKE_EPOCHS:
        return record
    second = np.arange(record.vitals.seconds)
    wake, rest = np.split(second, [wake_epochs * EPOCH_S])
    longer = np.pad(wake, (added_epochs * EPOCH_S, 0), mode="symmetric")
    return _rearranged(record, np.concatenate([longer, rest]), Intervals.empty())


def _rearranged(record: Record, second: Ints, beats: Intervals) -> Record:
    series = ("presence", "movement", "heart_rate_bpm", "irregular_rhythm")
    moved = {name: getattr(record.vitals, name)[second] for name in series}
    vitals = replace(Vitals.blank(len(second)), beats=beats, **moved)
    stages = record.stages[second[EPOCH_S // 2 :: EPOCH_S] // EPOCH_S]
    return replace(record, vitals=vitals, stages=stages)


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
    _add_movements(movement, _times_s(len(movement), rng.uniform(0, 2.5), rng), 1.0, rng)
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


def _choppy_seconds(seconds: int, rng: Generator) -> Bools:
    return widen(rng.random(seconds) < rng.uniform(0.01, 0.06), 0, 5)


def _with_losses(vitals: Vitals, lost: Bools) -> Vitals:
    second = np.clip(vitals.beats.time_s.astype(int), 0, vitals.seconds - 1)
    return replace(
        vitals,
        heart_rate_bpm=np.where(lost, np.nan, vitals.heart_rate_bpm),
        beats=vitals.beats.select(~lost[second]),
    )


def _times_s(seconds: int, per_h: float, rng: Generator) -> Ints:
    return rng.integers(0, seconds, rng.poisson(per_h * seconds / 3600))
