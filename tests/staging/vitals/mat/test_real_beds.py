"""Accuracy floors on the real recordings."""

from functools import cache

import numpy as np
import pytest

from benchmarks.mat_errors import interval_score, rate_score, read_bed, read_reference
from staging.pipeline import epoch_rates
from staging.vitals.extract import extract_vitals
from staging.vitals.model import Presence


@cache
def measured(data_dir, name):
    vitals = extract_vitals(read_bed(data_dir, name))
    return vitals, *read_reference(data_dir, name, vitals.seconds)


@pytest.mark.parametrize(
    ("name", "error_bpm", "coverage_pct"),
    [("fibre", 1.9, 95), ("piezo", 1.2, 80), ("force-quiet", 3, 60), ("force-seated", 3, 60)],
)
def test_heart_rate(data_dir, name, error_bpm, coverage_pct):
    vitals, reference_bpm, _ = measured(data_dir, name)
    score = rate_score(epoch_rates(vitals.heart_rate_bpm), reference_bpm)
    assert score.error <= error_bpm
    assert score.coverage_pct >= coverage_pct


def test_intervals_on_quiet_piezo(data_dir):
    vitals, _, strap = measured(data_dir, "piezo")
    score = interval_score(vitals.beats.ending_in(70, 1240), strap.ending_in(70, 1240))
    assert score.error <= 2.5
    assert score.coverage_pct >= 60


@pytest.mark.parametrize("name", ["quiet", "talking", "whispering", "seated"])
def test_whatever_is_trusted_on_a_force_sensor_is_right(data_dir, name):
    vitals, _, strap = measured(data_dir, f"force-{name}")
    assert not len(vitals.beats) or interval_score(vitals.beats, strap).error <= 5


@pytest.mark.parametrize("name", ["quiet", "talking", "whispering"])
def test_entry_and_exit_lie_at_the_steps_in_weight(data_dir, name):
    vitals, *_ = measured(data_dir, f"force-{name}")
    (mat,) = read_bed(data_dir, f"force-{name}").channels
    loaded_s = np.flatnonzero(mat.samples > (mat.samples.min() + mat.samples.max()) / 2)
    edges_s = np.flatnonzero(np.diff(vitals.in_bed))
    assert edges_s == pytest.approx(loaded_s[[0, -1]] / mat.rate_hz, abs=7)
    assert vitals.presence[1] == Presence.ABSENT
