"""Nights with a known timing, for the period measures."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from staging.clock import time_at
from staging.stages import Stage
from staging.summary import Summary

BERLIN = ZoneInfo("Europe/Berlin")


@dataclass(frozen=True)
class Slept:
    date: date
    start: datetime
    nap: bool
    summary: Summary
    stages: np.ndarray


def slept(start, hours, nap=False, **measures):
    """Unbroken sleep from a time on the Berlin clock."""
    start = datetime.fromisoformat(str(start)).replace(tzinfo=BERLIN)
    summary = Summary(total_sleep_min=hours * 60, lights_off_s=0.0, lights_on_s=hours * 3600)
    stages = np.full(round(hours * 120), Stage.LIGHT)
    got_up = time_at(start, hours * 3600).date()
    return Slept(got_up, start, nap, replace(summary, **measures), stages)


def every_day(first, days, hours=8):
    start = datetime.fromisoformat(first)
    return [slept(start + timedelta(days=day), hours) for day in range(days)]
