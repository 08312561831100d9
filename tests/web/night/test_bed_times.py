from datetime import datetime

import pytest

from staging.errors import InputError
from tests.web.made_up import BEDTIME, BERLIN
from web.night.bed_times import moment_s

HOUR_S = 3600
NIGHT_S = 8 * HOUR_S


@pytest.mark.parametrize(
    ("text", "hours"),
    [("23:30", 0.5), ("00:30", 1.5), ("0.30", 1.5), ("22:00", -1), ("07:30:00", 8.5)],
)
def test_a_time_falls_on_the_side_of_midnight_that_fits(text, hours):
    assert moment_s(text, BEDTIME, NIGHT_S, present_s=0) == hours * HOUR_S


def test_a_time_left_as_it_was_keeps_its_seconds():
    assert moment_s("23:01", BEDTIME, NIGHT_S, present_s=90) == 90


def test_in_the_repeated_hour_the_nearer_reading_is_meant():
    start = datetime(2025, 10, 25, 23, tzinfo=BERLIN)
    assert moment_s("02:30", start, NIGHT_S, present_s=0) == 3.5 * HOUR_S
    assert moment_s("02:30", start, NIGHT_S, present_s=NIGHT_S) == 4.5 * HOUR_S


def test_a_time_that_the_clocks_skipped_is_refused():
    with pytest.raises(InputError, match="skipped 02:30"):
        moment_s("02:30", datetime(2025, 3, 29, 23, tzinfo=BERLIN), NIGHT_S, present_s=0)


@pytest.mark.parametrize("text", ["", "24:00", "7", "07:60", "nan"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError, match="not a time"):
        moment_s(text, BEDTIME, NIGHT_S, present_s=0)
