"""A sample rate or a start time that a logger wrote above its table."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from sensors.files.table.dates import parse_times, spelling_of
from sensors.files.table.numbers import parse_number

_RATE = re.compile(
    r"\b(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|fs)"
    r"(?:\W{1,3}hz)?\W{1,5}(\d+(?:[.,]\d+)?) ?(k?)",
    re.I,
)
_START = re.compile(r"^\W*(?:recording )?(?:start\w*|begin\w*)(?:[ _](?:time|date|at))?\W+", re.I)


def stated_rate_hz(titles: Sequence[str]) -> float | None:
    for match in filter(None, map(_RATE.search, titles)):
        return parse_number(match[1].replace(",", ".")) * (1000 if match[2] else 1) or None
    return None


def stated_start(titles: Sequence[str]) -> datetime | None:
    """A date and time that stands alone or is called the start. That of an export is neither."""
    for line in titles:
        cell = _START.sub("", line).strip('#,;" \t')
        spelling = spelling_of(cell)
        if not spelling or not (spelling.has_date and spelling.has_clock) or spelling.order_open:
            continue
        seconds = parse_times([cell])[0]
        if np.isfinite(seconds):
            epoch = datetime.fromisoformat("1970-01-01T00:00" + "Z" * spelling.has_zone)
            return epoch + timedelta(seconds=seconds)
    return None
