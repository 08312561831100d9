"""Vitals from an ECG or a pulse wave, a minute at a time."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from staging.arrays import Bools, Floats, unknown, window_mean
from staging.intervals import Intervals
from staging.recording import Channel
from staging.vitals.beat_list import beat_vitals
from staging.vitals.model import Vitals
from staging.vitals.resample import bridge_gaps, flat_seconds, resample

LEAST_BEATS = 4

_BLOCK_S = 60
_MARGIN_S = 5
_SHORTEST_S = 3
_NEIGHBOURS = 7
_LEAST_TYPICAL_SHARE = 0.45
_MOST_UNSTEADY = 0.3


@dataclass(frozen=True)
class Pulses:
    """The beats in a stretch of signal."""

    time_s: Floats
    typical: Bools
    """True for a beat that is shaped like the others and stands clear of the noise."""
    misshapen: Bools
    """True for a clear beat of another shape."""
    jitter_s: Floats
    amplitude: Floats
    abnormal: bool = False
    """True if the usual shape itself is abnormal."""


@dataclass(frozen=True)
class Detector:
    rate_hz: float
    find: Callable[[Floats], Pulses | None]
    """Takes samples at `rate_hz`, without gaps."""


def heart_wave_vitals(channel: Channel, seconds: int, detector: Detector) -> Vitals:
    alive = ~flat_seconds(channel, seconds)
    parts = []
    details: list[Floats] = [np.empty((3, 0))]
    for start_s in range(0, seconds, _BLOCK_S):
        found = _block(channel, start_s, alive, detector)
        if found:
            parts.append(found[0])
            details.append(found[1])
    beats = Intervals.join(parts)
    # A beat on the border between two blocks may have been found in both.
    new = np.diff(beats.time_s, prepend=-np.inf) > beats.interval_s / 2
    beats = beats.select(new)
    jitter_s, amplitude, flagged = (
        beats.hold(values[new], seconds) for values in np.concatenate(details, axis=1)
    )
    vitals = beat_vitals(beats, seconds)
    beating = np.isfinite(vitals.heart_rate_bpm)
    return replace(
        vitals,
        irregular_rhythm=np.where(flagged == 1, 1.0, vitals.irregular_rhythm),
        beat_jitter_s=np.where(beating, jitter_s, np.nan),
        heart_intensity=np.where(beating, amplitude, unknown(seconds)),
    )


def _block(
    channel: Channel, start_s: int, alive: Bools, detector: Detector
) -> tuple[Intervals, Floats] | None:
    """The intervals that end in a block, and the jitter, amplitude and flag of each."""
    end_s = min(start_s + _BLOCK_S + _MARGIN_S, len(alive))
    # A short last block learns the beat's shape from a whole minute too.
    first_s = max(0, min(start_s, end_s - _BLOCK_S) - _MARGIN_S)
    samples = resample(channel, detector.rate_hz, first_s, end_s)
    known = np.isfinite(samples) & np.repeat(alive[first_s:end_s], round(detector.rate_hz))
    if known.sum() < _SHORTEST_S * detector.rate_hz:
        return None
    samples = bridge_gaps(samples - np.median(samples[known]), known)
    size = np.abs(samples).max()
    pulses = detector.find(samples / size) if size > 0 else None
    if pulses is None:
        return None
    beats = _intervals(pulses)
    usable = _unbroken(beats, known, detector.rate_hz) & _is_heartbeat(pulses)
    beats = beats.shifted(first_s)
    usable &= (beats.time_s >= start_s) & (beats.time_s < start_s + _BLOCK_S + 0.1)
    flagged = pulses.misshapen[1:] | pulses.misshapen[:-1]
    usable &= (beats.quality > 0) | flagged
    details = np.stack(
        [pulses.jitter_s[1:], size * pulses.amplitude[1:], flagged | pulses.abnormal]
    )
    return beats.select(usable), details[:, usable]


def _intervals(pulses: Pulses) -> Intervals:
    both_typical = pulses.typical[1:] & pulses.typical[:-1]
    return replace(Intervals.between_events(pulses.time_s), quality=both_typical.astype(float))


def _unbroken(beats: Intervals, known: Bools, rate_hz: float) -> Bools:
    """Also a beat right beside a gap is lost, since a part of its wave is missing."""
    wider = Intervals(beats.time_s + 0.1, beats.interval_s + 0.2, beats.quality)
    return np.isin(wider.time_s, wider.within(known, rate_hz).time_s)


def _is_heartbeat(pulses: Pulses) -> Bools:
    """Noise has a beat-like peak now and then, but neither many in a row nor with any rhythm."""
    share = window_mean(pulses.typical[1:].astype(float), _NEIGHBOURS, _NEIGHBOURS)
    return (share >= _LEAST_TYPICAL_SHARE) & (unsteadiness(pulses.time_s) < _MOST_UNSTEADY)


def unsteadiness(time_s: Floats) -> float:
    """By what share the intervals usually differ from the next or, if less, the next but one."""
    size = np.log(np.maximum(np.diff(time_s), 0.01))
    return min(float(np.median(np.abs(size[lag:] - size[:-lag]))) for lag in (1, 2))
