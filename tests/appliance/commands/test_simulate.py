from dataclasses import replace
from datetime import date, time

import edfio
import numpy as np
import pyedflib
import pytest

from appliance.cli import main
from sensors.files.read import read_recording
from sensors.simulator.bed import TYPICAL
from sensors.simulator.night import simulate_night
from staging.recording import Kind
from staging.vitals.extract import extract_vitals


def simulate(path, *words):
    assert main(["simulate", "--out", str(path), *map(str, words)]) == 0
    return path


def test_another_library_reads_back_the_simulated_samples(tmp_path):
    path = simulate(tmp_path / "night.edf", "--hours", 0.4, "--seed", 3, "--tubes", 2)
    expected = simulate_night(0.4, 3, replace(TYPICAL, tubes=2)).recording.channels
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.getFileDuration() == 1440
        for number, channel in enumerate(expected):
            assert np.abs(edf.readSignal(number) - channel.samples).max() < 0.001


def test_the_file_is_read_as_simulated_pressure(tmp_path):
    recording = read_recording(simulate(tmp_path / "night.edf", "--hours", 0.02, "--tubes", 2))
    assert recording.simulated
    assert [channel.kind for channel in recording.channels] == [Kind.PRESSURE] * 2


def test_the_same_seed_gives_the_same_bytes(tmp_path):
    first, again, other = (
        simulate(tmp_path / f"{number}.edf", "--hours", 0.02, "--seed", seed).read_bytes()
        for number, seed in enumerate((5, 5, 6))
    )
    assert first == again != other


def test_the_start_goes_into_the_header(tmp_path):
    path = simulate(tmp_path / "night.edf", "--hours", 0.01, "--start", "2026-03-04T22:15")
    edf = edfio.read_edf(path)
    assert (edf.startdate, edf.starttime) == (date(2026, 3, 4), time(22, 15))


def test_given_beats_and_breathing_come_back_out_of_the_analysis(tmp_path):
    beats, breathing = tmp_path / "beats.csv", tmp_path / "breathing.csv"
    interval_ms = np.random.default_rng(0).normal(750, 15, 240)
    np.savetxt(beats, interval_ms, "%.0f", header="rr_ms", comments="")
    np.savetxt(breathing, np.sin(2 * np.pi * 0.3 * np.arange(4000) / 20), "%.4f")
    words = ["--beats", beats, "--breathing", breathing, "--breathing-rate", 20, "--bed", "clean"]
    vitals = extract_vitals(read_recording(simulate(tmp_path / "given.edf", *words)))
    assert vitals.seconds == pytest.approx(180, abs=2)
    assert np.nanmedian(vitals.heart_rate_bpm) == pytest.approx(80, abs=1)
    assert np.nanmedian(vitals.breathing_rate_per_min) == pytest.approx(18, abs=0.3)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--hours", "0"], "--hours"),
        (["--hours", "nan"], "--hours"),
        (["--hours", "1e9"], "240"),
        (["--seed", "-1"], "--seed"),
        (["--rate", "10"], "--rate"),
        (["--start", "1970-01-01T00:00"], "1985"),
        (["--beats", "nowhere.csv"], "nowhere.csv"),
        (["--beats", "beats.csv", "--apnoeas", "5"], "--apnoeas"),
        (["--breathing-rate", "20"], "--breathing"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(tmp_path, capsys, words, cause):
    assert main(["simulate", "--out", str(tmp_path / "night.edf"), *words]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())
