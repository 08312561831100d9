"""Real beat times, rendered through the simulated mat and found again by the real pipeline."""

from dataclasses import replace

import numpy as np

from benchmarks.stages.datasets import Record, beat_times_s, chest_breathing
from sensors.simulator.bed import Bed
from sensors.simulator.body import Movement
from sensors.simulator.given import given_body
from sensors.simulator.render import render
from staging.stages import EPOCH_S
from staging.vitals.extract import extract_vitals

_RATE_HZ = 50


def through_mat(record: Record, bed: Bed, turns_per_h: float) -> Record:
    """The simulator sees no stage: its turns fall at random, and its breathing is steady unless
    the record has a breathing signal of its own."""
    body = given_body(beat_times_s(record.name), chest_breathing(record.name))
    count = round(turns_per_h * body.duration_s / 3600)
    times_s = np.sort(np.random.default_rng(0).uniform(0, body.duration_s - 20, count))
    body = replace(body, movements=tuple(Movement(at_s, 8.0) for at_s in times_s))
    vitals = extract_vitals(render(body, replace(bed, rate_hz=_RATE_HZ)))
    epochs = min(vitals.seconds // EPOCH_S, len(record.stages))
    return replace(
        record, vitals=vitals.between(0, epochs * EPOCH_S), stages=record.stages[:epochs]
    )
