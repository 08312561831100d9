import numpy as np
import pytest

from staging.intervals import Intervals
from staging.vitals.beat_list import beat_vitals
from staging.vitals.model import Presence, Vitals

BEAT = np.arange(1000)
NOISE = np.random.default_rng(0).normal(size=1000)


def screened(time_s):
    return beat_vitals(Intervals.between_events(time_s), int(time_s[-1]) + 1)


@pytest.mark.parametrize("beats_per_breath", [2.7, 3, 4, 6, 10])
def test_strong_sinus_arrhythmia_is_kept(beats_per_breath):
    interval_s = 1 + 0.14 * np.sin(2 * np.pi * BEAT / beats_per_breath) + 0.02 * NOISE
    assert len(screened(np.cumsum(interval_s)).beats) > 980


def test_an_ectopic_beat_takes_its_two_intervals_out_but_counts_in_the_rate():
    time_s = np.cumsum(1 + 0.01 * NOISE)
    time_s[50::100] -= 0.3
    vitals = screened(time_s)
    assert len(vitals.beats) == 999 - 20
    assert np.abs(vitals.beats.interval_s - 1).max() < 0.05
    assert np.isfinite(vitals.heart_rate_bpm[2:-1]).all()


def test_ectopic_beats_are_left_out_when_every_fourth_beat_is_one():
    beats = screened(np.cumsum(np.resize([1.02, 0.95, 0.64, 1.25], 1000) + 0.01 * NOISE)).beats
    assert np.count_nonzero(np.abs(beats.interval_s - 1) > 0.1) <= 2


@pytest.mark.parametrize("extra_after_s", [0.2, 0.42, 0.5, 0.62, 0.8])
def test_missed_and_doubled_beats_do_not_change_the_rate(extra_after_s):
    time_s = np.cumsum(1 + 0.01 * NOISE)
    extra_s = time_s[500] + extra_after_s
    vitals = screened(np.sort(np.append(np.delete(time_s, [100, 300]), extra_s)))
    assert np.abs(vitals.beats.interval_s - 1).max() < 0.05
    assert np.nanmax(np.abs(vitals.heart_rate_bpm - 60)) < 3


@pytest.mark.parametrize(
    "interval_s",
    [0.75 * np.exp(0.2 * NOISE), np.where(BEAT % 2, 0.6, 1.1) + 0.01 * NOISE],
    ids=["fibrillation", "bigeminy"],
)
def test_an_irregular_rhythm_keeps_its_rate_and_gives_no_intervals(interval_s):
    vitals = screened(np.cumsum(interval_s))
    assert len(vitals.beats) < 20
    assert np.nanmean(vitals.irregular_rhythm) > 0.95
    assert np.nanmean(vitals.heart_rate_bpm) == pytest.approx(60 / interval_s.mean(), rel=0.03)


def test_a_gap_is_unknown_and_no_difference_spans_it():
    vitals = screened(np.r_[np.arange(100.0), np.arange(200.0, 300.0, 0.8)])
    assert (vitals.presence[101:199] == Presence.UNKNOWN).all()
    steps_s = np.diff(vitals.beats.interval_s)[vitals.beats.follows_previous[1:]]
    assert np.abs(steps_s).max() < 1e-9


def test_vitals_cut_and_joined_are_the_same():
    whole = screened(np.cumsum(1 + 0.01 * NOISE))
    joined = Vitals.join([whole.between(0, 333), whole.between(333, whole.seconds)])
    np.testing.assert_allclose(joined.beats.time_s, whole.beats.time_s)
    np.testing.assert_array_equal(joined.heart_rate_bpm, whole.heart_rate_bpm)
    assert len(joined.breathing_wave) == len(whole.breathing_wave)
