"""Beats and heart rate from a mat: pace first, then single beats."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from staging.arrays import Bools, Floats, runs, unknown
from staging.intervals import Intervals
from staging.vitals.intensity import gain_control_intensity
from staging.vitals.mat.pace import INTERVALS_S, STEP_S, Pace, follow_pace, pace_evidence
from staging.vitals.mat.template import Found, find_beats
from staging.vitals.mat.trace import RATE_HZ, Trace
from staging.vitals.mat.whiten import whiten

SHORTEST_STRETCH_S = 6
_LONGEST_STRETCH_S = 150
_BATCH_S = 7200
DEBUG = []


@dataclass(frozen=True)
class Heartbeat:
    """Each array has one value a second."""

    beats: Intervals
    rate_bpm: Floats
    jitter_s: Floats
    mechanical: Bools
    """Where the rhythm is as even as a machine's."""


def find_heartbeat(trace: Trace, still: Bools, progress) -> Heartbeat:
    rate_bpm, jitter_s = unknown(trace.seconds), unknown(trace.seconds)
    mechanical = np.zeros(trace.seconds, dtype=bool)
    parts = []
    for batch in _batches(still):
        for (start_s, end_s), pace, found in _search(trace, batch):
            DEBUG.append((start_s, end_s, pace, found))
            span = slice(start_s, end_s)
            beats = Intervals(found.time_s, found.interval_s, found.probability).trusted()
            if np.mean(pace.confidence) < 0.5:
                continue
            rate_bpm[span] = beats.rate_per_min(end_s - start_s)
            jitter_s[span] = found.jitter_s
            parts.append(beats.select(beats.quality > 0.9).shifted(start_s))
        progress(batch[-1][1] / trace.seconds)
    return Heartbeat(Intervals.join(parts), rate_bpm, jitter_s, mechanical)


def _batches(still: Bools) -> Iterator[list[tuple[int, int]]]:
    """Still stretches short enough for one template, grouped to bound the memory."""
    batch: list[tuple[int, int]] = []
    for start_s, end_s in runs(still):
        if end_s - start_s < SHORTEST_STRETCH_S:
            continue
        count = -(-(end_s - start_s) // _LONGEST_STRETCH_S)
        for stretch in pairwise(np.linspace(start_s, end_s, count + 1).astype(int).tolist()):
            if batch and stretch[1] - batch[0][0] > _BATCH_S:
                yield batch
                batch = []
            batch.append(stretch)
    if batch:
        yield batch


def _search(
    trace: Trace, batch: list[tuple[int, int]]
) -> Iterator[tuple[tuple[int, int], Pace, Found]]:
    whites = [
        whiten(trace.samples[start_s * RATE_HZ : end_s * RATE_HZ], trace.top_hz)
        for start_s, end_s in batch
    ]
    origin_s = batch[0][0]
    evidence = np.zeros(((batch[-1][1] - origin_s) // STEP_S + 2, len(INTERVALS_S)), np.float32)
    steps = []
    for (start_s, _), white in zip(batch, whites, strict=True):
        rows = pace_evidence(white)
        first = (start_s - origin_s) // STEP_S
        steps.append(slice(first, first + len(rows)))
        evidence[steps[-1]] = rows
    whole = follow_pace(evidence)
    paces = [Pace(whole.interval_s[step], whole.confidence[step]) for step in steps]
    expected = [
        np.interp(
            np.arange(len(white)) / (RATE_HZ * STEP_S) - 0.5,
            np.arange(len(pace.interval_s)),
            pace.interval_s,
        )
        for white, pace in zip(whites, paces, strict=True)
    ]
    return zip(batch, paces, find_beats(list(zip(whites, expected, strict=True))), strict=True)
