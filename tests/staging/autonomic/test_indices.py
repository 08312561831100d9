"""The indices against rhythms whose answers are known."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from staging.autonomic import amssd
from staging.autonomic.spans import Spans
from staging.autonomic.spectra import HF_HZ, LF_HZ, interval_spectra, wave_spectra
from staging.autonomic.spline import cubic_spline
from staging.autonomic.stress import latest_stress_index
from staging.autonomic.windows import autonomic_windows
from staging.intervals import Intervals
from staging.profile import Profile
from tests.staging.autonomic.rhythms import (
    repeating,
    rhythm,
    vitals_of,
    windows_of,
    with_strap_gaps,
)


def test_the_documented_columns_come_first():
    assert list(windows_of(rhythm(240), 240).columns())[:11] == [
        *("start_s", "sdnn_ms", "rmssd_ms", "cvrr", "rr50_pct", "amssd_ms2"),
        *("lf_ms2", "hf_ms2", "lf_hf", "activity", "activity_corrected"),
    ]


@pytest.mark.parametrize("mean_ms", [500, 900, 1100])
def test_sines_give_their_known_power(mean_ms):
    windows = windows_of(rhythm(600, mean_ms=mean_ms), 600)
    assert windows.start_s.tolist() == [0, 120, 240, 360, 480]
    assert windows.lf_ms2 == pytest.approx(30**2 / 2, rel=0.02)
    assert windows.hf_ms2 == pytest.approx(20**2 / 2, rel=0.06)
    assert windows.lf_hf == pytest.approx(2.25, rel=0.06)
    assert windows.sdnn_ms == pytest.approx(np.sqrt(650), rel=0.02)
    assert windows.cvrr == pytest.approx(np.sqrt(650) / mean_ms, rel=0.02)
    assert windows.heart_rate_bpm == pytest.approx(60_000 / mean_ms, rel=0.01)


def test_a_straps_gaps_do_not_turn_lf_into_hf():
    windows = windows_of(with_strap_gaps(rhythm(1200, [(0.1, 50), (0.25, 10)])), 1200)
    assert windows.lf_ms2 == pytest.approx(1250, rel=0.05)
    assert np.median(windows.hf_ms2) == pytest.approx(50, rel=0.15)


def test_no_difference_spans_a_gap():
    slow, fast = repeating([1000], 50), repeating([600], 60).shifted(55)
    windows = windows_of(Intervals.join([slow, fast]), 120)
    assert windows.sdnn_ms[0] > 150
    for index in (windows.rmssd_ms, windows.rr50_pct, windows.amssd_ms2):
        assert index[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("step_ms", "rr50_pct"), [(50, 0), (51, 100)])
def test_rr50_counts_differences_over_50_ms(step_ms, rr50_pct):
    windows = windows_of(repeating([800, 800 + step_ms], 240), 240)
    assert windows.rmssd_ms == pytest.approx(step_ms)
    assert windows.rr50_pct == pytest.approx(rr50_pct, abs=1)


def test_amssd_and_its_variants_on_a_breath_of_four_beats():
    windows = windows_of(repeating([1040, 1000, 960, 1000], 240), 240, breathing_rate_per_min=15)
    for whole_breath in ("amssd_before_ms2", "amssd_after_ms2", "amssd_matched_ms2"):
        assert getattr(windows, whole_breath) == pytest.approx(40**2 / 2, rel=0.02)
    assert windows.amssd_ms2 == pytest.approx(60**2 / 2, rel=0.02)
    assert windows.amssd_absolute_ms == pytest.approx(30, rel=0.02)
    assert windows.sympathetic_ms == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("breath_ms", [[1050, 1000, 950], [1050, 1020, 1000, 980, 950]])
def test_the_matched_window_cancels_a_breath_of_three_or_five_beats(breath_ms):
    rate_per_min = np.full(121, 60 / len(breath_ms))
    mean_ms = amssd.breath_matched_mean_ms(repeating(breath_ms, 120), rate_per_min)
    assert mean_ms[5:] == pytest.approx(1000)


def test_the_sympathetic_indices_follow_slow_swings_whatever_the_gain():
    swing = 1 + 0.1 * np.sin(2 * np.pi * np.arange(240) / 20)
    for gain in (1e-4, 1e4):
        windows = windows_of(rhythm(240, [(0.05, 40)]), 240, heart_intensity=gain * swing)
        assert windows.sympathetic_amplitude_pct == pytest.approx(10 / np.sqrt(2), rel=0.02)
        assert windows.sympathetic_ms == pytest.approx(40 / np.sqrt(2), rel=0.08)


def test_a_beat_list_has_no_breathing_rate_and_no_corrected_activity():
    windows = windows_of(rhythm(240), 240)
    assert np.isfinite(windows.activity).all()
    for name in ("breathing_rate_per_min", "activity_corrected", "amssd_matched_ms2"):
        assert np.isnan(getattr(windows, name)).all()


def test_an_even_rhythm_has_no_ratio():
    windows = windows_of(repeating([850], 240), 240)
    assert windows.sdnn_ms == pytest.approx(0, abs=1e-3)
    assert np.isnan([windows.lf_hf, windows.activity]).all()


@pytest.mark.parametrize("seconds", [0, 1, 3, 4, 45])
def test_a_few_beats_give_missing_values(seconds):
    windows = windows_of(rhythm(seconds), seconds, breathing_rate_per_min=15, movement=0)
    assert {len(column) for column in windows.columns().values()} == {min(seconds, 1)}
    assert np.isnan([windows.sdnn_ms, windows.rmssd_ms, windows.hf_ms2, windows.activity]).all()


def test_an_irregular_rhythm_is_left_out():
    irregular = np.repeat([0.0, 1.0, 0.0], [120, 40, 80])
    windows = windows_of(rhythm(240), 240, irregular_rhythm=irregular)
    assert np.isfinite(windows.sdnn_ms).tolist() == [True, False]
    assert np.isfinite(windows.heart_rate_bpm).all()


@pytest.mark.parametrize(
    ("jitter_ms", "slow_kept", "fast_kept"), [(2, True, True), (8, True, False), (25, False, False)]
)
def test_timing_noise_withholds_the_fast_indices_first(jitter_ms, slow_kept, fast_kept):
    true_s = rhythm(600, [(0.1, 40), (0.25, 15)]).time_s
    noisy_s = true_s + np.random.default_rng(1).normal(0, jitter_ms / 1000, len(true_s))
    windows = windows_of(Intervals.between_events(noisy_s), 600, beat_jitter_s=jitter_ms / 1000)
    assert (np.isfinite([windows.sdnn_ms, windows.cvrr, windows.lf_ms2]) == slow_kept).all()
    fast = [windows.rmssd_ms, windows.amssd_ms2, windows.lf_hf, windows.lf_hf_first_minute]
    assert (np.isfinite(fast) == fast_kept).all()


def test_a_large_timing_error_is_not_taken_at_its_word():
    # A real piezo film estimated 9 ms, and its RMSSD was half as high again as the strap's.
    windows = windows_of(repeating([800, 880], 120), 120, beat_jitter_s=0.009)
    assert np.isnan(windows.rmssd_ms).all()


def test_a_window_uses_only_the_part_before_a_change_of_movement_state():
    calm, lively = repeating([1000, 1010], 80), repeating([500, 600], 160).shifted(81)
    beats = Intervals.join([calm, lively])
    windows = windows_of(beats, 240, movement=np.repeat([0.0, 1.0], [90, 150]))
    assert windows.rmssd_ms == pytest.approx([10, 100])
    assert windows.movement.tolist() == [0, 1]


def test_a_turn_in_bed_does_not_cut_the_window_but_its_beats_leave_amssd():
    beats = repeating([1000] * 20 + [700, 1300] * 3 + [1000] * 94, 120)
    windows = windows_of(beats, 120, movement=np.repeat([0.0, 1.0, 0.0], [19, 9, 92]))
    assert windows.beats_s[0] > 115
    assert windows.amssd_ms2[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("series", "weight"),
    [
        ({"acceleration_g": 1.1}, 1.0),
        ({"acceleration_g": 0.75}, 0.6),
        ({"acceleration_g": 1.5, "movement": 0}, 0.3),
        ({"movement": 0}, 1.0),
        ({"movement": 0.2}, 0.6),
        ({"movement": 1}, 0.3),
        ({}, np.nan),
    ],
)
def test_rr50_is_weighted_by_movement(series, weight):
    windows = windows_of(repeating([800, 900], 120), 120, **series)
    assert windows.rr50_weighted_pct == pytest.approx(weight * windows.rr50_pct, nan_ok=True)


def test_the_movement_feature_is_the_mean_absolute_deviation():
    windows = windows_of(rhythm(240), 240, acceleration_g=np.tile([0.9, 1.3], 120))
    assert windows.acceleration_mad_g == pytest.approx(0.2)


def test_the_stress_index_goes_by_the_minute():
    calm, tense = rhythm(60, [(0.1, 10), (0.25, 20)]), rhythm(60, [(0.1, 60), (0.25, 10)])
    vitals = vitals_of(Intervals.join([calm, tense.shifted(60)]), 120)
    windows = autonomic_windows(vitals, Profile())
    assert windows.lf_hf_first_minute[0] == pytest.approx(0.25, rel=0.1)
    assert windows.lf_hf_second_minute[0] == pytest.approx(36, rel=0.1)
    assert latest_stress_index(vitals) == pytest.approx(36, rel=0.1)
    assert latest_stress_index(replace(vitals, beats=calm)) is None


def test_spectra_do_not_depend_on_which_other_windows_are_asked_for():
    beats, spans = with_strap_gaps(rhythm(30_000)), Spans.every(30, 30_000, length_s=300)
    many = interval_spectra(beats, spans)
    one = interval_spectra(beats, Spans(spans.start_s[700:701], spans.end_s[700:701]))
    assert many.power(LF_HZ)[700] == pytest.approx(one.power(LF_HZ)[0])
    assert one.peak_hz(HF_HZ)[0] == pytest.approx(0.25, abs=0.005)


def test_a_waveform_has_a_spectrum_except_where_it_is_missing():
    wave = 3 * np.sin(2 * np.pi * 0.3 * np.arange(960) / 4)
    wave[500:] = np.nan
    power = wave_spectra(wave, 4, Spans.every(120, 240)).power(HF_HZ)
    assert power == pytest.approx([4.5, np.nan], rel=0.01, nan_ok=True)


def test_the_spline_agrees_with_scipy():
    random = np.random.default_rng(0)
    knot_s, values = np.cumsum(random.uniform(0.4, 3, 50)), random.normal(size=50)
    time_s = np.linspace(knot_s[0], knot_s[-1], 500)
    expected = CubicSpline(knot_s, values, bc_type="natural")(time_s)
    assert cubic_spline(knot_s, values, time_s) == pytest.approx(expected, abs=1e-3)


def test_the_indices_do_not_import_scipy(pytestconfig):
    code = "import sys, staging.autonomic.correction; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=pytestconfig.rootpath)
