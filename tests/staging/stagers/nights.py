"""Simulated vitals for the stagers. They check behaviour, and say nothing of accuracy."""

from dataclasses import replace
from functools import cache

import numpy as np

from sensors.simulator.sleeper import Sleeper, invent_night
from staging.intervals import Intervals
from staging.vitals.beat_list import beat_vitals
from staging.vitals.model import Presence, Vitals


@cache
def night(hours=6.0, seed=0, sleeps=True, movement=True):
    seconds = int(hours * 3600)
    body = invent_night(seconds, seed, Sleeper(sleeps=sleeps, bed_exits=0, empty_bed_s=0)).body
    vitals = beat_vitals(Intervals.between_events(body.beat_time_s), seconds)
    if not movement:
        return vitals
    level = np.zeros(seconds)
    for move in body.movements:
        level[int(move.start_s) : int(move.end_s) + 1] = move.strength
    return replace(vitals, movement=level)


def from_intervals(interval_s):
    time_s = np.cumsum(interval_s)
    return beat_vitals(Intervals.between_events(time_s), int(time_s[-1]))


def empty_bed(seconds):
    return replace(Vitals.blank(seconds), presence=np.full(seconds, Presence.ABSENT, np.int8))


def with_stretch(vitals, start_s, stretch):
    """`vitals` with `stretch` in place of what was there."""
    after = vitals.between(start_s + stretch.seconds, vitals.seconds)
    return Vitals.join([vitals.between(0, start_s), stretch, after])


def with_mat(vitals, heart_intensity, breathing_wave):
    seconds = vitals.seconds
    return replace(
        vitals,
        heart_intensity=heart_intensity,
        breath_intensity=heart_intensity,
        breathing_wave=breathing_wave,
        breathing_rate_per_min=np.full(seconds, 15.0),
    )


def breathing(seconds, rate_hz=0.25):
    return np.sin(2 * np.pi * rate_hz * np.arange(4 * seconds) / 4)
