"""Fit the settings of the two rule-based stagers by a coordinate search on a coarse grid."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from benchmarks.stages.agreement import confusion, kappa
from benchmarks.stages.datasets import Record
from staging.arrays import Ints
from staging.delta import estimate_delta
from staging.stagers.rules import autonomic_rule, delta_rule
from staging.stagers.rules.thresholds import Settings
from staging.stages import Method

# The grids stop short of switching a test off, which on these sets would often score better.
_HIGH_SHARES = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95)
_UPPER_SHARES = (0.4, 0.5, 0.6, 0.7, 0.8)
_LOWER_SHARES = (0.2, 0.3, 0.4, 0.5, 0.6)
_SHIFTS_DOWN = (-1.5, -1.0, -0.5, 0.0)
_SHIFTS_UP = (0.0, 0.5, 1.0, 1.5)
_GRIDS: dict[Method, dict[str, Sequence[float]]] = {
    Method.DELTA: {
        "wake_by_breath": (0, 1),
        "deep_p2": _HIGH_SHARES,
        "wake_p3": _HIGH_SHARES,
        "rem_p3": _HIGH_SHARES,
        "deep_p1": _UPPER_SHARES,
        "wake_p1": _UPPER_SHARES,
        "rem_p1": _UPPER_SHARES,
    },
    Method.AUTONOMIC: {
        "wake_moving_s": (5, 10, 20, 30),
        "wake_interval": (1.0, 1.05, 1.1, 1.2),
        "wake_interval_alone": (0.88, 0.91, 0.94, 0.96),
        "deep_sympathetic": _SHIFTS_DOWN,
        "rem_sympathetic": _SHIFTS_UP,
        "deep_parasympathetic": _SHIFTS_DOWN,
        "rem_parasympathetic": _SHIFTS_UP,
        "rem_unsteadiness": _LOWER_SHARES,
    },
}
_ROUNDS = 2

Stager = Callable[[Settings], Ints]


def fit_rules(records: Sequence[Record]) -> dict[str, Settings]:
    """By method, the settings with the best mean κ over the sets that `records` come from."""
    return {
        method.value: _search(grid, partial(_mean_kappa, records, _stagers(method, records)))
        for method, grid in _GRIDS.items()
    }


def _stagers(method: Method, records: Sequence[Record]) -> list[Stager]:
    rule, measure = {
        Method.DELTA: (delta_rule, estimate_delta),
        Method.AUTONOMIC: (autonomic_rule, autonomic_rule.autonomic_indices),
    }[method]

    def stage(inputs: object, settings: Settings) -> Ints:
        return rule.decide(inputs, rule.personal_thresholds(inputs, settings), settings)

    return [partial(stage, measure(record.vitals)) for record in records]


def _mean_kappa(records: Sequence[Record], stagers: list[Stager], settings: Settings) -> float:
    pairs: dict[str, list[tuple[Ints, Ints]]] = {}
    for record, stager in zip(records, stagers, strict=True):
        pairs.setdefault(record.source, []).append((record.stages, stager(settings)))
    return float(np.mean([kappa(confusion(of_set)) for of_set in pairs.values()]))


def _search(grid: Mapping[str, Sequence[float]], score: Callable[[Settings], float]) -> Settings:
    best = {name: values[len(values) // 2] for name, values in grid.items()}
    for _ in range(_ROUNDS):
        for name, values in grid.items():
            best = max(({**best, name: value} for value in values), key=score)
    return best
