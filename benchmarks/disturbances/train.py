"""Train the shipped network again: `python -m benchmarks.disturbances.train`. Needs torch."""

from pathlib import Path

import numpy as np
import torch
from torch import nn

from benchmarks.disturbances.nights import ScoredNight, apnoea_nights, staged_nights, weakened
from staging.arrays import Floats
from staging.disturbances import network
from staging.disturbances.features import FEATURES, STEP_S, rhythm_features
from staging.disturbances.network import LAYERS, MODEL_FILE, Network
from staging.intervals import Intervals

SEED = 0
_WIDTH = 20
_STEPS = 1200
_BATCH = 32
_CROP_MIN = 30
_VERSIONS = 6
_ROWS_PER_MIN = 60 // STEP_S

Example = tuple[Floats, Floats]


class _Model(nn.Module):
    """The same network as `Network.log_odds`."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleList(
            nn.Conv1d(
                _WIDTH if number else FEATURES,
                _WIDTH,
                layer.taps,
                dilation=layer.dilation,
                padding=layer.taps // 2 * layer.dilation,
            )
            for number, layer in enumerate(LAYERS)
        )
        self.readout = nn.Linear(_WIDTH, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        state = features.transpose(1, 2)
        for number, (layer, convolve) in enumerate(zip(LAYERS, self.layers, strict=True)):
            change = nn.functional.dropout1d(convolve(state).relu(), 0.1, self.training)
            state = state + change if number else change
            if layer.pool > 1:
                state = nn.functional.avg_pool1d(state, layer.pool)
        return self.readout(state.transpose(1, 2))[..., 0]

    def exported(self) -> Network:
        weights = {"readout": self.readout.weight[0], "readout_bias": self.readout.bias}
        for number, convolve in enumerate(self.layers):
            weights[f"kernel{number}"] = convolve.weight.permute(2, 1, 0)
            weights[f"bias{number}"] = convolve.bias
        return Network({name: value.detach().numpy().copy() for name, value in weights.items()})


def train(nights: list[ScoredNight]) -> Network:
    torch.set_num_threads(1)
    torch.manual_seed(SEED)
    rng = np.random.default_rng(SEED)
    examples = [_versions(night, rng) for night in nights]
    # Someone with four nights counts for two people, not four.
    people = [night.person for night in nights]
    chance = np.array([people.count(person) ** -0.5 for person in people])
    chance *= [len(night.disturbed) ** 0.5 for night in nights]
    model = _Model()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=_STEPS)
    for _ in range(_STEPS):
        chosen = rng.choice(len(nights), _BATCH, p=chance / chance.sum())
        crops = [_crop(examples[at][rng.integers(_VERSIONS)], rng) for at in chosen]
        features, labels = (torch.tensor(np.stack(part)) for part in zip(*crops, strict=True))
        log_odds = model(features).reshape(_BATCH, _CROP_MIN, 2).mean(dim=2)
        scored = labels.isfinite()
        loss = nn.functional.binary_cross_entropy_with_logits(log_odds[scored], labels[scored])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return model.exported()


def _versions(night: ScoredNight, rng: np.random.Generator) -> list[Example]:
    """The night as it is, then as other hearts and other sensors might have given it."""
    beats = night.vitals().beats
    versions = [(rhythm_features(beats, night.epochs), night.disturbed.astype(np.float32))]
    for _ in range(_VERSIONS - 1):
        pace = np.exp(rng.uniform(-0.25, 0.15))
        minutes = int(len(night.disturbed) * pace)
        labels = night.disturbed[((np.arange(minutes) + 0.5) / pace).astype(int)]
        paced = Intervals(beats.time_s * pace, beats.interval_s * pace, beats.quality)
        weak = weakened(paced, 0.012 * rng.random() ** 2, 0.5 * rng.random() ** 2, rng)
        versions.append((rhythm_features(weak, 2 * minutes), labels.astype(np.float32)))
    return versions


def _crop(example: Example, rng: np.random.Generator) -> Example:
    features, labels = example
    first = rng.integers(len(labels) - _CROP_MIN)
    rows = features[first * _ROWS_PER_MIN : (first + _CROP_MIN) * _ROWS_PER_MIN].copy()
    # Age and medicines shrink all of a heart's variability together.
    log_gain = rng.normal(-0.1, 0.3)
    rows[:, 0] = np.arcsinh(np.sinh(rows[:, 0]) * np.exp(log_gain))
    rows[:, 3] += log_gain + rng.normal(0, 0.2)
    return rows, labels[first : first + _CROP_MIN]


def main() -> None:
    path = Path(network.__file__).with_name(MODEL_FILE)
    np.savez_compressed(path, **train(apnoea_nights() + staged_nights()).weights)
    print(f"Wrote {path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
