"""What the sampler needs from a driver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from staging.errors import SleepmatError
from staging.recording import Kind

POLL_HZ = 250.0
"""Fast enough that mains hum and its second harmonic do not fold into the heartbeat."""


class HardwareError(SleepmatError):
    """A part is missing or broken. `problem` names it, and `remedy` says what to do."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"


@dataclass(frozen=True)
class Output:
    """One of the values in a chip's reading."""

    name: str
    kind: Kind


@dataclass(frozen=True)
class Traits:
    label: str
    """The chip and its place, such as "MCP3208 on SPI 0.0"."""
    outputs: tuple[Output, ...]
    unit: str
    limits: tuple[float, float]
    """The lowest and the highest value that it can measure."""
    poll_hz: float = POLL_HZ
    own_rate_hz: float | None = None
    """The nominal rate of a chip that converts by its own clock, slower than it is polled."""


class Chip(Protocol):
    """Every method but `close` raises HardwareError when the bus or the chip fails."""

    traits: Traits

    def open(self) -> None:
        """Start converting. May be called again after `close`."""

    def read(self) -> Sequence[float]:
        """The newest value of each output."""

    def check(self) -> None:
        """Look for faults that no single reading shows. Called about once a second."""

    def close(self) -> None: ...
