import gzip
import resource

import numpy as np
import pytest

from sensors.files.options import ReadOptions
from sensors.files.read import read_recording
from staging.errors import InputError
from tests.sensors.files.saved import TIME_S, VALUES, read, table

DAY_S = 86_400


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (table("t_s,mat", TIME_S + 400 * DAY_S * (TIME_S > 9), VALUES), {}, "limit of 35 days"),
        (table("t_s,mat", TIME_S + 20 * DAY_S * (TIME_S > 9), VALUES), {}, "limit for gaps"),
        (table("beat_time_s", np.arange(99) + 1e8 * (np.arange(99) > 50)), {}, "limit of 35 days"),
        (table("t_s,mat", TIME_S / 1e4, VALUES), {}, "limit of 20000 Hz"),
        (table("hr", [60] * 9000), {"rate_hz": 0.002}, "limit is 35 days"),
        ("1,2," * 400 + "\n" + "1,2," * 400 + "\n", {}, "more columns than the limit"),
        ("1," * 2_000_000, {}, "more characters in a line"),
    ],
    ids=range(7),
)
def test_a_file_past_a_limit_is_refused(tmp_path, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content, **options)


@pytest.mark.parametrize("rate_hz", [0, -1, np.nan, np.inf, 1e6])
def test_an_impossible_rate_is_refused(rate_hz):
    with pytest.raises(InputError, match="sample rate"):
        ReadOptions(rate_hz=rate_hz)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(InputError, match="limit of 64 GB"):
        read_recording(tmp_path / "huge.csv")


@pytest.mark.parametrize(("name", "cause"), [("", "folder"), ("none.csv", "No such file")])
def test_what_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(tmp_path / name)


def test_a_gzip_bomb_is_refused_under_a_cap_on_memory_and_time(tmp_path, run_sleepmat):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"1\n" * 5_000_000) * 2000)
    words = "analyze", tmp_path / "bomb.gz", "--rate", 1000, "--out", tmp_path / "out"
    result = run_sleepmat(*words, preexec_fn=cap)
    assert result.returncode == 2
    assert "unpacks to more than the limit" in result.stderr
    assert not (tmp_path / "out").exists()
