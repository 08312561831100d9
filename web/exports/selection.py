"""The nights that one export covers."""

from dataclasses import dataclass, replace
from datetime import date

from staging.errors import InputError
from staging.night import Night
from web.library import Library, NightEntry

MOST_DAYS = 366

What = str | tuple[date, date]
"""A night's id, or the first and the last date of a range."""


@dataclass(frozen=True)
class Selection:
    library: Library
    entries: list[NightEntry]
    """Never empty, oldest first."""
    first: date
    last: date
    is_range: bool

    def night(self, entry: NightEntry) -> Night:
        """The whole night, with the clock and the bed times that the sleeper sees."""
        return replace(self.library.night(entry.id), start=entry.start, summary=entry.summary)


def select(library: Library, what: What) -> Selection:
    if isinstance(what, str):
        entry = library.entry(what)
        return Selection(library, [entry], entry.date, entry.date, is_range=False)
    first, last = what
    if last < first:
        raise InputError(f"the range ends on {last}, before it starts on {first}")
    if (days := (last - first).days + 1) > MOST_DAYS:
        raise InputError(f"the range has {days} days; one export holds at most {MOST_DAYS}")
    if not (entries := library.entries(first, last)):
        raise InputError(f"no night is stored from {first} to {last}")
    return Selection(library, entries, first, last, is_range=True)
