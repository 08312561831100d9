"""What the Recovery page needs from whoever keeps the measurements."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any, Protocol, Self

from staging.autonomic.readings.periods import Stretch
from staging.autonomic.windows import AutonomicWindows
from staging.night import Night
from staging.recording import Kind
from staging.vitals.model import Vitals
from web.library import Library

_WORN = {"beats", Kind.ECG, Kind.PPG, Kind.HEART_RATE}


@dataclass(frozen=True)
class Measured:
    """The part of a stored night or day that is cheap enough to read by the month."""

    start: datetime
    autonomic: AutonomicWindows
    sensors: tuple[str, ...]
    simulated: bool

    @classmethod
    def of(cls, night: Night) -> Self:
        if night.start is None:
            raise ValueError("the night has no start")
        return cls(night.start, night.autonomic, night.sensors, night.simulated)

    @property
    def worn(self) -> bool:
        return not _WORN.isdisjoint(self.sensors)


class Notebook(Protocol):
    """Small JSON values by name."""

    def get(self, name: str) -> Any: ...

    def update(self, name: str, change: Callable[[Any], Any]) -> Any: ...


class RecoverySource(Protocol):
    @property
    def library(self) -> Library: ...

    @property
    def notebook(self) -> Notebook: ...

    @property
    def zone(self) -> tzinfo: ...

    def now_s(self) -> float:
        """Unix time."""

    def measured(self, stretch: Stretch) -> list[Measured]:
        """Everything that overlaps the stretch, from any sensor, in bed or not."""

    def newest_s(self) -> float | None:
        """When the newest measurement ends."""

    def sent_vitals(self, stretch: Stretch) -> list[Vitals]:
        """A few minutes from each device that sent any, with the stretch's start as time 0."""

    def live_vitals(self, stretch: Stretch) -> Vitals | None:
        """The same from the recorder, which remembers only the last few minutes."""
