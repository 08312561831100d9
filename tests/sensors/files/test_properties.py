"""What holds for any file."""

import gzip
from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sensors.files.options import Signal
from staging.errors import InputError
from tests.sensors.files import test_beat_lists, test_edf, test_spelling, test_timestamps
from tests.sensors.files.saved import CLEAN, TIME_S, VALUES, moments, read, table

SPLINTERS = [*(bytes([one]) for one in b',;\t "\n\r\0\xff-+.:#e0'), b"nan", b"1e308", b"9" * 30]
NAMES = ["", "time", "time_s", "t_ms", "date", "mat", "rr", "beat_time_s", "hr", "count", "acc_x"]
LAYOUTS = ["%F %T", "%F", "%FT%T%z", "%T", "%d/%m/%y %T"]


def originals():
    tables = [*test_spelling.SAME.values(), *test_beat_lists.SAME.values()]
    tables += [table("t;p", one, VALUES, separator=";") for one in test_timestamps.DATED.values()]
    files = [one.encode() if isinstance(one, str) else one for one in tables]
    plus = test_edf.edf(annotations=[])
    return [one[:2500] for one in files] + [plus, plus.replace(b"EDF+C", b"EDF+D")] * 12


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 2, 5, 30])):
        at = int(rng.random() ** 2 * len(content))
        splinter = SPLINTERS[rng.integers(len(SPLINTERS))]
        replaced = rng.choice([0, len(splinter), len(splinter), 40])
        content[at : at + replaced] = splinter
    return bytes(content[: rng.integers(300)] if rng.random() < 0.2 else content)


def odd_table(rng):
    """A few rows under real names, with the values that arithmetic trips over."""
    count = rng.choice([1, 2, 3, 5, 12, 60])
    steps = rng.choice([0, 0.02, 0.8, 1, 20, -1, -90, 4000, 1e9], rng.integers(1, 4))
    columns = []
    for _ in range(rng.integers(1, 4)):
        values = rng.choice([0, 800, 45_000, 1.7e9, 1e99]) + rng.choice(steps, count).cumsum()
        if rng.random() < 0.2:
            layout = rng.choice(LAYOUTS)
            values = [one.strftime(layout) for one in moments(values % 1e9)]
        columns.append(
            np.where(rng.random(count) < rng.choice([0, 0.5]), "nan", np.array(values, str))
        )
    return table(",".join(rng.choice(NAMES, len(columns))), *columns)


def check_read_or_refused(folder, content, rng):
    with suppress(InputError):
        recording = read(
            folder,
            content,
            rate_hz=rng.choice([None, None, 50]),
            signal=rng.choice([None, None, None, Signal.BEATS]),
        )
        assert 0 <= recording.duration_s <= 35 * 86_400
        assert recording.start is None or recording.start.tzinfo
        assert not any(np.isinf(channel.samples).any() for channel in recording.channels)
        if recording.beats is not None:
            assert (np.diff(recording.beats.time_s) > 0).all()
            assert (recording.beats.interval_s > 0).all()


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    for content in originals():
        check_read_or_refused(tmp_path, damaged(content, rng), rng)


def test_an_odd_table_is_read_or_refused_and_never_crashes(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(400):
        check_read_or_refused(tmp_path, odd_table(rng), rng)


@given(gain=st.sampled_from([1e-12, -1e-3, 1, -7, 1e12]), offset=st.floats(-1e9, 1e9))
def test_any_gain_offset_and_polarity_is_kept_exactly(tmp_path_factory, gain, offset):
    values = gain * (VALUES + offset)
    recording = read(tmp_path_factory.getbasetemp(), table("time_s,pressure", TIME_S, values))
    np.testing.assert_array_equal(recording.channels[0].samples, values)


@pytest.mark.parametrize("block_bytes", [61, 1000])
@pytest.mark.parametrize(
    ("content", "rate_hz"),
    [
        (("Título\r\n\r\n" + CLEAN.replace("\n", "\r\n")).encode("utf-16"), None),
        (gzip.compress(CLEAN.replace("\n7.", "\nx7.").encode()), None),
        (CLEAN.rstrip() + "\n20.0,9", None),
        (table("pressure", VALUES), 1000),
        (test_edf.edf(annotations=[]), None),
    ],
    ids=range(5),
)
def test_the_block_size_and_spilling_to_disk_change_nothing(
    tmp_path, content, rate_hz, block_bytes
):
    whole = read(tmp_path, content, rate_hz=rate_hz)
    with (
        patch("sensors.files.stream.BLOCK_BYTES", block_bytes),
        patch("sensors.files.spool.SPILL_BYTES", 500),
    ):
        in_blocks = read(tmp_path, content, rate_hz=rate_hz)
    assert isinstance(in_blocks.channels[0].samples, np.memmap)
    np.testing.assert_array_equal(in_blocks.channels[0].samples, whole.channels[0].samples)
    assert in_blocks.notes == whole.notes
