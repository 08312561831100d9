from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from sensors.simulator.body import Movement
from sensors.simulator.sleeper import still_body
from staging.profile import Profile
from staging.vitals.extract import extract_vitals
from staging.vitals.model import Presence
from tests.staging.vitals.mat.beds import (
    RATE_HZ,
    assert_nothing_vital,
    hiss,
    mat_samples,
    recording_of,
    seconds,
    sleeper_samples,
    vitals_of,
)

TIME_S = np.arange(900 * RATE_HZ) / RATE_HZ


def tone(frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * TIME_S)


def thumps(period_s):
    since_s = TIME_S % period_s
    return np.exp(-since_s / 0.1) * np.sin(2 * np.pi * 6 * since_s)


def test_a_bed_occupied_from_first_sample_to_last_is_found():
    assert vitals_of(sleeper_samples(300)).in_bed.all()


@pytest.mark.parametrize(
    "beside",
    [
        pytest.param(0, id="nothing"),
        pytest.param(tone(0.03) + tone(9.97), id="folded hum"),
        pytest.param(tone(1.2), id="pump"),
        pytest.param(tone(1.1) + 0.5 * tone(2.2) + 0.3 * tone(3.3), id="pump with harmonics"),
        pytest.param(thumps(0.93), id="thumping pump"),
        pytest.param(thumps(4.1), id="slow thumping pump"),
        pytest.param(tone(0.25), id="swivelling fan"),
        pytest.param(tone(0.25) + tone(1.2) + tone(18), id="fans and a pump"),
        pytest.param(tone(18.3) * (1 + 0.5 * tone(1.0)), id="rattling fan"),
        pytest.param(np.cumsum(hiss(900, seed=1)), id="drift"),
    ],
)
def test_an_empty_bed_is_absent_beside(beside):
    vitals = vitals_of(hiss(900) + beside)
    assert_nothing_vital(vitals)
    assert np.mean(vitals.presence == Presence.ABSENT) > 0.98


def test_a_sleeper_is_measured_beside_a_pump():
    vitals = vitals_of(sleeper_samples(900, 55) + 0.4 * tone(1.45) + tone(7.3))
    assert vitals.in_bed.all()
    assert np.nanmedian(vitals.heart_rate_bpm) == pytest.approx(55, abs=2)


def test_a_paced_heart_is_no_machine():
    vitals = vitals_of(hiss(900) + thumps(1.0) + 10 * tone(0.25))
    assert vitals.in_bed.all()
    assert np.nanmedian(vitals.heart_rate_bpm) == pytest.approx(60, abs=0.2)


@pytest.mark.parametrize("level", [0.0, 4095.0])
def test_a_flat_line_throughout_is_unknown(level):
    vitals = vitals_of(np.full(600 * RATE_HZ, level))
    assert_nothing_vital(vitals)
    assert (vitals.presence == Presence.UNKNOWN).all()


@pytest.mark.parametrize(("start_s", "level"), [(0, 0.0), (300, 38.0), (600, -1e4)])
def test_a_flat_or_stuck_stretch_leaves_the_rest_unaffected(start_s, level):
    samples = sleeper_samples(900)
    whole = vitals_of(samples)
    samples[seconds(start_s, start_s + 300)] = level
    vitals = vitals_of(samples)
    assert_nothing_vital(vitals, start_s, start_s + 300)
    rest = np.abs(np.arange(900) - start_s - 150) > 160
    assert vitals.in_bed[rest].all()
    assert np.nanmean(np.abs(vitals.heart_rate_bpm - whole.heart_rate_bpm)[rest]) < 0.3
    assert np.isfinite(vitals.heart_rate_bpm[rest]).mean() > 0.95


@pytest.mark.parametrize("band_hz", [None, (1, 12), (0.1, 3)])
def test_an_hour_of_heavy_noise_gives_no_vitals_and_spoils_nothing_else(band_hz):
    noise = hiss(3600, size=50)
    if band_hz:
        noise = signal.sosfilt(signal.butter(2, band_hz, "band", fs=RATE_HZ, output="sos"), noise)
    samples = sleeper_samples(4200)
    samples[seconds(300, 3900)] = 4 * noise
    vitals = vitals_of(samples)
    assert (vitals.presence[320:3880] == Presence.UNKNOWN).all()
    assert_nothing_vital(vitals, 320, 3880)
    assert np.isfinite(vitals.heart_rate_bpm[np.r_[:290, 3910:4200]]).mean() > 0.95


@pytest.mark.parametrize("dc_coupled", [False, True])
@pytest.mark.parametrize("gain", [1e-4, -300.0])
def test_entries_and_exits_are_found(dc_coupled, gain):
    body = still_body(900).only_in_bed((100, 400), (520, 800))
    vitals = vitals_of(mat_samples(body, dc_coupled=dc_coupled, gain=gain))
    edges_s = np.flatnonzero(np.diff(vitals.in_bed))
    assert edges_s == pytest.approx([100, 400, 520, 800], abs=8)
    assert (vitals.presence[420:500] == Presence.ABSENT).all()


def test_an_empty_bed_just_before_getting_in_borrows_no_breathing():
    body = still_body(480).only_in_bed((300, 480))
    vitals = vitals_of(mat_samples(body, noise=0.01, drift=0.1, hum=0, adc_step=0.005))
    assert_nothing_vital(vitals, 0, 290)
    assert vitals.in_bed[310:].all()


def test_noise_that_hides_only_the_heartbeat_does_not_make_the_rest_faint():
    band = signal.butter(4, (1.5, 12), "band", fs=RATE_HZ, output="sos")
    samples = sleeper_samples(1200)
    samples[seconds(300, 900)] += signal.sosfilt(band, hiss(600, size=100))
    vitals = vitals_of(samples)
    assert vitals.in_bed[np.r_[:290, 910:1200]].all()
    assert np.isnan(vitals.heart_rate_bpm[310:890]).all()


def test_a_turn_is_movement_and_holds_no_beats():
    body = replace(still_body(300), movements=(Movement(150, 8),))
    vitals = vitals_of(mat_samples(body))
    assert (vitals.presence[151:157] == Presence.MOVING).all()
    assert (vitals.movement[np.r_[:145, 165:300]] == 0).all()
    assert len(vitals.beats.ending_in(151, 158)) == 0


@pytest.mark.parametrize(
    ("heart_rate_bpm", "breathing_rate_per_min"), [(72, 16), (145, 28)], ids=["partner", "cat"]
)
def test_a_faint_pulse_after_the_sleeper_has_left_is_not_theirs(
    heart_rate_bpm, breathing_rate_per_min
):
    sleeper = mat_samples(still_body(1500).only_in_bed((0, 500)))
    other = 0.1 * sleeper_samples(1500, heart_rate_bpm, breathing_rate_per_min, seed=5)
    vitals = vitals_of(sleeper + other)
    assert np.nanmedian(vitals.heart_rate_bpm) == pytest.approx(60, abs=2)
    assert_nothing_vital(vitals, 520)
    alone = recording_of((sleeper + other)[seconds(600, 1500)])
    assert_nothing_vital(extract_vitals(alone, Profile(occupied_level=vitals.occupied_level)))


def test_a_posture_with_a_weaker_signal_is_still_the_sleeper():
    samples = mat_samples(replace(still_body(900), movements=(Movement(445, 10),)))
    samples[seconds(450, 900)] *= 0.4
    assert vitals_of(samples).in_bed.all()
