"""A small convolutional network over the heart's rhythm, run with numpy."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from staging.arrays import Floats


class Layer(NamedTuple):
    taps: int
    dilation: int = 1
    pool: int = 1
    """How many steps are averaged into one afterwards."""


# From steps of 2 s to 6 s, where single cycles show, and then to 30 s, where runs of them do.
LAYERS = (
    Layer(7, pool=3),
    Layer(3),
    Layer(3, dilation=2),
    Layer(3, dilation=4),
    Layer(3, dilation=6, pool=5),
    Layer(3),
    Layer(3, dilation=3),
    Layer(3, dilation=6),
)
MODEL_FILE = "model.npz"


@dataclass(frozen=True)
class Network:
    weights: dict[str, Floats]
    """`kernel0`, `bias0` and so on for the layers, then `readout` and `readout_bias`."""

    def log_odds(self, features: Floats) -> Floats:
        """For each epoch, the log odds that it lies in a disturbed minute."""
        state = features
        for number, layer in enumerate(LAYERS):
            kernel, bias = self.weights[f"kernel{number}"], self.weights[f"bias{number}"]
            change = np.maximum(_convolve(state, kernel, layer.dilation) + bias, 0)
            state = state + change if number else change
            state = state.reshape(-1, layer.pool, state.shape[1]).mean(axis=1)
        log_odds: Floats = state @ self.weights["readout"] + self.weights["readout_bias"]
        return log_odds


@cache
def shipped_network() -> Network:
    with (files(__package__) / MODEL_FILE).open("rb") as file, np.load(file) as weights:
        return Network(dict(weights))


def _convolve(state: Floats, kernel: Floats, dilation: int) -> Floats:
    reach = len(kernel) // 2 * dilation
    padded = np.pad(state, ((reach, reach), (0, 0)))
    taps = [padded[tap * dilation :][: len(state)] for tap in range(len(kernel))]
    return np.concatenate(taps, axis=1) @ kernel.reshape(-1, kernel.shape[2])
