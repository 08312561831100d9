"""Train the pace network: `python -m benchmarks.pace.train`. Seeded; needs torch."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.pace.signals import draw_stretch
from staging.intervals import Intervals
from staging.vitals.mat.pace_network import POOL_STEPS, RELATIVES, WEIGHTS_FILE, WIDTH
from staging.vitals.mat.periodicity import CUES, INTERVALS_S, STEP_S, periodicity_cues
from staging.vitals.mat.whiten import whiten

SEED = 0
STRETCHES = {12: 1600, 36: 2400, 120: 7200}
"""How many stretches of each length in seconds."""
PASSES = 14
BATCH_S = 1440


class PaceNetwork(nn.Module):
    """The twin of `staging.vitals.mat.pace_network`, for a batch of equally long stretches."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(CUES, WIDTH)
        self.place = nn.Parameter(torch.zeros(len(INTERVALS_S), WIDTH))
        self.now = nn.Linear(WIDTH, WIDTH, bias=False)
        self.wide = nn.Linear(WIDTH * (len(RELATIVES) + 4), 2 * WIDTH)
        self.back = nn.Linear(2 * WIDTH, WIDTH)
        self.last = nn.Linear(WIDTH, 1)
        self.direct = nn.Linear(2 * WIDTH, 1, bias=False)

    def forward(self, cues: torch.Tensor) -> torch.Tensor:
        local = torch.relu(self.first(cues) + self.place)
        pooled = local.unflatten(1, (-1, POOL_STEPS)).mean(2)
        near = functional.pad(pooled, (0, 0, 0, 0, 1, 1))
        near = (near[:, :-2] + near[:, 1:-1] + near[:, 2:]) / 3
        count = len(INTERVALS_S)
        padded = functional.pad(near, (0, 0, count, count))
        views = [padded[:, :, count + shift :][:, :, :count] for shift in RELATIVES]
        whole = pooled.sum(1, keepdim=True) / (pooled.shape[1] + 1)
        views += [pooled, whole, whole.amax(2, keepdim=True), near.amax(2, keepdim=True)]
        context = torch.relu(self.wide(torch.cat([view.expand_as(near) for view in views], -1)))
        hidden = torch.relu(self.now(local) + self.back(context).repeat_interleave(POOL_STEPS, 1))
        return (self.last(hidden) + self.direct(context).repeat_interleave(POOL_STEPS, 1))[..., 0]


def example(rng: np.random.Generator, seconds: int) -> tuple[np.ndarray, np.ndarray]:
    """Cues, and for each step the true interval as a distribution with "no heart" last."""
    stretch = draw_stretch(rng, seconds)
    cues = periodicity_cues(whiten(stretch.samples, stretch.top_hz))
    target = np.zeros((len(cues), len(INTERVALS_S) + 1), dtype=np.float16)
    if not len(stretch.beat_time_s):
        target[:, -1] = 1
        return cues.astype(np.float16), target
    beats = Intervals.between_events(stretch.beat_time_s)
    interval_s = np.interp(np.arange(-1, seconds + 2), beats.start_s + 0.5, beats.interval_s)
    interval_s = np.convolve(interval_s, np.ones(5) / 5, "valid")[::STEP_S]
    weight = np.exp(-0.5 * (np.log(interval_s[:, None] / INTERVALS_S) / 0.03) ** 2) + 1e-9
    target[:, :-1] = weight / weight.sum(axis=1, keepdims=True)
    return cues.astype(np.float16), target


def main() -> None:
    rng = np.random.default_rng(SEED)
    torch.manual_seed(SEED)
    torch.set_num_threads(1)
    batches = []
    for seconds, count in STRETCHES.items():
        size = BATCH_S // seconds
        for _ in range(count // size):
            cues, targets = zip(*(example(rng, seconds) for _ in range(size)), strict=True)
            batches.append((torch.from_numpy(np.stack(cues)), torch.from_numpy(np.stack(targets))))
    network = PaceNetwork()
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.01, PASSES * len(batches))
    for number in range(PASSES):
        total = 0.0
        for index in rng.permutation(len(batches)):
            cues, targets = batches[index]
            logits = functional.pad(network(cues.float()), (0, 1))
            loss = -(logits.log_softmax(-1) * targets).sum(-1).mean()
            optimizer.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimizer.step()
            schedule.step()
            total += loss.item()
        print(f"pass {number + 1}: loss {total / len(batches):.3f}", flush=True)
    np.savez(WEIGHTS_FILE, **{name: each.numpy() for name, each in network.state_dict().items()})


if __name__ == "__main__":
    main()
