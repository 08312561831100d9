"""Tell a press from a hold."""

from enum import Enum, auto

HOLD_S = 2.0


class Gesture(Enum):
    PRESS = auto()
    HOLD = auto()


class Button:
    """Takes the polled level. Polls lie further apart than a contact bounces, so none is seen."""

    def __init__(self) -> None:
        # A button that is down from the start is stuck or miswired, and must not pause recording.
        self._spent = True
        self._down_since_s: float | None = None

    def update(self, down: bool, now_s: float) -> Gesture | None:
        if not down:
            pressed = self._down_since_s is not None and not self._spent
            self._down_since_s, self._spent = None, False
            return Gesture.PRESS if pressed else None
        if self._down_since_s is None:
            self._down_since_s = now_s
        if not self._spent and now_s - self._down_since_s >= HOLD_S:
            self._spent = True
            return Gesture.HOLD
        return None
