from dataclasses import replace

import numpy as np
import pytest

from staging.disturbances.pauses import find_pauses
from staging.vitals.model import BREATHING_WAVE_RATE_HZ, Presence, Vitals

SECONDS = 600
TIME_S = np.arange(SECONDS * BREATHING_WAVE_RATE_HZ) / BREATHING_WAVE_RATE_HZ


def breathing(depth, start_s, end_s, per_min=15):
    """Steady breathing that has another depth for a while."""
    size = np.where((start_s <= TIME_S) & (end_s > TIME_S), depth, 1)
    return replace(
        Vitals.blank(SECONDS),
        presence=np.full(SECONDS, Presence.STILL),
        breathing_rate_per_min=np.full(SECONDS, float(per_min)),
        breathing_wave=size * np.sin(2 * np.pi * per_min / 60 * TIME_S),
    )


@pytest.mark.parametrize("length_s", [12, 30, 60])
def test_a_pause_is_found_with_its_ends(length_s):
    (pause,) = find_pauses(breathing(0.1, 300, 300 + length_s))
    assert pause == pytest.approx((300, 300 + length_s), abs=2)


def test_one_skipped_breath_is_no_pause():
    assert find_pauses(breathing(0, 300, 308)) == []


def test_slow_breathing_is_no_pause():
    assert find_pauses(breathing(1, 0, 0, per_min=5)) == []


def test_breaths_that_stay_small_after_a_turn_are_no_pause():
    assert find_pauses(breathing(0.1, 300, SECONDS)) == []


def test_a_gap_in_the_signal_is_no_pause():
    assert find_pauses(breathing(np.nan, 300, 330)) == []


def test_an_empty_bed_is_no_pause():
    vitals = breathing(0, 300, 340)
    vitals.presence[300:340] = Presence.ABSENT
    assert find_pauses(vitals) == []
