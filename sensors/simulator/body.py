"""All that a bed can feel of a person. It holds no sleep stage."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from staging.arrays import Bools, Floats

WAVE_RATE_HZ = 10
GETTING_IN_OR_OUT_S = 8.0
TURN_STRENGTH = 1.0

Span = tuple[float, float]


@dataclass(frozen=True)
class Movement:
    start_s: float
    duration_s: float
    strength: float = TURN_STRENGTH
    """From 0.1 for a twitch to 1 for a turn, which also changes the posture."""

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


@dataclass(frozen=True)
class Body:
    duration_s: float
    beat_time_s: Floats
    beat_strength: Floats
    """The force of each beat, about 1."""
    breathing: Floats
    """Chest volume at `WAVE_RATE_HZ`. A usual breath is 1 from trough to peak."""
    breath_time_s: Floats
    """When the chest is fullest. Empty for a given waveform."""
    in_bed: tuple[Span, ...]
    movements: tuple[Movement, ...] = ()

    def is_in_bed(self, time_s: Floats) -> Bools:
        return within(self.in_bed, time_s)

    def only_in_bed(self, *spans: Span) -> Self:
        """This body, getting in and out at the ends of `spans`. With none, the bed stays empty."""
        moves = [move for move in self.movements if within(spans, np.array([move.start_s]))[0]]
        for start_s, end_s in spans:
            if start_s > 0:
                moves.append(Movement(start_s, GETTING_IN_OR_OUT_S))
            if end_s < self.duration_s:
                moves.append(Movement(end_s - GETTING_IN_OR_OUT_S, GETTING_IN_OR_OUT_S))
        felt = within(spans, self.beat_time_s)
        return replace(
            self,
            beat_time_s=self.beat_time_s[felt],
            beat_strength=self.beat_strength[felt],
            breath_time_s=self.breath_time_s[within(spans, self.breath_time_s)],
            in_bed=spans,
            movements=tuple(sorted(moves, key=lambda move: move.start_s)),
        )


def within(spans: tuple[Span, ...], time_s: Floats) -> Bools:
    """Whether each time lies in any of the spans, which may overlap."""
    starts_s, ends_s = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    begun = np.searchsorted(starts_s, time_s, side="right")
    inside: Bools = begun > np.searchsorted(ends_s, time_s, side="right")
    return inside
