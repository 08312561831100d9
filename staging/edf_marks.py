"""How the product's own EDF+ files are marked, so that the writer and the reader agree.

The transducer field of each signal says what the signal is for. In every such signal the
digital minimum means "missing", and no measured value takes it.
"""

import numpy as np

from staging.arrays import Floats, unknown
from staging.intervals import Intervals
from staging.recording import Kind

EQUIPMENT = "sleepmat"
SIMULATED = "simulated"
"""A word in the recording identification."""
RECORDING_ENDS = "Recording ends"
"""The annotation after which the last data record holds only padding."""
DERIVED = "sleepmat derived"
"""A result of the analysis, and never its input."""
BEAT_INTERVAL = "sleepmat beat interval"
"""In ms, in the sample in which the interval ends. The samples between beats are missing."""
BEAT_DELAY = "sleepmat beat delay"
"""In ms, how long after that sample's time the interval ends."""


def raw_mark(kind: Kind) -> str:
    return f"sleepmat raw {kind}"


RAW_KINDS = {raw_mark(kind): kind for kind in Kind}


def beats_as_signals(beats: Intervals, rate_hz: float, count: int) -> tuple[Floats, Floats]:
    """The `BEAT_INTERVAL` and `BEAT_DELAY` signals, each of `count` samples."""
    beats = beats.ending_in(0, count / rate_hz)
    index = np.minimum((beats.time_s * rate_hz).astype(int), count - 1)
    interval_ms, delay_ms = unknown(count), unknown(count)
    interval_ms[index] = 1000 * beats.interval_s
    delay_ms[index] = 1000 * (beats.time_s - index / rate_hz)
    return interval_ms, delay_ms


def beats_from_signals(interval_ms: Floats, delay_ms: Floats, rate_hz: float) -> Intervals:
    """The inverse of `beats_as_signals`. Missing samples are NaN."""
    index = np.flatnonzero(np.isfinite(interval_ms) & np.isfinite(delay_ms))
    time_s = index / rate_hz + delay_ms[index] / 1000
    return Intervals(time_s, interval_ms[index] / 1000, np.ones(len(index)))
