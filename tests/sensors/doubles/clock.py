"""Simulated time, so that a test of the sampler neither waits nor depends on the machine's load."""

import random
import time


class Clock:
    """Takes the place of the monotonic clock. It moves only in `sleep`, which wakes a bit late."""

    def __init__(self, monkeypatch, start_s=1000.0):
        self.start_s = self.now_s = start_s
        self.mean_lateness_s = 0.0001
        self._random = random.Random(4)
        self._plan = []
        monkeypatch.setattr(time, "monotonic", lambda: self.now_s)
        monkeypatch.setattr(time, "sleep", self.sleep)

    def at(self, elapsed_s, action):
        self._plan.append((self.start_s + elapsed_s, action))
        self._plan.sort(key=lambda step: step[0])

    def sleep(self, duration_s):
        self.now_s += duration_s + self._random.expovariate(1 / self.mean_lateness_s)
        while self._plan and self._plan[0][0] <= self.now_s:
            self._plan.pop(0)[1]()


def wait_until(condition, timeout_s=60, step_s=0.01):
    """For tests that do run in real time."""
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(step_s)
