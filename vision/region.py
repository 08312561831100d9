"""Find the cells that rise and fall together, and join them into one breathing signal."""

import numpy as np

from staging.arrays import Bools, Floats
from vision.cells import COLUMNS, ROWS, blurred

_MEMORY_S = 45
_BAND_HZ = (0.12, 0.6)
_SHAPE = (2, ROWS, COLUMNS)
_SIGNALS = 2 * ROWS * COLUMNS
_TINY = 1e-9
_BLACK_SQUARES = np.broadcast_to(np.indices((ROWS, COLUMNS)).sum(axis=0) % 2, _SHAPE).ravel()
_HALVES = np.stack([_BLACK_SQUARES, 1 - _BLACK_SQUARES])


class BreathingRegion:
    """The leading principal component of the cells' recent shifts, in the band of breathing.

    The black and the white squares of a chessboard give a signal each. Breathing shows in both
    and noise differs between them, which is how an empty bed is told from a faint breath.
    """

    def __init__(self, rate_hz: float) -> None:
        self._frames_per_update = round(rate_hz)
        self._slow, self._fast = 1 - np.exp(-2 * np.pi * np.array(_BAND_HZ) / rate_hz)
        self._filter = np.zeros((3, _SIGNALS))
        self._history = np.zeros((round(_MEMORY_S * rate_hz), _SIGNALS), dtype=np.float32)
        self._frames = 0
        self._component: Floats = np.full(_SIGNALS, _SIGNALS**-0.5)
        self._weights: Floats = _HALVES * (2 / _SIGNALS)

    def follow(self, shift_px: Floats) -> Floats:
        """The region's shift in pixels as each half sees it, by weights from earlier frames."""
        shifts = shift_px.ravel()
        halves: Floats = self._weights @ shifts
        self._history[self._frames % len(self._history)] = self._band_passed(shifts)
        self._frames += 1
        if self._frames % self._frames_per_update == 0:
            self._learn(self._history[: self._frames])
        return halves

    @property
    def cells(self) -> Bools:
        """The cells that count most."""
        share = (self._component**2).reshape(_SHAPE).max(axis=0)
        chosen: Bools = share > 0.5 * share.max()
        return chosen

    def _band_passed(self, shifts: Floats) -> Floats:
        once, twice, level = self._filter
        once += self._fast * (shifts - once)
        twice += self._fast * (once - twice)
        level += self._slow * (twice - level)
        band: Floats = twice - level
        return band

    def _learn(self, history: Floats) -> None:
        # Each cell has one vote, and no moment more than a usual one, so that neither a blinking
        # light nor a turn can take the region over.
        size = np.abs(history).mean(axis=1, keepdims=True) + _TINY
        calm = history * np.minimum(1, np.median(size) / size) ** 2
        spread = np.sqrt((calm**2).mean(axis=0))
        spread += 0.1 * spread.mean() + _TINY
        votes = calm / spread
        component = self._component.astype(np.float32)
        for _ in range(3):
            component = _smoothed((votes @ component) @ votes) + _TINY
            component /= np.linalg.norm(component)
        self._component = component
        weights = component * np.abs(component) / spread
        # Scaled so that the result is the shift of a typical cell of the region.
        pattern = component * spread
        typical = np.average(np.abs(pattern), weights=component**2)
        self._weights = _HALVES * weights * (2 * typical / (weights @ pattern))


def _smoothed(component: Floats) -> Floats:
    """Neighbouring cells move alike, and noise does not."""
    return np.stack([blurred(direction, 0.9) for direction in component.reshape(_SHAPE)]).ravel()
