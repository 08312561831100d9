"""A natural cubic spline in numpy, since importing scipy takes longer than a night's analysis."""

import numpy as np

from staging.arrays import Floats

# Each sweep at least halves the error, because the system is diagonally dominant.
_SWEEPS = 16


def cubic_spline(knot_s: Floats, values: Floats, time_s: Floats) -> Floats:
    """The spline through two or more strictly rising knots, read at times between them."""
    step_s = np.diff(knot_s)
    slope = np.diff(values) / step_s
    bend = _second_derivatives(step_s, slope)
    piece = np.clip(np.searchsorted(knot_s, time_s, side="right") - 1, 0, len(step_s) - 1)
    since_s, width_s = time_s - knot_s[piece], step_s[piece]
    bow = bend[piece] * (2 * width_s - since_s) + bend[piece + 1] * (width_s + since_s)
    curve: Floats = values[piece] + since_s * (
        slope[piece] - bow * (width_s - since_s) / (6 * width_s)
    )
    return curve


def _second_derivatives(step_s: Floats, slope: Floats) -> Floats:
    before_s, after_s = step_s[:-1], step_s[1:]
    turn, diagonal = 6 * np.diff(slope), 2 * (before_s + after_s)
    bend = np.zeros(len(step_s) + 1)
    for _ in range(_SWEEPS):
        bend[1:-1] = (turn - before_s * bend[:-2] - after_s * bend[2:]) / diagonal
    return bend
