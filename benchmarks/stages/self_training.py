"""Model labels for the unstaged nights, the only ones with healthy sleep and single beats."""

from collections.abc import Mapping

import numpy as np

from benchmarks.stages.datasets import healthy_names
from staging.arrays import Floats
from staging.stagers.learned.inputs import network_inputs
from staging.stagers.learned.measures import EpochMeasures
from staging.stagers.learned.model import normalised
from staging.stagers.learned.network import Weights, logits

# Wake, REM, light and deep in a healthy adult's night: round figures, close to the watch set's.
_HEALTHY_SHARES = np.array([0.1, 0.21, 0.53, 0.16])
_SHARPENING = 1.3
_ROUNDS = 20


def model_labels(nights: Mapping[str, EpochMeasures], teachers: Weights) -> dict[str, Floats]:
    """By name, stage probabilities shifted so that the healthy nights have the usual shares."""
    odds = {name: _SHARPENING * _logits(measures, teachers) for name, measures in nights.items()}
    healthy = np.concatenate([odds[name] for name in sorted(healthy_names() & odds.keys())])
    shift = np.zeros(len(_HEALTHY_SHARES))
    for _ in range(_ROUNDS):
        shift += np.log(_HEALTHY_SHARES / np.exp(normalised(healthy + shift)).mean(axis=0))
    labels = {}
    for name, measures in nights.items():
        has_heart = np.isfinite(measures.heart["level"])[:, None]
        labels[name] = (np.exp(normalised(odds[name] + shift)) * has_heart).astype(np.float32)
    return labels


def _logits(measures: EpochMeasures, teachers: Weights) -> Floats:
    return logits(teachers, np.concatenate([*network_inputs(measures, live=False).values()]).T)
