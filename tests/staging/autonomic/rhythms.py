"""Heart rhythms whose power is known."""

from dataclasses import fields, replace

import numpy as np

from staging.autonomic.windows import WINDOW_S, AutonomicWindows, autonomic_windows
from staging.intervals import Intervals
from staging.profile import FIRST_NIGHT
from staging.vitals.model import Presence, Vitals


def rhythm(seconds, sines=((0.1, 30), (0.25, 20)), mean_ms=900):
    """Intervals that follow a sum of sines, each given as (hertz, amplitude in ms)."""
    beat_s = [0.0]
    while beat_s[-1] < seconds:
        swing_ms = sum(size * np.sin(2 * np.pi * hz * beat_s[-1]) for hz, size in sines)
        beat_s.append(beat_s[-1] + (mean_ms + swing_ms) / 1000)
    return Intervals.between_events(np.array(beat_s[:-1]))


def with_strap_gaps(beats):
    """Six seconds of every thirty are missing."""
    return beats.select(beats.time_s % 30 < 24)


def vitals_of(beats, seconds, **series):
    """Someone in bed. A number given for a series holds for every second."""
    filled = {
        name: np.full(seconds, v, float) if np.isscalar(v) else v for name, v in series.items()
    }
    filled.setdefault("presence", np.full(seconds, Presence.STILL, dtype=np.int8))
    filled.setdefault("heart_rate_bpm", beats.rate_per_min(seconds))
    return replace(Vitals.blank(seconds), beats=beats, **filled)


def repeating(pattern_ms, seconds):
    """The same intervals over and over."""
    beat_s = np.cumsum(np.resize(pattern_ms, 4 * seconds)) / 1000
    return Intervals.between_events(np.append(0, beat_s[beat_s < seconds]))


def windows_of(beats, seconds, profile=FIRST_NIGHT, **series):
    return autonomic_windows(vitals_of(beats, seconds, **series), profile)


def windows_with(count, first_s=0, **columns):
    """Windows in which only the given columns are known."""
    values = {field.name: np.nan for field in fields(AutonomicWindows)} | columns
    values["start_s"] = first_s + WINDOW_S * np.arange(count)
    return AutonomicWindows(**{name: np.full(count, v, float) for name, v in values.items()})
