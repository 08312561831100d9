"""Floors on real nights. The shipped models were trained on the staged ones, so those floors
catch a broken step and measure nothing: the benchmark does, on people held out."""

import pytest

from benchmarks.stages import datasets, unlabelled
from benchmarks.stages.agreement import confusion, kappa, wake_found
from benchmarks.stages.through_mat import through_mat
from sensors.files.read import read_recording
from sensors.simulator.bed import TYPICAL
from staging.stagers import cautions
from staging.stagers.scoring import stage_live, stage_night
from staging.stages import Method, is_asleep
from staging.vitals.extract import extract_vitals

# On apnoea patients the δ rule is close to chance, so it has no floor there.
FLOORS = {
    datasets.WATCH: {"learned": 0.58, "live": 0.5, "delta": 0.18, "autonomic": 0.2},
    datasets.BEATS: {"learned": 0.5, "live": 0.42, "autonomic": 0.12},
}


@pytest.mark.parametrize("source", FLOORS)
def test_every_method_keeps_its_kappa(data_dir, source):
    records = datasets.watch_records()[::3] if source == datasets.WATCH else datasets.beat_records()
    pairs = {}
    for record in records:
        found = {
            **stage_night(record.vitals).stages_by_method,
            "live": stage_live(record.vitals)[0],
        }
        for name, stages in found.items():
            pairs.setdefault(name, []).append((record.stages, stages))
    for name, floor in FLOORS[source].items():
        assert kappa(confusion(pairs[name])) > floor, name
    assert wake_found(confusion(pairs["learned"])) > 0.6


def test_stages_survive_the_simulated_mat(data_dir):
    record = datasets.beat_record("slp01a", "slp01")
    direct, on_mat = (
        stage_night(each.vitals).stages_by_method[Method.LEARNED]
        for each in (record, through_mat(record, TYPICAL, turns_per_h=1))
    )
    assert kappa(confusion([(direct[: len(on_mat)], on_mat)])) > 0.7


def test_a_real_day_of_beats_holds_no_sleep_or_says_that_it_may_not(data_dir):
    for vitals in unlabelled.daytimes().values():
        staging = stage_night(vitals)
        slept = any(is_asleep(stages).any() for stages in staging.stages_by_method.values())
        assert (cautions.HARDLY_SETTLED if slept else cautions.NEVER_SETTLED) in staging.cautions


def test_the_end_of_a_night_on_a_noisy_mat_is_not_called_sleepless(data_dir):
    staging = stage_night(extract_vitals(read_recording(data_dir / "bed" / "piezo.csv")))
    assert cautions.NEVER_SETTLED not in staging.cautions
    assert is_asleep(staging.stages_by_method[Method.LEARNED][:42]).any()
