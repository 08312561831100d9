"""What the period measures need to know of each night or nap."""

from datetime import date, datetime
from enum import IntEnum
from typing import Protocol

import numpy as np

from staging.arrays import Ints
from staging.stages import EPOCH_S, Stage, is_asleep
from staging.summary import Summary


class Sleep(Protocol):
    @property
    def date(self) -> date:
        """The local date on which the sleeper got up."""

    @property
    def start(self) -> datetime:
        """Time 0 of `stages`, with its zone."""

    @property
    def nap(self) -> bool: ...

    @property
    def summary(self) -> Summary: ...

    @property
    def stages(self) -> Ints: ...


class State(IntEnum):
    ASLEEP = 0
    AWAKE = 1
    """Awake in bed."""
    ABSENT = 2
    UNSCORED = 3


def states(sleep: Sleep) -> Ints:
    """The `State` of each epoch. As in the summary, there is no sleep outside the bed times."""
    stages, summary = sleep.stages, sleep.summary
    start_s = np.arange(len(stages)) * EPOCH_S
    lights_out = (start_s >= (summary.lights_off_s or 0)) & (start_s < (summary.lights_on_s or 0))
    return np.select(
        [stages == Stage.UNSCORED, stages == Stage.ABSENT, is_asleep(stages) & lights_out],
        [State.UNSCORED, State.ABSENT, State.ASLEEP],
        State.AWAKE,
    )


def hours_since_midnight(time: datetime) -> float:
    """What the local clock shows, as a number."""
    return time.hour + time.minute / 60 + time.second / 3600
