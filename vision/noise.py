"""How much each cell changes from frame to frame when nothing moves."""

from collections import deque

import numpy as np

from staging.arrays import Floats
from vision.cells import COLUMNS, ROWS

_MEMORY_S = 40
_UPDATE_S = 2
_LEAST_GREYS = 0.1
_COMMON_RISE = 6.0
_SLOW_RISE = 2.0


class NoiseFloor:
    def __init__(self, rate_hz: float) -> None:
        self.energy: Floats = np.zeros((ROWS, COLUMNS))
        """The mean square change of log brightness to expect in the latest frame."""
        self._history: deque[Floats] = deque(maxlen=round(_MEMORY_S * rate_hz))
        self._frames_per_update = round(_UPDATE_S * rate_hz)
        self._frames = 0
        self._usual: Floats = np.zeros((2, ROWS, COLUMNS))

    def forget(self) -> None:
        self._history.clear()
        self._frames = 0

    def update(self, energy: Floats, brightness: Floats) -> None:
        calm = energy
        if self._frames > self._frames_per_update:
            # The floor rises only slowly, or a long spell of tossing would pass for noise.
            calm = np.minimum(energy, _SLOW_RISE * self.energy)
        # Noise stays the same in grey levels when the light changes, and the same in proportion
        # when the camera's gain does. Whichever gives more is expected.
        self._history.append(np.stack([calm, calm * brightness**2]))
        self._frames += 1
        if self._frames < self._frames_per_update or self._frames % self._frames_per_update == 0:
            middle = len(self._history) // 2
            self._usual = np.partition(np.array(self._history), middle, axis=0)[middle]
        proportional, greys = self._usual
        usual = np.maximum(proportional, np.maximum(greys, _LEAST_GREYS**2) / brightness**2)
        # Compression renews the noise of the whole picture in some frames, and hardly in others.
        self.energy = usual * min(max(float(np.median(energy / usual)), 1), _COMMON_RISE)
