"""Cut series into the stretches in which they stay the same."""

from functools import reduce
from itertools import pairwise

import numpy as np

from staging.arrays import Ints


def stretches(*series: Ints) -> list[tuple[int, int]]:
    """The start and the exclusive end of each stretch in which none of the series changes."""
    count = len(series[0])
    changes = reduce(np.logical_or, (values[1:] != values[:-1] for values in series))
    return list(pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), count])) if count else []
