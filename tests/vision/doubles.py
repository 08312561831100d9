"""Cameras for tests: picamera2 for this process or another one, and OpenCV's V4L2 capture."""

import os
import threading
import time
from pathlib import Path

import cv2
import numpy as np

MODULES = Path(__file__).parent / "modules"
ROOT = Path(__file__).resolve().parents[2]


def camera_env(stall_after_frames=None, missing=False, **settings):
    """Variables for a process that finds the double of picamera2. See it for the settings."""
    settings |= {"stall_after_frames": stall_after_frames, "missing": missing or None}
    variables = {
        f"FAKE_CAMERA_{name.upper()}": str(value)
        for name, value in settings.items()
        if value is not None
    }
    return {"PYTHONPATH": os.pathsep.join([str(MODULES), str(ROOT)]), **variables}


class FakeCapture:
    """A webcam that sends 640×480 at 30 frames a second, whatever it is asked for."""

    def __init__(self, plugged_in=True, frames=10**9, then_hangs=False):
        self.plugged_in, self.frames, self.then_hangs = plugged_in, frames, then_hangs
        self.grabbed = self.decoded = 0
        self.released, self.unstuck = threading.Event(), threading.Event()
        self._image = np.random.default_rng(0).integers(60, 120, (480, 640, 3), dtype=np.uint8)

    def __call__(self, number, backend):
        assert backend == cv2.CAP_V4L2
        return self

    def isOpened(self):  # noqa: N802
        return self.plugged_in

    def set(self, setting, value):
        return False

    def grab(self):
        if self.grabbed >= self.frames:
            if self.then_hangs:
                self.unstuck.wait()
            return False
        time.sleep(1 / 30)
        self.grabbed += 1
        return True

    def retrieve(self):
        self.decoded += 1
        return True, self._image.copy()

    def release(self):
        self.released.set()
