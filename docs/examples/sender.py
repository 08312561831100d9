#!/usr/bin/env python3
"""Send a strap's heartbeats to sleepmat, and keep them on disk while it cannot be reached.

    read_my_strap | SLEEPMAT_DEVICE_TOKEN=... sender.py http://sleepmat.local:8080 strap

Each input line is one beat: its Unix time, the interval that it ends in milliseconds and,
optionally, an activity count. Needs only Python 3.11.
"""

import argparse
import csv
import http.client
import json
import math
import os
import sys
import time
import uuid
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

BATCH_S = 30
TIMEOUT_S = 10
RETRY_S = 60
MOVING_ACTIVITY = 20
MOVING_BEATS = 5
REFUSED_FOR_GOOD = (400, 413)


class Beat(NamedTuple):
    unix_s: float
    interval_ms: float
    activity: float | None = None


class Sender:
    """A batch is deleted only once sleepmat has it. Sending one twice does no harm."""

    def __init__(self, url: str, device: str, token: str, buffer: Path) -> None:
        self.url, self.device, self.token, self.buffer = urlsplit(url), device, token, buffer
        buffer.mkdir(parents=True, exist_ok=True, mode=0o700)

    def keep(self, batch: dict[str, Any]) -> None:
        scratch = self.buffer / f"{batch['start']}-{uuid.uuid4().hex}.part"
        with scratch.open("w") as file:
            json.dump(batch, file)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(scratch.with_suffix(".json"))

    def send_kept(self) -> str | None:
        """Send what is kept, oldest first. Returns what stopped it, or None once all is sent."""
        for path in sorted(self.buffer.glob("*.json")):
            try:
                status, answer = self._post(path.read_bytes())
            except (OSError, http.client.HTTPException) as error:
                return f"sleepmat cannot be reached: {error}"
            if status in (200, 201):
                path.unlink()
            elif status in REFUSED_FOR_GOOD:
                print(f"{path.replace(path.with_suffix('.refused'))}: {answer}", file=sys.stderr)
            else:
                return f"sleepmat answered {status}: {answer}"
        return None

    def _post(self, body: bytes) -> tuple[int, str]:
        secure = self.url.scheme == "https"
        connect = http.client.HTTPSConnection if secure else http.client.HTTPConnection
        connection = connect(self.url.netloc, timeout=TIMEOUT_S)
        path = f"{self.url.path.rstrip('/')}/api/v1/devices/{quote(self.device)}/batches"
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        try:
            connection.request("POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read(500).decode(errors="replace").strip()
        finally:
            connection.close()


def read_beats(lines: Iterable[str]) -> Iterator[Beat]:
    for row in filter(None, csv.reader(lines)):
        try:
            beat = Beat(*map(float, row))
        except (TypeError, ValueError):
            beat = None
        if beat and all(math.isfinite(value or 0) for value in beat):
            yield beat
        else:
            print(f"skipped a line that is not a beat: {','.join(row)}", file=sys.stderr)


def in_groups(beats: Iterable[Beat]) -> Iterator[list[Beat]]:
    """Half a minute of beats at a time. A step of the clock starts a new group."""
    group: list[Beat] = []
    for beat in beats:
        if group and not group[-1].unix_s < beat.unix_s < group[0].unix_s + BATCH_S:
            yield group
            group = []
        group.append(beat)
    if group:
        yield group


def is_moving(group: list[Beat]) -> bool:
    return sum((beat.activity or 0) > MOVING_ACTIVITY for beat in group) >= MOVING_BEATS


def as_batch(group: list[Beat]) -> dict[str, Any]:
    start = math.floor(group[0].unix_s)
    time_s = [round(beat.unix_s - start, 4) for beat in group]
    batch: dict[str, Any] = {
        "start": start,
        "beats": {"time_s": time_s, "interval_ms": [beat.interval_ms for beat in group]},
    }
    if any(beat.activity is not None for beat in group):
        seconds = range(math.floor(time_s[-1]) + 1)
        samples = [group[bisect_left(time_s, second)].activity for second in seconds]
        batch["channels"] = [{"kind": "activity", "rate_hz": 1, "samples": samples}]
    return batch


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("url", help="the address of sleepmat's page")
    parser.add_argument("device", help="this device's ID")
    parser.add_argument("--buffer", type=Path, help="where unsent batches wait")
    parser.add_argument("--only-still", action="store_true", help="send nothing while moving")
    args = parser.parse_args()
    if not args.url.startswith(("http://", "https://")):
        parser.error("the address must start with http:// or https://")
    if not (token := os.environ.get("SLEEPMAT_DEVICE_TOKEN", "").strip()):
        parser.error("set SLEEPMAT_DEVICE_TOKEN to this device's token")
    buffer = args.buffer or Path.home() / ".cache" / "sleepmat-sender" / args.device
    sender = Sender(args.url, args.device, token, buffer)
    retry_at = 0.0
    for group in in_groups(read_beats(sys.stdin)):
        if not (args.only_still and is_moving(group)):
            sender.keep(as_batch(group))
        if time.monotonic() >= retry_at and sender.send_kept():
            retry_at = time.monotonic() + RETRY_S
    if trouble := sender.send_kept():
        print(f"{trouble}\nThe batches wait in {buffer} for the next run.", file=sys.stderr)
    return 1 if trouble else 0


if __name__ == "__main__":
    sys.exit(main())
