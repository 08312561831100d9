"""What the doubles sense and how they fail, kept in files so that a test can change both while
another process runs."""

import json
import math
import os
import random
import time
from array import array
from pathlib import Path

FOLDER_VARIABLE = "SLEEPMAT_BENCH"
REREAD_S = 0.05


class World:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.chips = {}
        """The doubles by their place. They keep their state when a port is closed."""
        self._path = self.folder / "settings.json"
        self._settings, self._text, self._read_s = {}, b"", -math.inf
        self._tape, self._tape_name = array("f"), None
        self._random = random.Random(1)

    def __getitem__(self, key):
        return self.settings()[key]

    def settings(self):
        """Kept cheap, since the benchmark counts the doubles' work against the recorder."""
        if abs(time.monotonic() - self._read_s) > REREAD_S:
            self.reread()
        return self._settings

    def reread(self):
        with self._path.open("rb", buffering=0) as file:
            text = file.read()
        if text != self._text:
            self._settings, self._text = json.loads(text), text
        self._read_s = time.monotonic()

    def level(self, time_s, input_number=0):
        """The sensor's output, from 0 to 1 of the converter's range."""
        now = self.settings()
        if (stuck := now["stuck_at"]) is not None:
            return stuck
        swing = self._played(now["tape"], time_s) if now["tape"] else _sleeper(time_s)
        hum = now["hum"] * math.sin(2 * math.pi * now["mains_hz"] * time_s)
        noise = now["noise"] and self._random.gauss(0, now["noise"])
        return min(1.0, max(0.0, 0.3 + 0.05 * input_number + now["gain"] * swing + hum + noise))

    def _played(self, tape, time_s):
        if tape["name"] != self._tape_name:
            self._tape = array("f", (self.folder / tape["name"]).read_bytes())
            self._tape_name = tape["name"]
        position = (time_s - tape["start_s"]) * tape["rate_hz"]
        at, length = int(position), len(self._tape)
        before, after = self._tape[at % length], self._tape[(at + 1) % length]
        return before + (after - before) * (position % 1)


def _sleeper(time_s):
    """15 breaths and 60 beats a minute."""
    since_beat_s = time_s % 1
    beat = math.exp(-8 * since_beat_s) * math.sin(2 * math.pi * 7 * since_beat_s)
    return math.sin(2 * math.pi * time_s / 4) + 0.2 * beat


_worlds = {}


def world():
    folder = os.environ[FOLDER_VARIABLE]
    if folder not in _worlds:
        _worlds[folder] = World(folder)
    return _worlds[folder]
