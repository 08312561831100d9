"""A recording as a source of live samples."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from sensors.source import Block
from staging.recording import Channel, Recording

_STEPS_S = (1, 2, 5, 10, 30, 60)
_MOST_STEPS_PER_S = 50
_LONGEST_SLEEP_S = 0.1


@dataclass
class Replay:
    """Its clock is the recording's own, from time 0."""

    recording: Recording
    speed: float = 1.0
    from_s: int = 0
    head_start_s: float = 0.0
    """This much is delivered at once."""
    _stopped: bool = False

    def blocks(self) -> Iterator[Block]:
        step_s = next((s for s in _STEPS_S if self.speed / s <= _MOST_STEPS_PER_S), _STEPS_S[-1])
        began_s = time.monotonic()
        at_s = self.from_s
        while at_s < self.recording.duration_s:
            end_s = (at_s // step_s + 1) * step_s
            self._sleep_until(began_s + (end_s - self.from_s - self.head_start_s) / self.speed)
            if self._stopped:
                return
            blocks = [_block(channel, at_s, end_s) for channel in self.recording.channels]
            blocks.sort(key=lambda block: block.start_s)
            yield from (block for block in blocks if len(block.channel.samples))
            at_s = end_s

    def stop(self) -> None:
        self._stopped = True

    def _sleep_until(self, due_s: float) -> None:
        while not self._stopped and (left_s := due_s - time.monotonic()) > 0:
            time.sleep(min(left_s, _LONGEST_SLEEP_S))


def _block(channel: Channel, start_s: int, end_s: int) -> Block:
    first, end = (math.ceil(at_s * channel.rate_hz) for at_s in (start_s, end_s))
    return Block(first / channel.rate_hz, replace(channel, samples=channel.samples[first:end]))
