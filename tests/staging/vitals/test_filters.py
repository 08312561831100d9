"""Checked against scipy.signal."""

import numpy as np
from scipy import signal

from staging.vitals.filters import band_pass, local_maxima, prominences

NOISE = np.random.default_rng(0).normal(size=5000)


def test_the_band_pass_is_a_butterworth_filter_run_both_ways():
    high = signal.butter(3, 1, "highpass", fs=200, output="sos")
    low = signal.butter(3, 6, fs=200, output="sos")
    expected = signal.sosfiltfilt(np.vstack([high, low]), NOISE)
    found = band_pass(NOISE + 100, 200, 1, 6, order=3)
    np.testing.assert_allclose(found[600:-600], expected[600:-600], atol=0.005)


def test_peaks_and_prominences_are_scipys():
    peak = local_maxima(NOISE)
    np.testing.assert_array_equal(peak, signal.find_peaks(NOISE)[0])
    expected = signal.peak_prominences(NOISE, peak, wlen=61)[0]
    np.testing.assert_allclose(prominences(NOISE, peak, 30), expected)
