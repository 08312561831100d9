"""Autonomic activity and its correction for breathing rate."""

import numpy as np
import pytest

from staging.autonomic.correction import fit_breathing_exponent
from staging.profile import FIRST_NIGHT, Profile
from tests.staging.autonomic.rhythms import rhythm, windows_of, windows_with


def paced(rate_per_min, profile=FIRST_NIGHT, polarity=1):
    """The heart is fastest when the lungs are full."""
    hz = rate_per_min / 60
    wave = -polarity * np.sin(2 * np.pi * hz * (np.arange(480 * 4) / 4 - 0.45))
    beats = rhythm(480, [(0.1, 30), (hz, 20)])
    return windows_of(beats, 480, profile, breathing_rate_per_min=rate_per_min, breathing_wave=wave)


def test_activity_is_lf_over_hf_of_the_differences():
    gain = np.sin(np.pi * 0.1 * 0.9) / np.sin(np.pi * 0.25 * 0.9)
    assert paced(15).activity == pytest.approx(2.25 * gain**2, rel=0.05)


def test_the_correction_removes_most_of_the_dependence_on_breathing_rate():
    slow, fast = paced(12), paced(20)
    assert slow.activity.mean() / fast.activity.mean() > 2
    assert slow.activity_corrected == pytest.approx(slow.activity / (15 / 12) ** 1.8)
    assert slow.activity_corrected.mean() == pytest.approx(fast.activity_corrected.mean(), rel=0.25)


@pytest.mark.parametrize("rate_per_min", [6, 11, 21, 28])
def test_outside_the_range_it_is_not_measurable(rate_per_min):
    windows = paced(rate_per_min)
    assert np.isfinite(windows.sdnn_ms).all()
    assert np.isnan([windows.activity_corrected, windows.activity_phase_mean]).all()


def test_the_range_and_the_exponent_follow_the_person():
    profile = Profile(resting_breathing_rate_per_min=18, breathing_exponent=1.2)
    windows = paced(22, profile)
    assert windows.activity_corrected == pytest.approx(windows.activity / (18 / 22) ** 1.2)
    assert np.isnan(paced(13, profile).activity_corrected).all()


def test_inhalation_is_found_whatever_the_sensors_polarity():
    upright, inverted = paced(14), paced(14, polarity=-1)
    assert np.all(upright.activity_inhaling != upright.activity_exhaling)
    assert inverted.activity_inhaling == pytest.approx(upright.activity_inhaling)
    mean = (upright.activity_inhaling + upright.activity_exhaling) / 2
    assert upright.activity_phase_mean == pytest.approx(mean)


def night(exponent, spread_per_min=3.0, count=200):
    random = np.random.default_rng(3)
    rate = 16 + spread_per_min * random.uniform(-1, 1, count)
    activity = (15 / rate) ** exponent * random.lognormal(0, 0.2, count)
    return windows_with(count, breathing_rate_per_min=rate, activity=activity)


@pytest.mark.parametrize(("true", "fitted"), [(1.4, 1.4), (2.2, 2.2), (4.0, 2.5)])
def test_the_exponent_is_fitted_within_its_range(true, fitted):
    assert fit_breathing_exponent(night(true)) == pytest.approx(fitted, abs=0.2)


@pytest.mark.parametrize(
    "windows", [night(1.8, 0), night(1.8, 0.1), night(1.8, count=10), night(0), night(-2)]
)
def test_no_exponent_is_fitted_without_evidence(windows):
    assert fit_breathing_exponent(windows) is None
