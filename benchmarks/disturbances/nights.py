"""The two public sets with scored breathing events, and how a mat would weaken them."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.data import DATA_DIR
from staging.arrays import Floats, Ints, block_mean, widen
from staging.intervals import Intervals
from staging.stages import EPOCH_S, Stage
from staging.vitals.beat_list import beat_vitals
from staging.vitals.model import Vitals

FOLDS = 5
_BREATHING_EVENTS = {"H", "HA", "OA", "X", "CA", "CAA"}


@dataclass(frozen=True)
class ScoredNight:
    record: str
    person: str
    beats: Intervals
    disturbed: Floats
    """For each minute, NaN where it was not scored."""
    events_per_h: float | None = None
    """The published apnoea–hypopnoea index."""
    stages: Ints | None = None

    @property
    def epochs(self) -> int:
        return 2 * len(self.disturbed)

    def vitals(self) -> Vitals:
        return beat_vitals(self.beats, self.epochs * EPOCH_S)


def apnoea_nights() -> list[ScoredNight]:
    return [_apnoea_night(row) for row in _rows(DATA_DIR / "apnoea" / "index.csv")]


def staged_nights() -> list[ScoredNight]:
    """Without the two records that have no event of any kind: their events were not scored."""
    nights = [_staged_night(row) for row in _rows(DATA_DIR / "staged-beats" / "index.csv")]
    return [night for night in nights if np.nansum(night.disturbed)]


def fold_by_person(nights: list[ScoredNight]) -> dict[str, int]:
    """People dealt out in order of severity, so that each fold has healthy and ill ones."""
    severity = {night.person: np.nanmean(night.disturbed) for night in nights}
    return {person: rank % FOLDS for rank, person in enumerate(sorted(severity, key=severity.get))}


def weakened(beats: Intervals, jitter_s: float, lost: float, rng: np.random.Generator) -> Intervals:
    """Beats with errors in their times, and with about the share `lost` missing in bursts."""
    error_s = np.diff(rng.normal(0, jitter_s, len(beats) + 1))
    interval_s = beats.interval_s + error_s
    time_s = beats.time_s + np.cumsum(error_s)
    missing = np.zeros(len(beats), dtype=bool)
    for length in (2, 8, 30):
        missing |= widen(rng.random(len(beats)) < lost / 3 / length, 0, length - 1)
    return Intervals(time_s, interval_s, beats.quality).select(~missing)


def _apnoea_night(row: dict[str, str]) -> ScoredNight:
    stem = DATA_DIR / "apnoea" / row["record"]
    minutes = np.loadtxt(f"{stem}.minutes.csv", delimiter=",", skiprows=1)
    disturbed = np.full(int(minutes[-1, 0]) // 60 + 1, np.nan)
    disturbed[minutes[:, 0].astype(int) // 60] = minutes[:, 1]
    beats = Intervals.between_events(np.loadtxt(f"{stem}.beats.csv.gz", skiprows=1))
    return ScoredNight(row["record"], row["person"], beats, disturbed, float(row["ahi"]))


def _staged_night(row: dict[str, str]) -> ScoredNight:
    stem = DATA_DIR / "staged-beats" / row["record"]
    scored = _rows(Path(f"{stem}.stages.csv"))
    epochs = 2 * math.ceil((float(scored[-1]["start_s"]) + EPOCH_S) / 60)
    stages, events = np.full(epochs, Stage.UNSCORED), np.full(epochs, np.nan)
    for epoch in scored:
        at = int(float(epoch["start_s"])) // EPOCH_S
        stages[at] = Stage.__members__.get(epoch["stage"].upper(), Stage.UNSCORED)
        events[at] = sum(event in _BREATHING_EVENTS for event in epoch["events"].split())
    disturbed = np.sign(block_mean(events, 2))
    beats = Intervals.between_events(np.loadtxt(f"{stem}.beats.csv", skiprows=1))
    return ScoredNight(row["record"], row["person"], beats, disturbed, stages=stages)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
