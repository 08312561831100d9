from dataclasses import astuple, replace

import numpy as np
import pytest

from staging.delta import estimate_delta
from staging.intervals import Intervals
from tests.staging.stagers.nights import breathing, from_intervals, with_mat

BEAT = np.arange(2400)


def swinging(lf_s, hf_s):
    lf, hf = (np.sin(2 * np.pi * hz * BEAT) for hz in (0.1, 0.25))
    return from_intervals(1 + lf_s * lf + hf_s * hf)


def on_mat(vitals, spread=0.05, wave=None):
    noise = np.random.default_rng(0).normal(size=vitals.seconds)
    return with_mat(vitals, 1 + spread * noise, breathing(vitals.seconds) if wave is None else wave)


@pytest.mark.parametrize(
    ("lf_s", "hf_s", "p1"), [(0.02, 0.02, 0.5), (0.04, 0.02, 0.2), (0.01, 0.03, 0.9)]
)
def test_p1_is_the_share_of_the_hf_peak(lf_s, hf_s, p1):
    assert np.median(estimate_delta(swinging(lf_s, hf_s)).p1) == pytest.approx(p1, abs=0.03)


def test_on_a_mat_p1_reads_hf_from_the_breathing_wave():
    vitals = swinging(0.025 * np.sqrt(2), 0)
    noise = np.random.default_rng(0).normal(size=4 * vitals.seconds)
    assert np.median(estimate_delta(on_mat(vitals)).p1) == pytest.approx(0.5, abs=0.03)
    assert np.median(estimate_delta(on_mat(vitals, wave=noise)).p1) < 0.2


def test_slow_regular_breathing_still_counts_as_hf():
    vitals = swinging(0.025 * np.sqrt(2), 0)
    slow = on_mat(vitals, wave=breathing(vitals.seconds, 10 / 60))
    slow = replace(slow, breathing_rate_per_min=np.full(vitals.seconds, 10.0))
    assert np.median(estimate_delta(slow).p1) == pytest.approx(0.5, abs=0.03)


def test_p1_needs_no_single_beats_on_a_mat():
    vitals = replace(on_mat(swinging(0.035, 0)), beats=Intervals.empty())
    assert np.median(estimate_delta(vitals).p1) == pytest.approx(0.5, abs=0.05)


def test_p2_falls_and_p3_rises_with_the_variance_of_the_intensity():
    vitals = swinging(0.02, 0.02)
    delta = estimate_delta(on_mat(vitals, np.where(np.arange(vitals.seconds) < 1200, 0.02, 0.06)))
    assert delta.p2[15] / delta.p2[65] == pytest.approx(9, rel=0.25)
    assert delta.p3_heart[65] / delta.p3_heart[15] == pytest.approx(9, rel=0.25)
    assert delta.p3_breath[65] / delta.p3_breath[15] == pytest.approx(9, rel=0.25)


@pytest.mark.parametrize("gain", [-1e-4, 3e5])
def test_gain_and_polarity_change_nothing(gain):
    vitals = on_mat(swinging(0.02, 0.02))
    other = with_mat(vitals, abs(gain) * vitals.heart_intensity, gain * vitals.breathing_wave)
    ours, theirs = (np.array(astuple(estimate_delta(each))) for each in (vitals, other))
    assert ours == pytest.approx(theirs, rel=1e-3)


def test_a_long_gap_stays_a_gap():
    vitals = swinging(0.02, 0.02)
    vitals = vitals.only_where(np.abs(np.arange(vitals.seconds) - 1200) > 450)
    for estimate in astuple(estimate_delta(vitals)):
        assert np.isnan(estimate[30:50]).all()
        assert np.isfinite(estimate[:20]).all()
