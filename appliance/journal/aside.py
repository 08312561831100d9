"""Keep a stretch of the journal that cannot be analysed, without holding up later nights."""

import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

from appliance.journal.progress import read_progress, write_progress
from appliance.journal.segments import segment_numbers, segment_path

_PREFIX = "set-aside-"


def set_aside(folder: Path, before_segment: float) -> None:
    numbers = [number for number in segment_numbers(folder) if number < before_segment]
    if numbers:
        aside = Path(mkdtemp(prefix=_PREFIX, dir=folder))
        write_progress(aside, read_progress(folder))
        for number in numbers:
            shutil.move(segment_path(folder, number), aside)


def folders_set_aside(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{_PREFIX}*"))


def remove_if_empty(aside: Path) -> None:
    with suppress(OSError):
        aside.rmdir()
