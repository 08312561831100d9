"""Frames in, three motion channels out."""

import math

import cv2
import numpy as np

from staging.arrays import Floats, unknown
from staging.recording import Channel, Kind
from vision.cells import PICTURE_SIZE, cell_means, resized
from vision.change import ChangeDetector
from vision.frames import Image
from vision.region import BreathingRegion
from vision.shift import ShiftMeter

CHANNELS = (
    ("camera movement", Kind.CAMERA_MOVEMENT, "%"),
    ("camera breath 1", Kind.CAMERA_BREATHING, "px"),
    ("camera breath 2", Kind.CAMERA_BREATHING, "px"),
)
_LONGEST_BRIDGE_S = 0.7
_VISIBLE_GREYS = (4, 250)
_LEAST_VISIBLE_SHARE = 0.1


def to_picture(image: Image) -> Floats:
    """A grey or BGR frame of any size, as the grey picture that is measured."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image
    return resized(grey.astype(np.float32), PICTURE_SIZE)


class MotionTracker:
    """Measures pictures that come at about `rate_hz`, and lays the results on an even grid."""

    def __init__(self, rate_hz: float) -> None:
        self.region = BreathingRegion(rate_hz)
        self._rate_hz = rate_hz
        self._changes = ChangeDetector(rate_hz)
        self._shifts = ShiftMeter(rate_hz)
        self._last: tuple[float, Floats] | None = None
        self._rows: list[Floats] = []
        self._next_slot = 0

    @property
    def waiting_s(self) -> float:
        """How much `take` would return."""
        return len(self._rows) / self._rate_hz

    def add(self, time_s: float, picture: Floats) -> None:
        if self._last is None:
            self._next_slot = math.ceil(time_s * self._rate_hz)
            self._last = (time_s - 1 / self._rate_hz, unknown(len(CHANNELS)))
        last_s, last = self._last
        if time_s <= last_s:
            return
        values = self._measure(picture)
        if time_s - last_s > _LONGEST_BRIDGE_S:
            last = unknown(len(CHANNELS))
        while (slot_s := self._next_slot / self._rate_hz) <= time_s + 1e-6:
            share = (slot_s - last_s) / (time_s - last_s)
            row = values.copy() if share > 0.999 else last + share * (values - last)
            # Blending would spread one frame's flash of movement over two.
            if np.isfinite(row[0]):
                row[0] = values[0] if share > 0.5 else last[0]
            self._rows.append(row)
            self._next_slot += 1
        self._last = (time_s, values)

    def take(self) -> tuple[float, tuple[Channel, ...]]:
        """The time of the first sample not yet taken, and the channels from there on."""
        rows = np.array(self._rows, dtype=np.float32).reshape(-1, len(CHANNELS))
        self._rows = []
        channels = tuple(
            Channel(name, kind, self._rate_hz, samples.copy(), unit)
            for (name, kind, unit), samples in zip(CHANNELS, rows.T, strict=True)
        )
        return (self._next_slot - len(rows)) / self._rate_hz, channels

    def _measure(self, picture: Floats) -> Floats:
        change = self._changes.compare(picture)
        halves = self.region.follow(self._shifts.measure(picture, change))
        grey = cell_means(picture)
        darkest, palest = _VISIBLE_GREYS
        if ((grey > darkest) & (grey < palest)).mean() < _LEAST_VISIBLE_SHARE:
            return unknown(len(CHANNELS))
        return np.array([change.moving_pct, *halves])
