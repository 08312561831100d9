"""When the card fills, the oldest raw samples go. Results always stay."""

import shutil
from contextlib import suppress
from dataclasses import dataclass

from appliance.store.events import EventLog, Level
from appliance.store.nights import RAW_SUFFIX, Nights

NIGHT_BYTES = 10_000_000
WARN_NIGHTS_AHEAD = 30
_ALMOST_FULL = (
    "The card is almost full. The oldest raw samples will be removed to make room; the nights'"
    " results stay. Make a backup to keep everything."
)


@dataclass(frozen=True)
class Disk:
    free_bytes: int
    total_bytes: int
    raw_bytes: int
    warning: str | None


@dataclass(frozen=True)
class Retention:
    _nights: Nights
    _events: EventLog
    _keep_free_bytes: int

    def disk(self) -> Disk:
        total, _, free = shutil.disk_usage(self._nights.raw_dir.parent)
        raw_bytes = 0
        for path in self._nights.raw_dir.glob(f"*{RAW_SUFFIX}"):
            with suppress(FileNotFoundError):
                raw_bytes += path.stat().st_size
        almost_full = self._spare_bytes() < WARN_NIGHTS_AHEAD * NIGHT_BYTES
        return Disk(free, total, raw_bytes, _ALMOST_FULL if almost_full else None)

    def make_room(self) -> None:
        """Warn if room is getting short, and remove raw samples until a night fits."""
        if self._spare_bytes() >= WARN_NIGHTS_AHEAD * NIGHT_BYTES:
            return
        if all(event.message != _ALMOST_FULL for event in self._events.recent()):
            self._events.add(_ALMOST_FULL, Level.WARNING)
        paths = [self._nights.raw_path(night_id) for night_id in self._nights.origins()]
        removed = 0
        # The newest night keeps its samples, whatever else has filled the card.
        for path in filter(lambda path: path.exists(), paths[:-1]):
            if self._spare_bytes() >= NIGHT_BYTES:
                break
            path.unlink(missing_ok=True)
            removed += 1
        if removed:
            nights = "night" if removed == 1 else f"{removed} nights"
            message = f"To make room, the raw samples of the oldest {nights} were removed."
            self._events.add(message, Level.WARNING)

    def _spare_bytes(self) -> int:
        return shutil.disk_usage(self._nights.raw_dir.parent).free - self._keep_free_bytes
