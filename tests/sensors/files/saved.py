"""Small recordings, and ways to save and read them."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from sensors.files.options import ReadOptions
from sensors.files.read import read_recording

BERLIN = ZoneInfo("Europe/Berlin")
RATE_HZ = 50
EVENING = datetime(2025, 3, 14, 23, 59, 50, tzinfo=BERLIN)


def wave(time_s):
    return 1000 + 300 * np.sin(2 * np.pi * 0.25 * time_s) + 30 * np.sin(2 * np.pi * 1.1 * time_s)


TIME_S = np.arange(1000) / RATE_HZ
VALUES = wave(TIME_S).round(2)
RR_MS = np.random.default_rng(0).normal(950, 50, 300).round()


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows] if header else rows) + "\n"


def read(folder, content, companion=None, **options):
    path = folder / "saved.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    if companion is not None:
        (folder / "second.csv").write_text(companion)
        companion = folder / "second.csv"
    return read_recording(path, ReadOptions(**{"zone": BERLIN, **options}), companion)


def moments(time_s, start=EVENING):
    start = start.astimezone(ZoneInfo("UTC"))
    return [(start + timedelta(seconds=float(one))).astimezone(BERLIN) for one in time_s]


def said(recording):
    return " ".join(recording.notes)


CLEAN = table("time_s,pressure", TIME_S, VALUES)
