"""Train both learned models and fit the rules: `python -m benchmarks.stages.train`."""

import argparse
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.stages.agreement import confusion
from benchmarks.stages.datasets import UNSTAGED, Record, staged_records, unstaged_records
from benchmarks.stages.examples import Example, one_hot
from benchmarks.stages.fit_networks import fit_ensemble
from benchmarks.stages.fit_rules import fit_rules
from benchmarks.stages.weaken import weakened
from staging.arrays import Floats
from staging.stagers.fitted import Fitted
from staging.stagers.learned.inputs import network_inputs
from staging.stagers.learned.measures import EpochMeasures, measure
from staging.stagers.learned.model import LIVE_PATH, NIGHT_PATH, Model
from staging.stagers.rules.thresholds import SETTINGS_PATH

_WEAKENED_COPIES = 7
_STEPS = 400


@dataclass(frozen=True)
class Prepared:
    record: Record
    copies: list[tuple[EpochMeasures, Floats]]
    """The measures and the targets of the night as it is, and then weakened."""


def prepare(record: Record, seed: int) -> Prepared:
    rng = np.random.default_rng([seed, zlib.crc32(record.name.encode())])
    count = 0 if record.source == UNSTAGED else _WEAKENED_COPIES
    copies = [record, *(weakened(record, rng) for _ in range(count))]
    return Prepared(record, [(measure(copy.vitals), one_hot(copy.stages)) for copy in copies])


def fit_model(nights: Sequence[Prepared], live: bool, seeds: Sequence[int], steps=_STEPS) -> Model:
    examples: dict[str, list[Example]] = {}
    for night in nights:
        examples.setdefault(night.record.source, []).extend(
            Example(network_inputs(measures, live), targets) for measures, targets in night.copies
        )
    changes = 1 + confusion((night.record.stages[:-1], night.record.stages[1:]) for night in nights)
    transitions = (changes / changes.sum(axis=1, keepdims=True)).astype(np.float16)
    weights = fit_ensemble(examples, live, steps, seeds)
    return Model({**weights, "transitions": transitions.astype(np.float32)})


def save(fitted: Fitted) -> None:
    for path, model in ((NIGHT_PATH, fitted.night), (LIVE_PATH, fitted.live)):
        np.savez(path, **{name: array.astype(np.float16) for name, array in model.weights.items()})
    SETTINGS_PATH.write_text(json.dumps(fitted.settings, indent=2) + "\n", encoding="utf-8")
