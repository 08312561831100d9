"""Simulated still stretches, drawn far more widely than any one bed varies.

This is apart from the product's simulator on purpose, so that the simulator stays a fair test.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from staging.arrays import Floats
from staging.vitals.mat.trace import RATE_HZ

_FINE = 4
_FINE_HZ = RATE_HZ * _FINE


@dataclass(frozen=True)
class Stretch:
    samples: Floats
    top_hz: float
    beat_time_s: Floats
    """Empty if no heart beats in it."""


def draw_stretch(rng: np.random.Generator, seconds: int) -> Stretch:
    count = seconds * RATE_HZ
    phase = _breath_phase(rng, count)
    beat_time_s = _beat_times(rng, phase) if rng.random() < 0.75 else np.empty(0)
    resonance = _resonance(rng, count)
    noise = _noise(rng, phase, resonance)
    samples = noise
    if len(beat_time_s):
        heart = _filtered(_heart(rng, beat_time_s, phase), resonance)
        samples = noise + heart * _log_uniform(rng, 0.18, 5) / _strength(heart, noise)
    if rng.random() < 0.08:  # knocks, clicks or a slow pump
        gaps_s = rng.uniform(2.3, 8) * np.exp(rng.uniform(0, 0.3) * rng.normal(size=seconds))
        knock_s = np.cumsum(gaps_s) - 2
        knocks = _heart(rng, knock_s[: max(3, np.searchsorted(knock_s, seconds))], phase)
        samples = samples + knocks * samples.std() / knocks.std() * _log_uniform(rng, 0.2, 5)
    if rng.random() < 0.75:
        samples = samples + _breathing(rng, phase) * samples.std() * _log_uniform(rng, 0.5, 40)
    return _through_sensor(rng, samples, beat_time_s)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _wander(rng: np.random.Generator, count: int, over_s: float) -> Floats:
    """Smooth noise of unit size."""
    knots = rng.normal(size=int(count / RATE_HZ / over_s) + 3)
    return np.interp(np.arange(count) / RATE_HZ / over_s + rng.random(), range(len(knots)), knots)


def _breath_phase(rng: np.random.Generator, count: int) -> Floats:
    per_min = rng.uniform(10, 21) if rng.random() < 0.7 else rng.uniform(5, 40)
    rate_hz = per_min / 60 * np.exp(_log_uniform(rng, 0.01, 0.25) * _wander(rng, count, 5))
    return 2 * np.pi * (np.cumsum(rate_hz) / RATE_HZ + rng.random())


def _beat_times(rng: np.random.Generator, phase: Floats) -> Floats:
    count = len(phase)
    bpm = rng.uniform(45, 95) if rng.random() < 0.55 else _log_uniform(rng, 34, 180)
    size = _log_uniform(rng, 0.25, 2.2) * min(1.2, 70 / bpm) * (rng.random() > 0.03)
    change = 0.05 * rng.random() * np.sin(phase + rng.uniform(0, 6.3)) * 1.4
    for over_s, most in ((1, 0.015), (4, 0.04), (15, 0.05), (60, 0.04)):
        change += most * rng.random() * _wander(rng, count, over_s)
    change *= size
    for latest_s in (5, count / RATE_HZ):  # the surge after a turn, and that of an arousal
        if rng.random() < 0.25:
            since_s = np.arange(count) / RATE_HZ - rng.uniform(-6, latest_s)
            change += rng.uniform(0.05, 0.45) * np.exp(-((since_s / rng.uniform(5, 18)) ** 2))
    cycles = np.cumsum(np.clip(bpm * np.exp(change), 32, 195)) / 60 / RATE_HZ + rng.random()
    time_s = np.interp(np.arange(1, cycles[-1]), cycles, np.arange(count) / RATE_HZ)
    if rng.random() < 0.1:
        time_s -= (rng.random(len(time_s)) < 0.05) * rng.uniform(0.2, 0.35) * 60 / bpm
    elif rng.random() < 0.05 and bpm > 55:  # an irregular rhythm
        time_s = np.cumsum(
            60 / bpm * np.exp(rng.uniform(0.08, 0.22) * rng.normal(size=len(time_s)))
        )
    return time_s[time_s < count / RATE_HZ]


def _wavelet(rng: np.random.Generator, time_s: Floats, style: int) -> Floats:
    if style == 0:  # a complex of a few waves
        frequency_hz = _log_uniform(rng, 3, 11)
        envelope = np.exp(-0.5 * (time_s * frequency_hz / rng.uniform(0.35, 1.3)) ** 2)
    elif style == 1:  # ringing
        frequency_hz = _log_uniform(rng, 2.5, 12)
        envelope = np.exp(-np.abs(time_s) / np.where(time_s > 0, rng.uniform(0.08, 0.45), 0.03))
    else:  # a pulse wave
        frequency_hz = rng.uniform(0, 2)
        width_s = _log_uniform(rng, 0.03, 0.18) * np.where(time_s > 0, 1, rng.uniform(0.3, 1))
        envelope = np.exp(-0.5 * (time_s / width_s) ** 2)
    return envelope * np.cos(2 * np.pi * frequency_hz * time_s + rng.uniform(0, 6.3))


def _beat_shape(rng: np.random.Generator, interval_s: float) -> Floats:
    time_s = np.arange(-0.5, 1.5, 1 / _FINE_HZ)
    style = int(rng.choice(3, p=[0.45, 0.3, 0.25]))
    shape = _wavelet(rng, time_s, style)
    diastole_s = rng.uniform(0.28, 0.45) * np.sqrt(interval_s)
    shape += rng.uniform(0, 0.85) * _wavelet(rng, time_s - diastole_s, style)
    for _ in range(rng.integers(3)):
        shape += rng.uniform(0, 0.7) * _wavelet(
            rng, time_s - rng.uniform(-0.15, 0.2), int(rng.integers(3))
        )
    return shape / np.linalg.norm(shape)


def _heart(rng: np.random.Generator, time_s: Floats, phase: Floats) -> Floats:
    at = phase[np.clip((time_s * RATE_HZ).astype(int), 0, len(phase) - 1)]
    size = np.exp(rng.uniform(0, 0.5) * np.sin(at + rng.uniform(0, 6.3)))
    size *= np.exp(rng.uniform(0, 0.2) * rng.normal(size=len(at)))
    weights = [
        size,
        rng.uniform(0, 0.8) * np.sin(at + rng.uniform(0, 6.3)),
        rng.uniform(0, 0.45) * rng.normal(size=len(at)),
    ]
    index = np.clip((time_s * _FINE_HZ).astype(int), 0, len(phase) * _FINE - 1)
    heart = np.zeros(len(phase) * _FINE)
    for weight in weights:
        train = np.bincount(index, weight, len(heart))
        shape = _beat_shape(rng, float(np.median(np.diff(time_s))))
        heart += signal.oaconvolve(train, shape)[_FINE_HZ // 2 :][: len(heart)]
    return heart[::_FINE]


def _resonance(rng: np.random.Generator, count: int) -> Floats:
    frequency_hz = fft.rfftfreq(count, 1 / RATE_HZ)
    if rng.random() < 0.6:
        return np.ones(len(frequency_hz))
    relative = frequency_hz / _log_uniform(rng, 2.5, 12)
    return rng.uniform(0, 0.5) + 1 / (1 - relative**2 + 1j * relative / _log_uniform(rng, 1.5, 10))


def _filtered(samples: Floats, response: Floats) -> Floats:
    return fft.irfft(fft.rfft(samples) * response, len(samples))


def _noise(rng: np.random.Generator, phase: Floats, resonance: Floats) -> Floats:
    count = len(phase)
    source = rng.normal(size=count)
    if rng.random() < 0.4:  # rustling or snoring with each breath
        wave = np.sin(rng.integers(1, 3) * phase + rng.uniform(0, 6.3))
        source *= 1 + _log_uniform(rng, 0.5, 6) * np.maximum(wave, 0) ** rng.uniform(1, 6)
    if rng.random() < 0.4:
        source *= np.exp(rng.uniform(0, 0.7) * _wander(rng, count, _log_uniform(rng, 0.3, 5)))
    if rng.random() < 0.2:
        source *= 1 + rng.uniform(5, 25) * (rng.random(count) < _log_uniform(rng, 0.001, 0.02))
    frequency_hz = np.maximum(fft.rfftfreq(count, 1 / RATE_HZ), 0.1)
    colour = np.sqrt(1 + (_log_uniform(rng, 0.5, 12) / frequency_hz) ** rng.uniform(0.5, 3))
    noise = _filtered(source, colour * (resonance if rng.random() < 0.6 else 1))
    noise += rng.normal(size=count) * rng.uniform(0, 0.7)
    if rng.random() < 0.15:  # a building's or a bed frame's rumble
        low_hz = _log_uniform(rng, 0.1, 6)
        band_hz = [low_hz, min(low_hz + _log_uniform(rng, 0.6, 6), 20)]
        sections = signal.butter(rng.integers(1, 5), band_hz, "bandpass", fs=RATE_HZ, output="sos")
        noise += signal.sosfilt(sections, rng.normal(size=count)) * _log_uniform(rng, 3, 300)
    for _ in range(rng.choice(3, p=[0.7, 0.2, 0.1])):
        cycles = np.cumsum(1 + _log_uniform(rng, 1e-4, 0.01) * _wander(rng, count, 10)) / RATE_HZ
        noise += _log_uniform(rng, 0.2, 10) * np.sin(2 * np.pi * rng.uniform(0.7, 25) * cycles)
    return noise


def _strength(heart: Floats, noise: Floats) -> float:
    """The heartbeat's size against the noise, frequency by frequency."""
    band = slice(round(0.7 * len(heart) / RATE_HZ), round(12 * len(heart) / RATE_HZ))
    width = len(heart) // RATE_HZ // 2
    floor = ndimage.uniform_filter1d(np.abs(fft.rfft(noise)[band]) ** 2, width)
    return float(np.sqrt(np.mean(np.abs(fft.rfft(heart)[band]) ** 2 / floor)))


def _breathing(rng: np.random.Generator, phase: Floats) -> Floats:
    fall = rng.uniform(1.5, 4)
    wave = sum(
        rng.uniform(0.3, 1.5) / order**fall * np.sin(order * phase + rng.uniform(0, 6.3))
        for order in range(1, rng.integers(3, 12))
    )
    return wave * np.exp(rng.uniform(0, 0.3) * _wander(rng, len(phase), 5))


def _through_sensor(rng: np.random.Generator, samples: Floats, beat_time_s: Floats) -> Stretch:
    for kind, chance, low_hz, high_hz in (("highpass", 0.35, 0.3, 3), ("lowpass", 0.3, 6, 20)):
        if rng.random() < chance:
            corner_hz = _log_uniform(rng, low_hz, high_hz)
            sections = signal.butter(rng.integers(1, 7), corner_hz, kind, fs=RATE_HZ, output="sos")
            samples = signal.sosfiltfilt(sections, samples)
    top_hz = rng.uniform(9, 15) if rng.random() < 0.1 else 0.45 * RATE_HZ
    return Stretch(samples, top_hz, beat_time_s)
