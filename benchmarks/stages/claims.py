"""What the patents claim of their own indices, tested on `staged-beats`."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from benchmarks.stages.datasets import Record, chest_breathing
from staging.arrays import Bools, Floats, window_mean
from staging.autonomic.amssd import amssd_ms2
from staging.autonomic.spans import Spans
from staging.autonomic.spectra import HF_HZ, interval_spectra
from staging.autonomic.time_domain import time_domain
from staging.delta import HF_HZ as P1_HF_HZ
from staging.delta import breathing_hf_peak, estimate_delta, hf_share
from staging.stages import EPOCH_S, Stage, is_asleep
from staging.vitals.breaths import breathing_vitals

_LEAST_DEEP_EPOCHS = 20
_SMOOTHING_EPOCHS = 5


def print_claims(records: Sequence[Record]) -> None:
    _print_delta(records)
    _print_amssd(records)
    for record in records:
        if chest_breathing(record.name) is not None:
            _print_hf_sources(record)


def _print_delta(records: Sequence[Record]) -> None:
    """There is no EEG here, so the smoothed share of deep epochs stands in for the δ ratio."""
    nights = [each for each in records if np.sum(each.stages == Stage.DEEP) >= _LEAST_DEEP_EPOCHS]
    print(f"Median (range) over the {len(nights)} nights with 10 min of deep sleep or more")
    found: dict[str, list[float]] = {}
    for night in nights:
        delta, deep = estimate_delta(night.vitals), night.stages == Stage.DEEP
        deep_share = window_mean(1.0 * deep, _SMOOTHING_EPOCHS, _SMOOTHING_EPOCHS)
        for name, values in (("P1", delta.p1), ("P2", delta.p2), ("S", delta.p3_heart)):
            found.setdefault(f"{name}, r with deep sleep", []).append(_r(values, deep_share))
            found.setdefault(f"{name}, AUC", []).append(_auc(values, deep, night.stages < 4))
    _print_spreads(found)


def _print_amssd(records: Sequence[Record]) -> None:
    print(f"r with HF power per minute, median (range) over {len(records)} nights")
    found: dict[str, list[float]] = {"aMSSD": [], "MSSD": []}
    for record in records:
        beats, minutes = record.vitals.beats, Spans.every(60, record.vitals.seconds)
        hf_ms2 = interval_spectra(beats, minutes).power(HF_HZ)
        found["aMSSD"].append(_r(amssd_ms2(beats, minutes), hf_ms2))
        found["MSSD"].append(_r(time_domain(beats, minutes).rmssd_ms ** 2, hf_ms2))
    _print_spreads(found)


def _print_hf_sources(record: Record) -> None:
    print(f"AUC of P1 for NREM sleep against wake and REM in {record.name}, by the source of HF")
    breathing = breathing_vitals(chest_breathing(record.name), record.vitals.seconds)
    spans = Spans.every(EPOCH_S, record.vitals.seconds, 120)
    heart = interval_spectra(record.vitals.beats, spans)
    peaks = {
        "breathing wave": breathing_hf_peak(breathing, spans),
        "breath intervals": interval_spectra(breathing.breaths, spans).peak(P1_HF_HZ),
        "beat intervals": heart.peak(P1_HF_HZ),
    }
    nrem = is_asleep(record.stages) & (record.stages != Stage.REM)
    for source, peak in peaks.items():
        p1 = window_mean(hf_share(peak, heart), _SMOOTHING_EPOCHS, _SMOOTHING_EPOCHS)
        auc = _auc(p1, nrem, record.stages < Stage.ABSENT)
        print(f"  {source}: {auc:.2f}, median P1 {np.nanmedian(p1):.2f}")


def _print_spreads(found: dict[str, list[float]]) -> None:
    for name, values in found.items():
        print(f"  {name}: {np.median(values):.2f} ({min(values):.2f} to {max(values):.2f})")


def _r(first: Floats, second: Floats) -> float:
    known = np.isfinite(first + second)
    return float(np.corrcoef(first[known], second[known])[0, 1])


def _auc(values: Floats, positive: Bools, scored: Bools) -> float:
    known = scored & np.isfinite(values)
    high, low = values[known & positive], values[known & ~positive]
    return float(stats.mannwhitneyu(high, low).statistic / (len(high) * len(low)))
