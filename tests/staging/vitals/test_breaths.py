import numpy as np
import pytest

from benchmarks.breaths import breathing_scores
from staging.recording import Channel, Kind
from staging.vitals.breaths import breathing_vitals

TIME_S = np.arange(6000) / 10
NOISE = np.random.default_rng(0).normal(size=6000)


def vitals_of(samples):
    return breathing_vitals(Channel("belt", Kind.BREATHING, 10, samples), len(samples) // 10)


@pytest.mark.parametrize("rate_per_min", [5, 9, 15, 28, 40])
@pytest.mark.parametrize("harmonic", [0, 0.8])
def test_the_rate_is_found_with_or_without_a_strong_harmonic(rate_per_min, harmonic):
    phase = 2 * np.pi * rate_per_min / 60 * TIME_S
    rate = vitals_of(np.sin(phase) + harmonic * np.sin(2 * phase + 1) + 0.1 * NOISE)
    assert np.isfinite(rate.breathing_rate_per_min).mean() > 0.9
    assert np.nanmean(rate.breathing_rate_per_min) == pytest.approx(rate_per_min, abs=0.2)


def test_a_pause_is_no_slow_breath():
    samples = np.sin(2 * np.pi * TIME_S / 4) * (np.abs(TIME_S - 300) > 12) + 0.02 * NOISE
    vitals = vitals_of(samples)
    assert vitals.breaths.interval_s.max() < 6
    assert np.isnan(vitals.breathing_rate_per_min[293:307]).all()
    assert np.isfinite(vitals.breathing_wave[4 * 290 : 4 * 310]).all()


@pytest.mark.parametrize("samples", [NOISE, np.cumsum(NOISE), np.zeros(6000), NOISE * np.nan])
def test_noise_drift_and_dead_sensors_give_no_breaths(samples):
    assert len(vitals_of(samples).breaths) == 0


def test_the_rate_agrees_with_the_annotators(data_dir):
    (score,) = breathing_scores(data_dir, with_peer=False, every=3).values()
    assert score.error <= 0.5
    assert score.coverage_pct >= 90
