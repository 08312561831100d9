"""Vitals from a camera's motion channels.

The two breathing channels watch interleaved halves of the same region. What they share is the
duvet's motion, and what they do not share is noise.
"""

from dataclasses import replace

import numpy as np

from staging.arrays import (
    Bools,
    Floats,
    Ints,
    block_mean,
    ratio,
    running_median,
    runs,
    widen,
    window_mean,
    window_sum,
)
from staging.recording import Channel, Kind, Recording
from staging.vitals.breaths import breathing_vitals
from staging.vitals.camera_pulse import pulse_rate_bpm
from staging.vitals.filters import band_pass
from staging.vitals.key_frames import without_jumps
from staging.vitals.model import BREATHING_WAVE_RATE_HZ as WAVE_HZ
from staging.vitals.model import Presence, Vitals
from staging.vitals.resample import bridge_gaps, resample

_BAND_HZ = (0.1, 0.7)
_SHORTEST_S = 10

_TWITCH_PCT = 1.0
_TURN_PCT = 15.0
_ABOVE_USUAL = 2.5
_LURCH_BREATHS = 5.0

_AGREEMENT_REACH_S = 15
_BREATHING_AGREEMENT = 0.55
_SURE_AGREEMENT = 0.75
_LONGEST_PAUSE_S = 90
_SHORTEST_STAY_S = 60
_FAINTEST_BREATH_PX = 0.006
_CLEAR_NOISE_PX = 0.022


def camera_vitals(recording: Recording, seconds: int) -> Vitals | None:
    """None if the recording has no camera."""
    movements = recording.of_kind(Kind.CAMERA_MOVEMENT)
    halves = recording.of_kind(Kind.CAMERA_BREATHING)[:2]
    if not movements or len(halves) < 2:
        return None
    if seconds < _SHORTEST_S:
        return Vitals.blank(seconds)
    first, second = (_band_passed(half, seconds) for half in halves)
    seen = np.isfinite(block_mean(first + second, WAVE_HZ))
    movement = _movement(movements[0], seconds)
    breathing = _breathing(first, second, still=seen & (movement == 0))
    movement = np.maximum(movement, _lurches((first + second) / 2, breathing))
    moving = movement > 0
    presence = _presence(breathing, moving, seen, noise_px=_size(first - second) / 2)

    still = presence == Presence.STILL
    both = replace(halves[0], samples=_mean(halves))
    vitals = breathing_vitals(without_jumps(both), seconds, moving=~still)
    return replace(
        vitals,
        presence=presence,
        movement=np.where(presence >= Presence.STILL, movement, np.nan),
        heart_rate_bpm=pulse_rate_bpm(halves, still, vitals.breathing_rate_per_min),
    )


def _mean(halves: list[Channel]) -> Floats:
    count = min(len(half.samples) for half in halves)
    return (halves[0].samples[:count] + halves[1].samples[:count]) / 2


def _band_passed(channel: Channel, seconds: int) -> Floats:
    samples = resample(channel, WAVE_HZ, 0, seconds)
    known = np.isfinite(samples)
    wave = band_pass(bridge_gaps(samples, known), WAVE_HZ, *_BAND_HZ, order=2)
    return np.where(known, wave, np.nan)


def _size(wave: Floats) -> Floats:
    """The root mean square over the seconds around each."""
    return np.sqrt(np.maximum(window_mean(block_mean(wave**2, WAVE_HZ), 3, 3), 0))


def _movement(channel: Channel, seconds: int) -> Floats:
    """From 0.1 to 1 in each second of movement, else 0."""
    moving_pct = np.nan_to_num(channel.samples[: round(seconds * channel.rate_hz)])
    # One frame alone is a lamp, a step in exposure or a key frame of the compression.
    lasting_pct = np.minimum(moving_pct[1:], moving_pct[:-1])
    peak_pct = np.zeros(seconds)
    np.maximum.at(
        peak_pct, (np.arange(len(lasting_pct)) / channel.rate_hz).astype(int), lasting_pct
    )
    # A close camera sees each breath as a little movement, and a fan as some all the time.
    in_a_breath = np.max([np.roll(peak_pct, shift) for shift in range(-2, 3)], axis=0)
    usual_pct = running_median(in_a_breath, 241, stride=10)
    moving = peak_pct >= np.maximum(_TWITCH_PCT, _ABOVE_USUAL * usual_pct)
    return np.where(_closed(moving, 2), np.clip(peak_pct / _TURN_PCT, 0.1, 1), 0.0)


def _breathing(first: Floats, second: Floats, still: Bools) -> Bools:
    """The seconds around which the halves agree."""
    shared = np.where(still, block_mean(first * second, WAVE_HZ), np.nan)
    # Each few seconds count alike, so that one jolt in an empty room is not a breath.
    agreement = ratio(window_mean(shared, 3, 3), _size(first) * _size(second))
    agreement = window_mean(
        np.where(still, agreement, np.nan), _AGREEMENT_REACH_S, _AGREEMENT_REACH_S, _SHORTEST_S
    )
    large_enough = _size(first + second) / 2 >= _FAINTEST_BREATH_PX
    breathing = (agreement >= _BREATHING_AGREEMENT) & _mostly(large_enough, _AGREEMENT_REACH_S)
    for start, end in runs(breathing):
        breathing[start:end] = np.sum(agreement[start:end] >= _SURE_AGREEMENT) >= _SHORTEST_S
    return breathing & still


def _lurches(wave: Floats, breathing: Bools) -> Floats:
    """Movement too slow to show from frame to frame, but far larger than a breath."""
    size_px = np.sqrt(block_mean(wave**2, WAVE_HZ))
    usual_px = running_median(bridge_gaps(_size(wave), breathing), 121, stride=10)
    return np.where(breathing & (size_px > _LURCH_BREATHS * usual_px), 0.3, 0.0)


def _presence(breathing: Bools, moving: Bools, seen: Bools, noise_px: Floats) -> Ints:
    # Someone who only walks past, or makes the bed, does not breathe in it before or after.
    in_bed = _closed(breathing | moving, _LONGEST_PAUSE_S)
    for start, end in runs(in_bed):
        in_bed[start:end] = breathing[start:end].sum() >= min(_SHORTEST_STAY_S, seen.sum() / 4)
    # The bed is empty only if the picture is good enough to have shown a breath.
    clear = _mostly(noise_px < _CLEAR_NOISE_PX, _LONGEST_PAUSE_S)
    long_enough = window_sum(seen & ~moving, _LONGEST_PAUSE_S, _LONGEST_PAUSE_S) >= 3 * _SHORTEST_S
    presence = np.select(
        [~seen, in_bed & moving, in_bed, clear & long_enough],
        [Presence.UNKNOWN, Presence.MOVING, Presence.STILL, Presence.ABSENT],
        Presence.UNKNOWN,
    )
    return presence.astype(np.int8)


def _mostly(mask: Bools, reach: int) -> Bools:
    return window_mean(mask.astype(float), reach, reach) > 0.5


def _closed(mask: Bools, gap: int) -> Bools:
    """`mask` with its inner gaps of up to `gap` filled."""
    return mask | (~widen(~widen(mask, 0, gap), gap, 0) & widen(mask, gap, 0))
