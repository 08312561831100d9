"""A body made from real beat times, a real breathing waveform, or both."""

from dataclasses import replace

import numpy as np

from sensors.simulator.body import WAVE_RATE_HZ, Body
from sensors.simulator.sleeper import still_body
from staging.arrays import Floats, in_rows, known_median, window_mean
from staging.errors import InputError
from staging.recording import Channel

_LEVEL_REACH_S = 15
_BREATH_WINDOW_S = 10


def given_body(
    beat_time_s: Floats | None = None,
    breathing: Channel | None = None,
    duration_s: float | None = None,
    seed: int = 0,
) -> Body:
    """Someone in bed throughout. Whichever of the two is not given is invented at a steady rate.

    The body lasts as long as the shortest of what is given.
    """
    ends_s = [] if duration_s is None else [duration_s]
    if beat_time_s is not None:
        if not len(beat_time_s):
            raise InputError("the beat list holds no beats")
        ends_s.append(float(beat_time_s[-1]) + 1)
    if breathing is not None:
        ends_s.append(breathing.duration_s)
    body = still_body(min(ends_s), seed=seed)
    if beat_time_s is not None:
        kept_s = beat_time_s[(beat_time_s >= 0) & (beat_time_s < body.duration_s)]
        body = replace(body, beat_time_s=kept_s, beat_strength=_strength(kept_s))
    if breathing is not None:
        wave = _chest_volume(breathing, body.duration_s)
        body = replace(body, breathing=wave, breath_time_s=np.empty(0))
    return body


def _strength(beat_time_s: Floats) -> Floats:
    """A heart that has had longer to fill beats harder."""
    interval_s = np.diff(beat_time_s, prepend=np.nan)
    filling = np.nan_to_num(interval_s / window_mean(interval_s, 10, 10), nan=1.0)
    return np.sqrt(np.clip(filling, 0.4, 1.4))


def _chest_volume(breathing: Channel, duration_s: float) -> Floats:
    samples = np.asarray(breathing.samples[: round(duration_s * breathing.rate_hz) + 1], float)
    reach = int(breathing.rate_hz / WAVE_RATE_HZ / 2)
    position = np.arange(int(duration_s * WAVE_RATE_HZ) + 1) * breathing.rate_hz / WAVE_RATE_HZ
    wave = np.interp(position, np.arange(len(samples)), window_mean(samples, reach, reach))
    level_reach = _LEVEL_REACH_S * WAVE_RATE_HZ
    wave -= window_mean(wave, level_reach, level_reach)
    windows = in_rows(wave, _BREATH_WINDOW_S * WAVE_RATE_HZ)
    usual_breath = known_median(np.ptp(windows, axis=1))
    if not usual_breath > 1e-9 * abs(known_median(samples)):
        raise InputError(f"the breathing signal '{breathing.name}' is flat or shorter than 10 s")
    volume: Floats = np.nan_to_num(wave / usual_breath)
    return volume
