"""Vitals from beat intervals alone."""

from dataclasses import replace

import numpy as np

from staging.arrays import widen
from staging.intervals import Intervals
from staging.vitals.model import Presence, Vitals
from staging.vitals.rhythm import screen_rhythm

# Straps drop a few beats at a time; the wearer has not gone anywhere.
_BRIDGED_GAP_S = 10


def beat_vitals(intervals: Intervals, seconds: int) -> Vitals:
    """Screen the trusted intervals. Someone is taken to be in bed wherever there are beats."""
    beats = intervals.trusted()
    rhythm = screen_rhythm(beats)
    real = beats.select(rhythm.real)
    heart_rate_bpm = real.rate_per_min(seconds)
    beating = np.isfinite(heart_rate_bpm)
    bridged = ~widen(~widen(beating, 0, _BRIDGED_GAP_S), _BRIDGED_GAP_S, 0)
    return replace(
        Vitals.blank(seconds),
        presence=np.where(beating | bridged, Presence.STILL, Presence.UNKNOWN).astype(np.int8),
        heart_rate_bpm=heart_rate_bpm,
        irregular_rhythm=real.hold((~rhythm.normal[rhythm.real]).astype(float), seconds),
        beat_jitter_s=np.where(beating, 0.0, np.nan),
        beats=beats.select(rhythm.normal),
    )
