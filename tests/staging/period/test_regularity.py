from dataclasses import replace

import pytest

from staging.period.regularity import sleep_regularity_index
from staging.stages import Stage
from tests.staging.period.sleeps import every_day, slept

WEEK = every_day("2025-01-06 23:00", 7)
PAIRED_H = 5 * 24 + 8


def with_disagreement(hours, paired_h=PAIRED_H):
    return pytest.approx(200 * (1 - hours / paired_h) - 100)


def test_the_same_hours_every_day_score_100():
    assert sleep_regularity_index(WEEK) == 100


@pytest.mark.parametrize("nights", [0, 1, 6])
def test_less_than_a_week_has_no_index(nights):
    assert sleep_regularity_index(WEEK[:nights]) is None


def test_a_late_night_disagrees_at_both_ends_with_both_neighbours():
    week = [*WEEK[:3], slept("2025-01-10 01:00", 8), *WEEK[4:]]
    assert sleep_regularity_index(week) == with_disagreement(8)


def test_a_nap_counts_as_sleep_in_whatever_order_it_is_given():
    nap = slept("2025-01-09 14:00", 1, nap=True)
    assert sleep_regularity_index([*WEEK, nap]) == with_disagreement(2)


def test_a_missed_night_is_not_a_night_awake_even_between_two_naps():
    nights = every_day("2025-01-06 23:00", 14)
    del nights[6]
    naps = [slept(f"2025-01-{day} 14:00", 1, nap=True) for day in range(10, 17)]
    assert sleep_regularity_index(nights) == 100
    assert sleep_regularity_index(nights + naps) > 97


def test_lost_signal_is_left_out():
    stages = WEEK[3].stages.copy()
    stages[120:180] = Stage.UNSCORED
    assert sleep_regularity_index([*WEEK[:3], replace(WEEK[3], stages=stages), *WEEK[4:]]) == 100


def test_the_time_after_a_partial_night_is_unknown():
    nights = every_day("2025-01-06 23:00", 14)
    nights[6] = slept("2025-01-12 23:00", 3, partial=True)
    assert sleep_regularity_index(nights) == 100


def test_sleep_outside_corrected_bed_times_is_wake():
    week = [*WEEK[:3], slept("2025-01-09 23:00", 8, lights_off_s=3600.0), *WEEK[4:]]
    assert sleep_regularity_index(week) == with_disagreement(2)


def test_daylight_saving_shifts_the_body_by_a_true_hour():
    week = every_day("2025-03-26 23:00", 7)
    assert sleep_regularity_index(week) == with_disagreement(2, PAIRED_H - 1)
