"""Tell a living rhythm from a machine's."""

import numpy as np

from staging.arrays import Bools, Floats, running_median, widen, window_mean
from staging.intervals import Intervals
from staging.vitals.mat.heartbeat import Heartbeat
from staging.vitals.model import Vitals

_SPAN_EVENTS = 8
_CONTEXT_EVENTS = 61
# Over eight cycles the steadiest heart and breath wander by more than this.
_LEAST_HEART_WANDER = 0.0012
_LEAST_BREATH_WANDER = 0.003
_FASTEST_SLEEPER_BPM = 162
_NEARBY_S = 30


def signs_of_life(heart: Heartbeat, breathing: Vitals) -> Bools:
    """The seconds with a rhythm that wanders, or with two unrelated ones, as in a paced heart."""
    seconds = breathing.seconds
    heart_bpm, breathing_per_min = (
        window_mean(rate, _NEARBY_S, _NEARBY_S)
        for rate in (heart.rate_bpm, breathing.breathing_rate_per_min)
    )
    beating = heart.certain & np.isfinite(heart.rate_bpm)
    breathes = np.isfinite(breathing.breathing_rate_per_min)
    living = beating & ~_clockwork(heart.likely_beats, seconds, _LEAST_HEART_WANDER)
    living |= breathes & ~_clockwork(breathing.breaths, seconds, _LEAST_BREATH_WANDER)
    beats_per_breath = heart_bpm / breathing_per_min
    unrelated = (np.abs(beats_per_breath - 2) > 0.02) & (beats_per_breath > 1.02)
    life: Bools = (living | (beating & breathes & unrelated)) & ~(heart_bpm > _FASTEST_SLEEPER_BPM)
    return life


def is_pulse_not_breath(heart_rate_bpm: Floats, breathing_rate_per_min: Floats) -> Bools:
    """Where a slow pulse was taken for breathing, on a sensor that shows no breathing."""
    same = np.abs(np.log(heart_rate_bpm / breathing_rate_per_min))
    return window_mean(same, _NEARBY_S, _NEARBY_S) < 0.15


def _clockwork(events: Intervals, seconds: int, least_wander: float) -> Bools:
    if len(events) <= 2 * _SPAN_EVENTS:
        return np.zeros(seconds, dtype=bool)
    span_s = np.convolve(events.interval_s, np.ones(_SPAN_EVENTS), "same")
    wander = np.abs(span_s / running_median(span_s, _CONTEXT_EVENTS, stride=5) - 1)
    steady = running_median(wander, _CONTEXT_EVENTS, stride=5) < least_wander
    share = window_mean(events.hold(steady.astype(float), seconds), 4 * _NEARBY_S, 4 * _NEARBY_S)
    return widen(share > 0.5, _NEARBY_S, _NEARBY_S)
