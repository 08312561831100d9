"""Agreement with polysomnography, printed as Markdown."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from benchmarks.stages.agreement import STAGES, Pair, confusion, kappa, three_stages, wake_found
from staging.arrays import Floats, Ints
from staging.stages import EPOCH_S, Stage, is_asleep

_EPOCH_MIN = EPOCH_S / 60
_RESAMPLES = 2000

AGREEMENT_COLUMNS = (
    "κ, four stages (95 % interval)",
    "κ, three stages",
    "Wake found",
    "Bias of total sleep",
    "Largest error in a share",
)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (columns, ["---"] * len(columns), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def agreement_cells(pairs: Sequence[Pair]) -> list[str]:
    """The cells under `AGREEMENT_COLUMNS`. Shares are of the time asleep, over all nights."""
    nightly = np.array([confusion([pair]) for pair in pairs])
    matrix = nightly.sum(axis=0)
    draws = np.random.default_rng(0).integers(len(pairs), size=(_RESAMPLES, len(pairs)))
    low, high = np.quantile([kappa(nightly[draw].sum(axis=0)) for draw in draws], [0.025, 0.975])
    truth, ours = matrix.sum(axis=1)[1:], matrix.sum(axis=0)[1:]
    return [
        f"{kappa(matrix):.3f} ({low:.2f} to {high:.2f})",
        f"{kappa(three_stages(matrix)):.3f}",
        f"{100 * wake_found(matrix):.0f} %",
        f"{(ours.sum() - truth.sum()) * _EPOCH_MIN / len(pairs):+.0f} min",
        f"{100 * np.abs(ours / ours.sum() - truth / truth.sum()).max():.1f} points",
    ]


def print_confusion(pairs: Sequence[Pair]) -> None:
    rows = [
        [stage.label, *(f"{count} ({count / row.sum():.0%})".replace("%", " %") for count in row)]
        for stage, row in zip(STAGES, confusion(pairs), strict=True)
    ]
    print_table(["Scored as ↓, estimated as →", *(stage.label for stage in STAGES)], rows)


def print_limits_of_agreement(pairs: Sequence[Pair]) -> None:
    """Over the epochs that both scored, and the nights in which both have the measure."""
    rows = []
    for name, measure in _MEASURES.items():
        values = np.array([[measure(side) for side in _both_scored(*pair)] for pair in pairs])
        truth, ours = values[np.isfinite(values).all(axis=1)].T
        bias, reach = np.mean(ours - truth), 1.96 * np.std(ours - truth, ddof=1)
        limits = f"{bias - reach:+.0f} to {bias + reach:+.0f}"
        rows.append([name, len(truth), f"{truth.mean():.0f}", f"{bias:+.1f}", limits])
    print_table(["Measure", "Nights", "Mean", "Bias", "95 % limits of agreement"], rows)


def print_calibration(pairs: Sequence[Pair], confidences: Sequence[Floats]) -> None:
    truth, ours = (np.concatenate(side) for side in zip(*pairs, strict=True))
    scored = np.maximum(truth, ours) < Stage.ABSENT
    right, confidence = (truth == ours)[scored], np.concatenate(confidences)[scored]
    rows = []
    for low, high in ((0, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1)):
        inside = (confidence > low) & (confidence <= high)
        shares = (f"{100 * share:.0f} %" for share in (inside.mean(), right[inside].mean()))
        rows.append([f"{low} to {high}", *shares])
    print_table(["Confidence", "Share of epochs", "Right"], rows)


def _both_scored(truth: Ints, ours: Ints) -> Pair:
    scored = np.maximum(truth, ours) < Stage.ABSENT
    return truth[scored], ours[scored]


def _minutes_until(found: np.ndarray) -> float:
    return float(found.argmax()) * _EPOCH_MIN if found.any() else np.nan


def _share_pct(stage: Stage) -> Callable[[Ints], float]:
    def share_pct(stages: Ints) -> float:
        asleep = stages[is_asleep(stages)]
        return 100 * float(np.mean(asleep == stage)) if len(asleep) else np.nan

    return share_pct


_MEASURES: dict[str, Callable[[Ints], float]] = {
    "Total sleep, min": lambda stages: is_asleep(stages).sum() * _EPOCH_MIN,
    "Sleep efficiency, %": lambda stages: 100 * is_asleep(stages).mean(),
    "Sleep latency, min": lambda stages: _minutes_until(is_asleep(stages)),
    "REM latency, min": lambda stages: (
        _minutes_until(stages == Stage.REM) - _minutes_until(is_asleep(stages))
    ),
    "Wake after sleep onset, min": lambda stages: (
        np.sum(stages == Stage.WAKE) * _EPOCH_MIN - _minutes_until(is_asleep(stages))
    ),
    "Stage changes": lambda stages: np.count_nonzero(np.diff(stages)),
    "REM, % of sleep": _share_pct(Stage.REM),
    "Light, % of sleep": _share_pct(Stage.LIGHT),
    "Deep, % of sleep": _share_pct(Stage.DEEP),
}
