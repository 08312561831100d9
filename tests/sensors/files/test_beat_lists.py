import numpy as np
import pytest

from sensors.files.options import Signal
from tests.sensors.files.saved import EVENING, RR_MS, moments, read, table

RR_S = RR_MS / 1000
BEAT_S = np.cumsum(RR_S).round(3)
EVENTS_S = np.append(0, BEAT_S)

SAME = {
    "rr_ms": table("rr_ms", RR_MS),
    "seconds": table("RR-Intervall (s)", RR_S),
    "a name with the wrong unit": table("rr_ms", RR_S),
    "bare milliseconds": table("", RR_MS.astype(int)),
    "bare seconds": table("", RR_S),
    "bare with decimal commas": table("", RR_S).replace(".", ","),
    "bare with thousands": table("", [f"{one:,.0f}" for one in RR_MS]),
    "numbered": table("beat,ibi,hr", range(1, 301), RR_MS, 60 / RR_S),
    "beat times": table("beat_time_s", EVENTS_S),
    "beat times with decimal commas": table("Beat Time (s)", EVENTS_S).replace(".", ","),
    "beat times in milliseconds": table("r_peak", EVENTS_S * 1000),
    "bare beat times": table("", EVENTS_S),
    "beat times with labels": table(
        "beat_time_s,type,amplitude", EVENTS_S, "N" * 301, EVENTS_S % 1
    ),
    "Unix beat times": table("beat_time_s", EVENTS_S + EVENING.timestamp()),
    "dated beats": table("timestamp", moments(EVENTS_S)),
    "a beat written twice": table("beat_time_s", np.insert(EVENTS_S, 9, EVENTS_S[9])),
    "stamped at the end": table("time_s,interval_s", BEAT_S, RR_S),
    "stamped at the start": table("time_s,rr", EVENTS_S[:-1], RR_MS),
    "stamped without names": table("", BEAT_S, RR_MS),
}


@pytest.mark.parametrize("name", SAME)
def test_each_form_of_a_beat_list_gives_the_same_beats(tmp_path, name):
    recording = read(tmp_path, SAME[name])
    assert not recording.channels
    np.testing.assert_allclose(recording.beats.time_s, BEAT_S, atol=1e-5)
    np.testing.assert_allclose(recording.beats.interval_s, RR_S, atol=1e-5)


def test_beat_times_keep_their_own_axis(tmp_path):
    assert read(tmp_path, table("beat_time_s", BEAT_S + 600)).beats.time_s[0] == BEAT_S[1] + 600


def test_beat_times_may_count_samples(tmp_path):
    content = table("sample", (EVENTS_S * 250).round().astype(int))
    beats = read(tmp_path, content, signal=Signal.BEATS, rate_hz=250).beats
    np.testing.assert_allclose(beats.time_s, BEAT_S, atol=0.003)


@pytest.mark.parametrize(
    "content",
    [
        table("rr_ms", [*RR_MS[:99], "NaN", *RR_MS[100:]]),
        table("rr_ms", [*RR_MS[:99], 0, *RR_MS[100:]]),
        table("rr_ms", [*RR_MS[:99], 45_000, *RR_MS[100:]]),
        table("beat_time_s", [*EVENTS_S[:99], "NaN", *EVENTS_S[100:]]),
        table("beat_time_s", np.delete(EVENTS_S, slice(99, 120))),
        table("time_s,rr_ms", np.delete(BEAT_S, 99), np.delete(RR_MS, 99)),
    ],
    ids=range(6),
)
def test_no_interval_or_difference_spans_a_gap(tmp_path, content):
    beats = read(tmp_path, content).beats
    assert np.count_nonzero(~beats.follows_previous[1:]) == 1
    assert beats.interval_s.max() < 1.2


@pytest.mark.parametrize(
    "stamps",
    [
        [f"{one:%H:%M:%S}" for one in moments(BEAT_S)],
        np.ceil(BEAT_S) + np.random.default_rng(2).uniform(0, 0.05, 300) + 1.7e9,
        BEAT_S + np.random.default_rng(2).normal(0, 0.03, 300) + 1.7e9,
    ],
    ids=["a clock of whole seconds", "a packet a second", "jitter"],
)
def test_a_rough_clock_places_runs_and_the_intervals_join_within_them(tmp_path, stamps):
    kept = np.arange(300) % 30 < 24
    beats = read(tmp_path, table("time,ibi_s", np.array(stamps)[kept], RR_S[kept])).beats
    np.testing.assert_allclose(beats.interval_s, RR_S[kept])
    assert np.flatnonzero(~beats.follows_previous).tolist() == list(range(0, 240, 24))
    assert np.ptp(beats.time_s - BEAT_S[kept]) < 0.8


def test_a_wrong_day_number_does_no_harm(tmp_path):
    clock = [f"{one:%H:%M:%S}" for one in moments(BEAT_S)]
    content = table("ibi_s,day,time", RR_S, np.where(BEAT_S < 10, 1, -29), clock)
    assert read(tmp_path, content).duration_s == pytest.approx(BEAT_S[-1], abs=1.5)


def test_a_breathing_rate_called_rr_is_no_beat_list(tmp_path):
    content = table("time_s,hr,rr", range(300), 60 + RR_MS % 5, 12 + RR_MS % 3)
    assert read(tmp_path, content).beats is None


@pytest.mark.parametrize("content", ["rr_ms\n800\n", "beat_time_s\n1.0\n1.8\n", "800\n810\n790"])
def test_a_list_of_very_few_beats_is_read(tmp_path, content):
    assert read(tmp_path, content).beats.interval_s[0] == pytest.approx(0.8)
