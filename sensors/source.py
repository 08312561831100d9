"""The one interface between the daemon and anything that delivers samples as they happen."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from staging.recording import Channel


@dataclass(frozen=True)
class Block:
    """About a second of one channel. Lost samples are NaN, or lie between two blocks."""

    start_s: float
    """When the first sample was taken, on the monotonic clock."""
    channel: Channel


class Source(Protocol):
    def blocks(self) -> Iterator[Block]:
        """Yield blocks as they are complete, until `stop` is called or the input ends."""

    def stop(self) -> None:
        """End `blocks` soon. Safe to call from another thread or a signal handler."""
