"""The heart's pace through time, from how well the signal repeats. It needs no beat shape."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from staging.arrays import Floats
from staging.vitals.mat.trace import RATE_HZ

STEP_S = 2
# Up to 200 a minute, so that a cat's pulse is not taken at half its rate.
INTERVALS_S = np.geomspace(0.3, 1.9, 93)

_LAGS = 104
_WAVE_WEIGHT = 7.0
_ENVELOPE_WEIGHT = 5.0
_SUBMULTIPLE = 0.6
_DRIFT = 0.025
_JUMP = 1e-4
_SWITCH = 1e-3
_SILENCE_BIAS = 0.25


@dataclass(frozen=True)
class Pace:
    """One value per `STEP_S`."""

    interval_s: Floats
    confidence: Floats
    """The probability that there is a rhythm, and that it is near this interval."""


def _kernel(from_s: Floats, to_s: Floats, spread: float, least_s: float = 0.0) -> Floats:
    width_s = np.hypot(spread * to_s, least_s)
    weight = np.exp(-0.5 * ((from_s[:, None] - to_s) / width_s) ** 2)
    kernel: Floats = (weight / weight.sum(axis=0)).astype(np.float32)
    return kernel


_FINE_LAGS_S = np.arange(2 * _LAGS) / (2 * RATE_HZ)
_BEAT_TO_BEAT = 0.7 * _kernel(_FINE_LAGS_S, INTERVALS_S, 0.02, 0.004) + 0.3 * _kernel(
    _FINE_LAGS_S, INTERVALS_S, 0.07
)
_TRANSITION = 0.9 * _kernel(np.log(INTERVALS_S), np.log(INTERVALS_S), 0, _DRIFT) + 0.1 * _kernel(
    np.log(INTERVALS_S), np.log(INTERVALS_S), 0, 3 * _DRIFT
)


def pace_evidence(white: Floats) -> Floats:
    """For each step and interval, the log odds of that rhythm against none."""
    wave = _repetition(white)
    envelope = _repetition(envelope_of(white))
    similar = _WAVE_WEIGHT * wave + _ENVELOPE_WEIGHT * envelope
    odds = similar @ _BEAT_TO_BEAT
    # What repeats after one interval also repeats after two or three.
    lasting = ndimage.uniform_filter1d(odds, 7, axis=0)
    shorter = np.zeros_like(odds)
    for multiple in (2, 3):
        shift = round(np.log(multiple) / np.log(INTERVALS_S[1] / INTERVALS_S[0]))
        np.maximum(shorter[:, shift:], lasting[:, :-shift], out=shorter[:, shift:])
    evidence: Floats = odds - _SUBMULTIPLE * shorter
    return evidence


def follow_pace(evidence: Floats) -> Pace:
    """Smooth the evidence with a hidden Markov model that has one more state, for no rhythm."""
    count = len(INTERVALS_S)
    transition = np.full((count + 1, count + 1), _SWITCH / count)
    transition[:count, :count] = _TRANSITION.T + _JUMP / count
    transition[:, count] = _SWITCH
    transition[count, count] = 1
    silence = np.where(evidence.any(axis=1), _SILENCE_BIAS, 0.0)
    likelihood = np.exp(np.column_stack([evidence, silence]))
    posterior = _sweep(likelihood, transition) * likelihood
    posterior *= _sweep(likelihood[::-1], np.ascontiguousarray(transition.T))[::-1]
    posterior /= posterior.sum(axis=1, keepdims=True)
    near = ndimage.uniform_filter1d(posterior[:, :count], 9, axis=1, mode="constant") * 9
    weighted = posterior[:, :count] * INTERVALS_S
    weighted = ndimage.uniform_filter1d(weighted, 9, axis=1, mode="constant") * 9
    best = np.arange(len(near)), np.argmax(near, axis=1)
    interval_s = weighted[best] / np.maximum(near[best], 1e-300)
    return Pace(np.clip(interval_s, INTERVALS_S[0], INTERVALS_S[-1]), near[best])


def _sweep(likelihood: Floats, transition: Floats) -> Floats:
    """What the steps before each one say of its state."""
    beliefs = np.empty_like(likelihood)
    belief = np.append(np.full(len(INTERVALS_S), 1 / len(INTERVALS_S)), 1.0)
    for step, row in enumerate(likelihood):
        beliefs[step] = belief
        belief = (belief * row) @ transition
        if step % 8 == 0:
            belief /= belief.sum()
    scaled: Floats = beliefs / beliefs.sum(axis=1, keepdims=True)
    return scaled


def envelope_of(white: Floats) -> Floats:
    size = ndimage.gaussian_filter1d(white**2, 0.05 * RATE_HZ) ** 0.5
    size -= ndimage.uniform_filter1d(size, round(1.9 * RATE_HZ))
    envelope: Floats = size / (size.std() + 1e-9)
    return envelope


def _repetition(series: Floats) -> Floats:
    """For each step, its correlation with what lies each lag away, at half-sample lags."""
    width = STEP_S * RATE_HZ
    steps = -(-len(series) // width)
    lead = RATE_HZ // 2
    padded = np.pad(series, (lead, steps * width + _LAGS - len(series)))
    long = sliding_window_view(padded, width + _LAGS)[::width][:steps]
    short = long[:, :width]
    size = fft.next_fast_len(width + _LAGS, real=True)
    cross = fft.rfft(long, size) * np.conj(fft.rfft(short, size))
    products = fft.irfft(cross, 2 * size)[:, : 2 * _LAGS] * 2
    energy = np.einsum("ij,ij->i", long, long) * width / (width + _LAGS)
    correlation: Floats = products / np.maximum(energy, 0.7 * width)[:, None]
    return np.clip(correlation, -1, 1)
