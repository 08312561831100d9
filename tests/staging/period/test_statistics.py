from math import nan

import pytest

from staging.period.statistics import Spread, period_statistics, spread
from tests.staging.period.sleeps import slept


def test_unknown_values_are_left_out():
    assert spread([1, None, 3, nan, 5]) == Spread(3, 3, 2, 3, 1, 5)
    assert spread([None]) is None
    assert spread([4]).sd is None


def test_naps_and_partial_nights_do_not_shorten_the_usual_night():
    period = period_statistics(
        [
            slept("2025-01-06 23:00", 8, coverage_pct=100),
            slept("2025-01-07 14:00", 1, nap=True, coverage_pct=10),
            slept("2025-01-07 23:00", 2, partial=True, coverage_pct=40),
            slept("2025-01-08 23:00", 7, coverage_pct=100),
        ]
    )
    assert (period.nights, period.partial_nights, period.naps) == (3, 1, 1)
    assert period.measures["total_sleep_min"].mean == 450
    assert period.measures["coverage_pct"].mean == 80
    assert period.nap_sleep_min.mean == 60
    assert "rem_latency_min" not in period.measures


@pytest.mark.parametrize(("early", "late", "middle_h"), [("23", "01", 0), ("11", "13", 12)])
def test_bed_times_are_averaged_round_the_clock(early, late, middle_h):
    sleeps = [slept(f"2025-01-06 {early}:00", 6), slept(f"2025-01-08 {late}:00", 6)]
    lights_off = period_statistics(sleeps).lights_off_h
    assert lights_off.mean % 24 == middle_h
    assert lights_off.highest - lights_off.lowest == 2


def test_lights_on_is_read_from_the_clock_after_it_has_changed():
    assert period_statistics([slept("2025-03-29 23:00", 7)]).lights_on_h.mean == 7


def test_no_nights_give_no_measures():
    period = period_statistics([])
    assert (period.nights, period.measures, period.lights_off_h) == (0, {}, None)
