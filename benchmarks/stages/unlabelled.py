"""Checks that need no stage labels: lying awake, a whole day, and plausible stage shares."""

from collections.abc import Sequence

import numpy as np

from benchmarks.data import DATA_DIR
from benchmarks.stages.agreement import STAGES
from benchmarks.stages.datasets import Record, healthy_names, unstaged_records
from sensors.files.read import read_recording
from staging.arrays import runs
from staging.stagers.scoring import stage_night
from staging.stages import EPOCH_S, Method, Stage, is_asleep
from staging.vitals.beat_list import beat_vitals
from staging.vitals.model import Vitals

_LEAST_WAKE_EPOCHS = 60
_DAYTIME_H = (11, 19)


def print_wake_only(records: Sequence[Record]) -> None:
    nights = [
        _wake_only(each) for each in records if np.sum(each.stages == 0) >= _LEAST_WAKE_EPOCHS
    ]
    sleepless = sum(_sleep_min(vitals) == 0 for vitals in nights)
    print(f"A night's wake epochs joined up: no sleep found in {sleepless} of {len(nights)}")


def print_daytime() -> None:
    for person, vitals in daytimes().items():
        print(
            f"{person}, beats from 11:00 to 19:00 as if in bed: {_sleep_min(vitals):.0f} min asleep"
        )


def daytimes() -> dict[str, Vitals]:
    found = {}
    for path in sorted((DATA_DIR / "day").glob("*.beats.csv")):
        recording = read_recording(path)
        start_s = 3600 * recording.start.hour + 60 * recording.start.minute
        first_s, last_s = (max(3600 * hour - start_s, 0) for hour in _DAYTIME_H)
        found[path.name.split(".")[0]] = beat_vitals(recording.beats, last_s).between(
            first_s, last_s
        )
    return found


def print_unstaged_shares() -> None:
    healthy = healthy_names()
    groups: dict[str, list[np.ndarray]] = {"healthy": [], "apnoea": []}
    for record in unstaged_records():
        stages = stage_night(record.vitals).stages_by_method[Method.LEARNED]
        groups["healthy" if record.name in healthy else "apnoea"].append(stages)
    for name, nights in groups.items():
        counts = np.bincount(np.concatenate(nights))[: len(STAGES)]
        shares = (f"{stage.label} {counts[stage] / counts.sum():.0%}" for stage in STAGES)
        sleepless = sum(not is_asleep(stages).any() for stages in nights)
        print(
            f"{len(nights)} unstaged {name} nights: {', '.join(shares)}; {sleepless} without sleep"
        )


def _wake_only(record: Record) -> Vitals:
    stretches = runs(record.stages == Stage.WAKE)
    return Vitals.join([record.vitals.between(a * EPOCH_S, b * EPOCH_S) for a, b in stretches])


def _sleep_min(vitals: Vitals) -> float:
    """The most that any method finds."""
    by_method = stage_night(vitals).stages_by_method.values()
    return max(is_asleep(stages).sum() for stages in by_method) * EPOCH_S / 60
