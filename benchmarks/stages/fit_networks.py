"""Train an ensemble of networks with torch, and hand it over as numpy arrays."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch.nn import functional

from benchmarks.stages.datasets import BEATS
from benchmarks.stages.examples import Batch, Example, draw_batch
from benchmarks.stages.torch_network import Network
from staging.arrays import Floats

_LEARNING_RATE = 6e-3
_WEIGHT_DECAY = 0.1


def fit_ensemble(
    examples: Mapping[str, Sequence[Example]], live: bool, steps: int, seeds: Sequence[int]
) -> dict[str, Floats]:
    """One member for each seed."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # fading gradients would otherwise double the time
    members = [_fit(examples, live, steps, seed).arrays() for seed in seeds]
    return {name: np.stack([member[name] for member in members]) for name in members[0]}


def _fit(examples: Mapping[str, Sequence[Example]], live: bool, steps: int, seed: int) -> Network:
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    network = Network(draw_batch(examples, rng).inputs.shape[2], live)
    # The patients' odd stage shares go into this offset, which is thrown away after training.
    # Otherwise the network would take single beats, which only they have, for a sign of wake.
    offset = torch.zeros(4, requires_grad=len(examples) > 1)
    groups = [{"params": network.parameters()}, {"params": [offset], "weight_decay": 0}]
    optimiser = torch.optim.AdamW(groups, weight_decay=_WEIGHT_DECAY, fused=True)
    rates = [_LEARNING_RATE, 3 * _LEARNING_RATE]
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rates, steps, pct_start=0.15)
    for _ in range(steps):
        optimiser.zero_grad()
        _loss(network, offset, draw_batch(examples, rng)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return network.eval()


def _loss(network: Network, offset: torch.Tensor, batch: Batch) -> torch.Tensor:
    inputs, targets, inside = map(torch.from_numpy, (batch.inputs, batch.targets, batch.inside))
    patients = torch.tensor([source == BEATS for source in batch.sources])[:, None, None]
    logits = network(inputs, inside) + offset * patients
    return -(targets.mT * functional.log_softmax(logits.mT, dim=1)).sum() / targets.sum()
