"""Elapsed time between zoned times. Plain `+` and `-` go wrong when daylight saving changes."""

from datetime import UTC, datetime, timedelta


def time_at(start: datetime, elapsed_s: float) -> datetime:
    """The time on `start`'s own clock after `elapsed_s` true seconds."""
    return (start.astimezone(UTC) + timedelta(seconds=elapsed_s)).astimezone(start.tzinfo)


def seconds_between(start: datetime, end: datetime) -> float:
    return end.timestamp() - start.timestamp()
