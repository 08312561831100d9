"""Simulated recordings, and made-up nights for tests that need no analysis."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from appliance.store.nights import PreparedNight
from appliance.store.origin import Origin
from appliance.store.raw import encode_raw
from appliance.store.store import Store
from sensors.simulator.bed import CLEAN
from sensors.simulator.render import render
from sensors.simulator.sleeper import still_body
from staging.recording import Channel, Kind, Recording
from staging.stages import Stage
from tests.web.made_up import BEDTIME, BERLIN, ORDINARY, made_up_night

RATE_HZ = 25
BED = replace(CLEAN, rate_hz=RATE_HZ)


def open_store(folder, **settings):
    return Store.open(folder / "store", BERLIN, **{"keep_free_mb": 0} | settings)


@cache
def bed(minutes, *in_bed_min, start=BEDTIME, gain=1.0, seed=0):
    """A recording of that length, with someone in bed during each (from, to) in minutes."""
    body = still_body(minutes * 60, seed=seed)
    body = body.only_in_bed(*((first * 60, last * 60) for first, last in in_bed_min))
    return render(body, replace(BED, gain=gain), seed, start)


def tiny_recording(start=BEDTIME):
    samples = np.random.default_rng(0).integers(0, 50, 500).astype(float)
    return Recording((Channel("chest", Kind.PRESSURE, 25.0, samples, "Pa"),), start=start)


def add_night(store, start=BEDTIME, minutes_by_stage=ORDINARY, origin=None, **changes):
    origin = origin or Origin("boot:test", start.timestamp())
    night = made_up_night(minutes_by_stage, start, **changes)
    raw = encode_raw(tiny_recording(start), origin)
    return store.nights.add(PreparedNight(night, origin, "mat", raw))


def asleep(hours):
    return [(Stage.LIGHT, hours * 60)]


def at(day, hour, minute=0):
    """A local time on a day of March 2025."""
    return datetime(2025, 3, 1, hour, minute, tzinfo=BERLIN) + timedelta(days=day - 1)


def write_table(path, recording):
    np.savetxt(path, recording.channels[0].samples, fmt="%.4f", header="pressure", comments="")
    return path
