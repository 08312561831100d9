import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from appliance.cli import COMMANDS, main
from tests.staging.vitals.mat.beds import sleeper_samples

HEADERS = {
    "epochs.csv": "start_s,stage,heart_rate_bpm,breathing_rate_per_min,movement,delta_p1,delta_p2",
    "beats.csv": "time_s,interval_s",
    "breaths.csv": "time_s,interval_s",
    "autonomic.csv": "start_s,sdnn_ms,rmssd_ms,cvrr,rr50_pct,amssd_ms2,lf_ms2,hf_ms2,lf_hf,"
    "activity,activity_corrected",
}


def analyze(path, out, *options):
    assert main(["analyze", str(path), "--out", str(out), *options]) == 0
    return json.loads((out / "summary.json").read_text())


def write_mat(path, rate_hz=50):
    samples = sleeper_samples(120)
    table = np.c_[np.arange(len(samples)) / rate_hz, samples]
    np.savetxt(path, table, "%.4f", ",", header="time_s,pressure", comments="")
    return path


def test_a_short_recording_shows_its_vitals_and_says_why_it_has_no_stages(tmp_path, capsys):
    summary = analyze(write_mat(tmp_path / "mat.csv"), tmp_path)
    assert summary["heart_rate_bpm"] == pytest.approx(60, abs=3)
    assert summary["total_sleep_min"] is None
    assert "too short" in capsys.readouterr().out
    assert "too short" in (tmp_path / "report.html").read_text()
    for name, header in HEADERS.items():
        assert (tmp_path / name).read_text().startswith(header)
    rows = list(csv.DictReader((tmp_path / "epochs.csv").read_text().splitlines()))
    assert [(row["start_s"], row["stage"], row["confidence"]) for row in rows] == [
        (str(start_s), "unscored", "") for start_s in (0, 30, 60, 90)
    ]


def test_rates_follow_the_timestamps(tmp_path):
    nominal = analyze(write_mat(tmp_path / "a.csv"), tmp_path / "a")
    fast = analyze(write_mat(tmp_path / "b.csv", rate_hz=51), tmp_path / "b")
    assert fast["heart_rate_bpm"] / nominal["heart_rate_bpm"] == pytest.approx(1.02, abs=0.005)


@pytest.mark.parametrize("method", ["learned", "delta", "autonomic"])
def test_a_real_beat_list_is_staged_by_each_method(data_dir, tmp_path, method):
    summary = analyze(data_dir / "staged-beats" / "slp04.beats.csv", tmp_path, "--method", method)
    assert summary["method"] == method
    assert 120 < summary["total_sleep_min"] < summary["time_in_bed_min"]


def test_every_real_bed_recording_gives_a_report(data_dir, tmp_path):
    paths = [path for path in (data_dir / "bed").glob("*.csv") if "reference" not in path.name]
    assert len(paths) == 6
    for path in paths:
        assert analyze(path, tmp_path / path.stem)["time_in_bed_min"] >= 1
        assert "<svg" in (tmp_path / path.stem / "report.html").read_text()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (None, []),
        (b"", []),
        (b"hello\nworld\n", []),
        (bytes(range(256)) * 9, []),
        (b"1\n2\n", ["--rate", "-5"]),
        (b"1\n2\n", ["--method", "magic"]),
    ],
)
def test_bad_input_gets_one_line_and_no_output(tmp_path, capsys, content, options):
    path = tmp_path / "input.csv"
    if content is not None:
        path.write_bytes(content)
    assert main(["analyze", str(path), "--out", str(tmp_path / "out"), *options]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_the_input_is_never_overwritten(tmp_path):
    text = "rr_ms\n" + "900\n" * 100
    (tmp_path / "beats.csv").write_text(text)
    assert main(["analyze", str(tmp_path / "beats.csv"), "--out", str(tmp_path)]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def test_a_beat_list_loads_no_heavy_library(tmp_path):
    (tmp_path / "rr.txt").write_text("rr_ms\n" + "900\n920\n" * 2000)
    program = (
        "import sys, sleepmat;"
        f"sleepmat.analyze({str(tmp_path / 'rr.txt')!r}, {str(tmp_path / 'out')!r});"
        "print(sorted({'scipy', 'flask', 'cv2'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: sleepmat {command}" in capsys.readouterr().out
