import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from staging.errors import InputError
from web.ingest.batch import parse_batch

START = 1_750_000_000
BEATS = {"interval_ms": [800, 900]}
ECG = {"kind": "ecg", "rate_hz": 130, "samples": [1, None, 2.5]}


def parsed(**batch):
    return parse_batch(json.dumps({"start": START} | batch).encode())


def test_intervals_follow_each_other_unless_their_times_are_given():
    assert parsed(beats=BEATS).stretch == pytest.approx((START, START + 1.7), abs=1e-6)
    timed = parsed(beats=BEATS | {"time_s": [1, 7]}).recording.beats
    assert (timed.time_s.tolist(), timed.follows_previous.any()) == ([1, 7], False)


def test_null_is_a_lost_sample():
    (channel,) = parsed(channels=[ECG]).recording.channels
    np.testing.assert_equal(channel.samples, [1, np.nan, 2.5])


@pytest.mark.parametrize("start", ["2025-06-15T15:06:40Z", "2025-06-15 17:06:40+02:00", START])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_start_and_the_text_may_be_spelled_in_any_usual_way(start, encoding):
    body = json.dumps({"start": start, "beats": BEATS}).encode(encoding)
    assert parse_batch(body).start_s == START


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ({}, "neither beats nor samples"),
        ({"beets": BEATS}, "unknown key 'beets'"),
        ({"beats": BEATS, "start": "2025-06-15T15:06:40"}, "offset from UTC"),
        ({"beats": BEATS, "start": 1000 * START}, "Unix seconds"),
        ({"beats": BEATS, "start": "soon"}, "'soon' is not"),
        ({"beats": BEATS, "simulated": "yes"}, "true or false"),
        ({"beats": {"interval_ms": [0.8, 0.9]}}, "interval_ms must lie"),
        ({"beats": {"interval_ms": [800, None]}}, "no null"),
        ({"beats": {"interval_ms": ["800"]}}, "list of numbers"),
        ({"beats": {"interval_ms": [10**400]}}, "beyond"),
        ({"beats": BEATS | {"time_s": [1]}}, "time_s has 1 values"),
        ({"beats": BEATS | {"time_s": [2, 1]}}, "must rise"),
        ({"beats": BEATS | {"time_s": [2, 1e9]}}, "longer than 24 hours"),
        ({"channels": [ECG, ECG]}, "one channel of each kind"),
        ({"channels": [ECG | {"kind": "eeg"}]}, "'eeg' is none of pressure, ecg"),
        ({"channels": [ECG | {"rate_hz": 0}]}, "rate_hz of ecg"),
        ({"channels": [ECG | {"samples": [float("inf")]}]}, "beyond"),
        ({"channels": [{"kind": "ecg"}]}, "lacks 'rate_hz'"),
    ],
)
def test_a_bad_batch_is_refused_with_its_cause(batch, cause):
    with pytest.raises(InputError, match=cause):
        parsed(**batch)


@pytest.mark.parametrize("body", [b"", b"\xff\xfe\xfd", b"[1]", b"[" * 100_000], ids=range(4))
def test_other_text_is_refused(body):
    with pytest.raises(InputError, match="JSON"):
        parse_batch(body)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@pytest.mark.parametrize("key", ["start", "interval_ms", "time_s", "kind", "rate_hz", "samples"])
@given(value=ANYTHING)
def test_any_value_is_taken_or_refused_cleanly(key, value):
    batch = {"start": START, "beats": BEATS | {"time_s": [1, 2]}, "channels": [dict(ECG)]}
    next(part for part in (batch, batch["beats"], *batch["channels"]) if key in part)[key] = value
    try:
        start_s, end_s = parsed(**batch).stretch
    except InputError:
        return
    assert 0 < end_s - start_s <= 86_400
