"""Times in any spelling, and clocks that misbehave."""

from datetime import UTC, datetime

import numpy as np
import pytest

from staging.errors import InputError
from tests.sensors.files.saved import (
    BERLIN,
    EVENING,
    TIME_S,
    VALUES,
    moments,
    read,
    said,
    table,
    wave,
)

UNIX_S = EVENING.timestamp()
LONG_S = np.arange(12_000) / 100
LONG = wave(LONG_S)
RANDOM = np.random.default_rng(1).random(len(LONG_S))


def spelled(layout, time_s=TIME_S, start=EVENING):
    return [one.strftime(layout) for one in moments(time_s, start)]


DATED = {
    "Unix seconds": [f"{UNIX_S + one:.3f}" for one in TIME_S],
    "Unix milliseconds": [round((UNIX_S + one) * 1000) for one in TIME_S],
    "Unix microseconds": [round((UNIX_S + one) * 1e6) for one in TIME_S],
    "Unix nanoseconds": [round((UNIX_S + one) * 1000) * 10**6 for one in TIME_S],
    "ISO with an offset": [one.isoformat() for one in moments(TIME_S)],
    "ISO in UTC": [f"{one.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z" for one in moments(TIME_S)],
    "ISO without a zone": spelled("%Y-%m-%d %H:%M:%S.%f"),
    "day first": spelled("%d/%m/%Y %H:%M:%S.%f"),
    "month first, 12 hours": spelled("%m/%d/%y %I:%M:%S.%f %p"),
    "dots and a decimal comma": spelled("%d.%m.%Y %H:%M:%S,%f"),
    "month by name": spelled("%d-%b-%Y %H:%M:%S.%f"),
    "German month": spelled("%d. März %Y %H:%M:%S.%f"),
    "Japanese": spelled("%Y年%m月%d日 %H:%M:%S.%f"),
    "digits only": spelled("%Y%m%d%H%M%S.%f"),
    "whole seconds only": spelled("%a %b %d %H:%M:%S %Y"),
    "date and clock apart": spelled("%Y/%m/%d;%H:%M:%S.%f"),
    "spreadsheet days": [f"{45730 + (86390 + one) / 86400:.10f}" for one in TIME_S],
}


@pytest.mark.parametrize("name", DATED)
@pytest.mark.parametrize("named", [True, False])
def test_each_spelling_of_time_gives_the_same_rate_and_start(tmp_path, name, named):
    header = "date;" * ("apart" in name) + "time;pressure"
    recording = read(tmp_path, table(header * named, DATED[name], VALUES, separator=";"))
    assert recording.channels[0].rate_hz == 50
    np.testing.assert_allclose(recording.channels[0].samples, VALUES)
    assert recording.start.isoformat(timespec="milliseconds") == "2025-03-14T23:59:50.000+01:00"


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("millis", TIME_S * 1000 + 5000),
        ("time", TIME_S * 1000),
        ("t [µs]", TIME_S * 1e6 + 2e9),
        ("time (min)", TIME_S / 60),
        ("time", spelled("%H:%M:%S.%f")),
        ("time", spelled("%M:%S.%f")),
        ("seconds", (TIME_S + 86_390) % 86_400),
    ],
    ids=range(7),
)
def test_times_without_a_date_give_the_rate_also_past_midnight(tmp_path, name, stamps):
    (channel,) = read(tmp_path, table(f"{name},pressure", stamps, VALUES)).channels
    assert channel.rate_hz == 50
    np.testing.assert_allclose(channel.samples, VALUES)


@pytest.mark.parametrize("header", ["", "time,pressure"])
def test_milliseconds_after_a_comma_are_no_signal(tmp_path, header):
    stamps = [one[:-3] for one in spelled("%Y-%m-%d %H:%M:%S,%f")]
    (channel,) = read(tmp_path, table(header, stamps, VALUES)).channels
    np.testing.assert_allclose(channel.samples, VALUES)


def test_a_clock_of_whole_minutes_still_tells_the_rate(tmp_path):
    time_s = np.arange(12_000) / 50
    content = table("time,pressure", spelled("%d.%m.%Y %H:%M", time_s), wave(time_s))
    assert read(tmp_path, content).channels[0].rate_hz == 50


def test_a_clock_without_a_date_is_placed_before_the_file_was_saved(tmp_path):
    recording = read(tmp_path, table("time,pressure", spelled("%H:%M:%S.%f"), VALUES))
    assert f"{recording.start:%H:%M:%S}" == "23:59:50"
    assert 0 < (datetime.now(UTC) - recording.start).total_seconds() < 26 * 3600
    assert "guess" in said(recording)
    assert recording.date_guessed


@pytest.mark.parametrize("layout", ["%d/%m/%Y", "%m/%d/%Y"])
def test_midnight_tells_whether_the_day_comes_first(tmp_path, layout):
    start = EVENING.replace(day=4)
    stamps = spelled(f"{layout} %H:%M:%S.%f", start=start)
    assert read(tmp_path, table("time,pressure", stamps, VALUES)).start == start


def test_a_date_that_reads_both_ways_is_not_guessed(tmp_path):
    stamps = spelled("%d/%m/%Y %H:%M:%S.%f", start=EVENING.replace(day=4, hour=3))
    recording = read(tmp_path, table("time,pressure", stamps, VALUES))
    assert recording.start is None
    assert "day or the month first" in said(recording)


@pytest.mark.parametrize("start", [(3, 30, 1), (10, 26, 2)])
def test_local_times_run_on_when_daylight_saving_changes(tmp_path, start):
    start = datetime(2025, *start, 59, 50, tzinfo=BERLIN)
    stamps = spelled("%Y-%m-%d %H:%M:%S.%f", start=start)
    recording = read(tmp_path, table("time,pressure", stamps, VALUES))
    np.testing.assert_allclose(recording.channels[0].samples, VALUES)
    assert recording.start.timestamp() == start.timestamp()


def test_a_given_start_wins_and_takes_the_zone(tmp_path):
    content = table("time,pressure", DATED["Unix seconds"], VALUES)
    recording = read(tmp_path, content, start=datetime.fromisoformat("2025-07-01T22:00"))
    assert recording.start.isoformat() == "2025-07-01T22:00:00+02:00"
    assert "Europe/Berlin was taken" in said(recording)


def test_the_rate_follows_timestamps_that_are_two_percent_off_the_nominal(tmp_path):
    content = table("time_s,pressure", (LONG_S / 1.02).round(3), LONG)
    (channel,) = read(tmp_path, content, rate_hz=100).channels
    assert channel.rate_hz == pytest.approx(102, abs=0.005)
    np.testing.assert_allclose(channel.samples, LONG)


def test_a_given_rate_replaces_times_that_are_far_from_it(tmp_path):
    recording = read(tmp_path, table("time_s,pressure", TIME_S, VALUES), rate_hz=200)
    assert recording.channels[0].rate_hz == 200
    assert "do not fit" in said(recording)


SHAKY = {
    "jitter": LONG_S + 0.008 * (RANDOM - 0.5),
    "jitter beyond a sample": LONG_S + 0.04 * (RANDOM - 0.5),
    "packets": LONG_S // 0.25 * 0.25,
    "bursts": (LONG_S + 1e-6) // 0.1 * 0.1 + (LONG_S + 1e-6) % 0.1 / 500,
    "a coarse system clock": LONG_S // 0.0156 * 0.0156,
    "whole seconds": np.floor(LONG_S + 0.63),
    "a stamp once a second": np.where(
        (np.arange(12_000) % 100 > 0) & (LONG_S < 119.985), np.nan, LONG_S
    ),
    "a few repeats": np.where(RANDOM < 0.02, LONG_S - 0.01, LONG_S).round(2),
    "a stall": np.where((LONG_S > 50) & (LONG_S < 52), 52 + LONG_S / 1e5, LONG_S),
    "stray stamps": np.where(RANDOM < 0.001, 0, LONG_S + UNIX_S),
    "a stray first stamp": np.append(0, LONG_S[1:] + UNIX_S),
    "a stray last stamp": np.append(LONG_S[:-1], 1e9),
    "a clock that is set": np.where(LONG_S < 40, LONG_S, LONG_S + UNIX_S),
}


@pytest.mark.parametrize("name", SHAKY)
def test_shaky_timestamps_neither_shake_nor_break_the_waveform(tmp_path, name):
    (channel,) = read(tmp_path, table("time_s,pressure", SHAKY[name], LONG)).channels
    assert channel.rate_hz == pytest.approx(100, abs=0.03)
    assert len(channel.samples) == pytest.approx(len(LONG), abs=3)
    assert np.abs(np.diff(channel.samples, 2)).max() < 3 * np.abs(np.diff(LONG, 2)).max()
    assert np.abs(channel.samples[:11_900] - LONG[:11_900]).max() < 15


def test_a_clock_set_during_the_recording_dates_all_of_it(tmp_path):
    content = table("time_s,pressure", SHAKY["a clock that is set"], LONG)
    assert read(tmp_path, content).start == EVENING


@pytest.mark.parametrize(("first", "end"), [(5000, 5020), (3000, 9000), (50, 550)])
def test_dropped_rows_become_a_gap_of_the_true_length(tmp_path, first, end):
    kept = np.r_[:first, end:12_000]
    recording = read(tmp_path, table("time_s,pressure", LONG_S[kept], LONG[kept]))
    expected = np.where(np.isin(np.arange(12_000), kept), LONG, np.nan)
    np.testing.assert_allclose(recording.channels[0].samples, expected)
    assert "1 gap" in said(recording)


@pytest.mark.parametrize("name", ["jitter", "jitter beyond a sample", "packets", "whole seconds"])
def test_a_gap_is_found_among_shaky_timestamps(tmp_path, name):
    kept = np.r_[:5037, 6037:12_000]
    (channel,) = read(tmp_path, table("time_s,pressure", SHAKY[name][kept], LONG[kept])).channels
    assert np.isnan(channel.samples).sum() == pytest.approx(
        1000, abs=100 if name == "whole seconds" else 30
    )
    assert np.abs(channel.samples[7000:11_000] - LONG[7000:11_000]).max() < 15


@pytest.mark.parametrize("share", [0.01, 0.1])
def test_single_dropped_rows_do_not_shift_the_rest(tmp_path, share):
    kept = (share < RANDOM) | (LONG_S == 0)
    (channel,) = read(tmp_path, table("time_s,pressure", LONG_S[kept], LONG[kept])).channels
    assert channel.rate_hz == 100
    np.testing.assert_allclose(channel.samples[:11_990], LONG[:11_990], atol=1)


@pytest.mark.parametrize(
    "rows",
    [
        np.r_[:5000, 4900:12_000],
        np.repeat(np.arange(12_000), 1 + (RANDOM < 0.02)),
        np.repeat(np.arange(12_000), 2),
    ],
    ids=["a packet", "some rows", "every row"],
)
def test_rows_that_were_written_twice_count_once(tmp_path, rows):
    (channel,) = read(tmp_path, table("time_s,pressure", LONG_S[rows], LONG[rows])).channels
    assert channel.rate_hz == 100
    np.testing.assert_allclose(channel.samples, LONG, atol=0.1)


def test_a_clock_that_starts_again_keeps_every_sample_and_warns(tmp_path):
    recording = read(tmp_path, table("time_s,pressure", np.r_[LONG_S[:7000], LONG_S[:5000]], LONG))
    samples = recording.channels[0].samples
    np.testing.assert_allclose(samples[np.isfinite(samples)], LONG)
    assert "goes back once" in said(recording)


def test_shuffled_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="out of order"):
        read(tmp_path, table("time_s,pressure", LONG_S[np.argsort(RANDOM)], LONG))
