"""An invented night on a simulated bed, with the truth beside the recording."""

from dataclasses import dataclass
from datetime import datetime

from sensors.simulator.bed import TYPICAL, Bed
from sensors.simulator.render import render
from sensors.simulator.sleeper import InventedNight, Sleeper, invent_night
from staging.recording import Recording

_ANYONE = Sleeper()


@dataclass(frozen=True)
class Simulation:
    recording: Recording
    truth: InventedNight


def simulate_night(
    hours: float = 8.0,
    seed: int = 0,
    bed: Bed = TYPICAL,
    sleeper: Sleeper = _ANYONE,
    start: datetime | None = None,
) -> Simulation:
    truth = invent_night(hours * 3600, seed, sleeper)
    return Simulation(render(truth.body, bed, seed, start), truth)
