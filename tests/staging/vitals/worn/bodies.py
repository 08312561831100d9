"""Made-up signals with known beats."""

import math

import numpy as np

from staging.recording import Channel, Kind, Recording
from staging.vitals.worn.combine import worn_vitals


def beat_times_s(bpm=60, duration_s=150):
    count = int(duration_s * bpm / 60) - 2
    return np.cumsum(60 / bpm * (1 + 0.04 * np.sin(1.4 * np.arange(count))))


def train(beat_s, waves, rate_hz, duration_s=150):
    """The sum of a bell for each beat and each (delay, width, height) in `waves`."""
    since_s = np.arange(duration_s * rate_hz)[:, np.newaxis] / rate_hz
    last = np.clip(np.searchsorted(beat_s, since_s) + np.arange(-2, 1), -1, len(beat_s))
    since_s = since_s - np.append(beat_s, 1e6)[last]
    bells = (
        size * np.exp(-0.5 * ((since_s - at_s) / width_s) ** 2) for at_s, width_s, size in waves
    )
    return sum(bells).sum(axis=1) + np.random.default_rng(0).normal(0, 0.005, len(since_s))


def ecg(beat_s, rate_hz=125, t_wave=0.3):
    t_at_s = 0.28 * math.sqrt(np.median(np.diff(beat_s)))
    waves = [(-0.16, 0.02, 0.1), (0, 0.011, 1), (0.03, 0.01, -0.2), (t_at_s, 0.04, t_wave)]
    return train(beat_s, waves, rate_hz)


def pulse(beat_s, rate_hz=125):
    scale = min(1, np.median(np.diff(beat_s)))
    waves = [(0.15, 0.05, 1), (0.26, 0.08, 0.5), (0.48, 0.09, 0.35)]
    return train(beat_s, [(at * scale, width * scale, size) for at, width, size in waves], rate_hz)


WAVES = {Kind.ECG: ecg, Kind.PPG: pulse}


def vitals_of(rate_hz, **samples):
    channels = [
        Channel(kind, Kind(kind), rate_hz, np.asarray(one, float)) for kind, one in samples.items()
    ]
    recording = Recording(tuple(channels))
    return worn_vitals(recording, math.ceil(recording.duration_s))
