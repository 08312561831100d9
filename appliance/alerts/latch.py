"""Turn a noisy yes or no into an alert that neither repeats nor flaps."""

from dataclasses import dataclass, field

# A turn in bed hides the heart rate for a moment, which is no reason to start counting again.
_UNKNOWN_FORGIVEN_S = 90


@dataclass
class Latch:
    start_after_s: float
    """How long the condition must hold."""
    end_after_s: float
    """How long it must then be gone, or unknown."""
    active: bool = field(default=False, init=False)
    _first_s: float | None = field(default=None, init=False)
    _last_s: float = field(default=0.0, init=False)

    def observe(self, clock_s: float, holds: bool | None) -> None:
        """`holds` is None when the signal cannot tell."""
        if holds:
            self._first_s = clock_s if self._first_s is None else self._first_s
            self._last_s = clock_s
            self.active |= clock_s - self._first_s >= self.start_after_s
            return
        gone_s = clock_s - self._last_s
        if holds is not None or gone_s > _UNKNOWN_FORGIVEN_S:
            self._first_s = None
        if self.active and gone_s >= self.end_after_s:
            self.reset()

    def reset(self) -> None:
        self.active, self._first_s = False, None
