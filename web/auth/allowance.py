"""How often one client may do something."""

import math
import threading
import time
from collections.abc import Callable

from werkzeug.exceptions import TooManyRequests

_MOST_CLIENTS = 4096


class Allowance:
    """`count` uses at once, which come back evenly over `period_s`."""

    def __init__(
        self, count: int, period_s: float, now_s: Callable[[], float] = time.monotonic
    ) -> None:
        self._period_s = period_s
        self._cost_s = period_s / count
        self._now_s = now_s
        self._whole_again_at_s: dict[str, float] = {}
        self._changing = threading.Lock()

    def spend(self, client: str) -> None:
        """Raise TooManyRequests if the client has no use left."""
        with self._changing:
            now_s = self._now_s()
            debt_s = max(0.0, self._whole_again_at_s.get(client, now_s) - now_s) + self._cost_s
            if debt_s > self._period_s + self._cost_s / 1000:
                wait_s = math.ceil(debt_s - self._period_s)
                message = f"Too many attempts. Try again in {wait_s} seconds."
                raise TooManyRequests(message, retry_after=wait_s)
            self._whole_again_at_s.pop(client, None)
            self._whole_again_at_s[client] = now_s + debt_s
            if len(self._whole_again_at_s) > _MOST_CLIENTS:
                del self._whole_again_at_s[next(iter(self._whole_again_at_s))]

    def refund(self, client: str) -> None:
        with self._changing:
            if client in self._whole_again_at_s:
                self._whole_again_at_s[client] -= self._cost_s
