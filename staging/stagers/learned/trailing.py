"""Look-backs for the measures, which must never see past the end of their own epoch."""

import numpy as np

from staging.arrays import Bools, Floats, window_mean
from staging.autonomic.spans import Spans
from staging.stages import EPOCH_S

Measures = dict[str, Floats]
"""By name, one value per epoch. NaN is unknown."""


def earlier(values: Floats, steps: int) -> Floats:
    """Each row replaced by the one `steps` before it."""
    return np.concatenate([np.full((steps, *values.shape[1:]), np.nan), values])[: len(values)]


def trailing_mean(values: Floats | Bools, count: int, least: int = 1) -> Floats:
    return window_mean(values.astype(np.float64), count - 1, 0, least)


def trailing_spans(seconds: int, length_s: int) -> Spans:
    end_s = Spans.every(EPOCH_S, seconds).end_s
    return Spans(end_s - length_s, end_s)


def row_quantiles(rows: Floats, shares: tuple[float, ...]) -> Floats:
    """For each share, that quantile of each row's known values. Far quicker than numpy's own."""
    last = np.maximum(np.isfinite(rows).sum(axis=1) - 1, 0)
    places = np.round(np.outer(shares, last)).astype(np.intp)
    quantiles: Floats = np.sort(rows, axis=1)[np.arange(len(rows)), places]
    return quantiles
