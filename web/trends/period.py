"""A week, a month or a year, cut into the columns of its charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from web.charts.axes import Axis, Tick, thinned
from web.library import NightEntry
from web.words import short_date


class Length(StrEnum):
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"


_DAYS = {Length.WEEK: 7, Length.MONTH: 30, Length.YEAR: 364}


@dataclass(frozen=True)
class Period:
    length: Length
    last: date

    @property
    def days(self) -> int:
        return _DAYS[self.length]

    @property
    def first(self) -> date:
        return self.last - timedelta(self.days - 1)

    @property
    def by_week(self) -> bool:
        return self.length is Length.YEAR

    @property
    def _column_days(self) -> int:
        return 7 if self.by_week else 1

    def shifted(self, periods: int) -> "Period":
        return Period(self.length, self.last + timedelta(periods * self.days))

    def dates(self) -> list[date]:
        return [self.first + timedelta(day) for day in range(self.days)]

    def column_names(self) -> list[str]:
        starts = self.dates()[:: self._column_days]
        return [
            f"Week of {day.day} {day:%b}" if self.by_week else short_date(day) for day in starts
        ]

    def in_columns(self, entries: Sequence[NightEntry]) -> list[list[NightEntry]]:
        columns: list[list[NightEntry]] = [[] for _ in range(self.days // self._column_days)]
        first, width = self.first, self._column_days
        for entry in entries:
            columns[(entry.date - first).days // width].append(entry)
        return columns

    def axis(self) -> Axis:
        """Column n reaches from n to n + 1."""
        days = [((n + 0.5) / self._column_days, day) for n, day in enumerate(self.dates())]
        if self.length is Length.WEEK:
            ticks = tuple(Tick(at, f"{day:%a}") for at, day in days)
        elif self.length is Length.MONTH:
            ticks = thinned([(at, f"{day.day} {day:%b}") for at, day in days if day.weekday() == 0])
        else:
            ticks = thinned([(at, f"{day:%b}") for at, day in days if day.day == 1])
        return Axis(0, self.days // self._column_days, ticks)
