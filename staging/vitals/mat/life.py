"""Tell a living rhythm from a machine's."""

import numpy as np

from staging.arrays import Bools, Floats, running_median, widen, window_mean
from staging.intervals import Intervals

_SPAN_EVENTS = 8
_CONTEXT_EVENTS = 61
# Over eight cycles the steadiest heart and breath wander by more than this.
_LEAST_HEART_WANDER = 0.0012
_LEAST_BREATH_WANDER = 0.003
_FASTEST_SLEEPER_BPM = 162
_NEARBY_S = 30


def signs_of_life(
    beats: Intervals, heart_rate_bpm: Floats, breaths: Intervals, breathing_rate_per_min: Floats
) -> Bools:
    """The seconds with a rhythm that wanders, or with two unrelated ones, as in a paced heart."""
    seconds = len(heart_rate_bpm)
    heart, breathing = (
        window_mean(rate, _NEARBY_S, _NEARBY_S) for rate in (heart_rate_bpm, breathing_rate_per_min)
    )
    beating, breathes = np.isfinite(heart_rate_bpm), np.isfinite(breathing_rate_per_min)
    living = beating & ~_clockwork(beats, seconds, _LEAST_HEART_WANDER)
    living |= breathes & ~_clockwork(breaths, seconds, _LEAST_BREATH_WANDER)
    unrelated = (np.abs(heart / breathing - 2) > 0.02) & (heart / breathing > 1.02)
    life: Bools = (living | (beating & breathes & unrelated)) & ~(heart > _FASTEST_SLEEPER_BPM)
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
