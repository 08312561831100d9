import numpy as np
import pytest

from staging.recording import Channel, Kind
from staging.vitals.intensity import gain_control_intensity
from staging.vitals.resample import resample


def tone(frequency_hz, rate_hz, duration_s=20):
    samples = np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz)
    return Channel("tone", Kind.PRESSURE, rate_hz, samples)


@pytest.mark.parametrize("rate_hz", [25, 50, 50.2, 100, 172.16, 1000])
def test_a_wave_keeps_its_size_and_timing(rate_hz):
    expected = tone(3, 50).samples[100:900]
    np.testing.assert_allclose(resample(tone(3, rate_hz), 50, 2, 18), expected, atol=0.02)


@pytest.mark.parametrize("hum_hz", [44, 50, 60])
def test_hum_does_not_fold_down(hum_hz):
    assert np.abs(resample(tone(hum_hz, 250), 50, 2, 18)).max() < 0.01


@pytest.mark.parametrize("rate_hz", [25, 50, 172.16])
def test_gaps_and_what_lies_outside_stay_unknown(rate_hz):
    channel = tone(3, rate_hz)
    channel.samples[round(10 * rate_hz)] = np.nan
    lost_s = np.flatnonzero(np.isnan(resample(channel, 50, -1, 21))) / 50 - 1
    inside_s = lost_s[(lost_s >= 0) & (lost_s < 19.9)]
    assert len(inside_s)
    assert np.abs(inside_s - 10).max() < 0.05
    assert len(lost_s) - len(inside_s) == pytest.approx(100, abs=2)


def test_the_gain_control_rests_inside_its_band_and_follows_a_step():
    peaks = np.r_[np.tile([2.0, 2.04], 10), np.nan, np.full(20, 8.0)]
    intensity = gain_control_intensity(peaks)
    assert (intensity[:20] == 2).all()
    assert np.isnan(intensity[20])
    assert intensity[21] == 3
    assert intensity[-1] == pytest.approx(8, rel=0.05)
