"""The summary agrees with YASA's sleep statistics wherever the definitions are the same.

YASA brings LightGBM, numba and seaborn with it, so its answers are also kept in a file.
`python -m tests.staging.test_summary_against_yasa` writes that file again.
"""

import json
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from staging.stages import Stage, is_asleep
from staging.summary import summarize
from tests.web.made_up import made_up_night

ANSWERS = Path(__file__).with_name("yasa_statistics.json")
W, R, L, D, U = Stage.WAKE, Stage.REM, Stage.LIGHT, Stage.DEEP, Stage.UNSCORED
NIGHTS = {
    "ordinary": [(W, 15), *[(L, 30), (D, 25.5), (L, 15), (R, 20), (W, 1.5)] * 5, (W, 8)],
    "fragmented": [(W, 62.5), *[(L, 3.5), (W, 0.5), (L, 7), (W, 11), (R, 0.5), (D, 2)] * 12],
    "asleep throughout, REM first": [(R, 10), (L, 200), (D, 60)],
    "no REM": [(W, 4), (L, 40), (W, 6), (D, 20), (W, 30)],
    "lost signal": [(W, 10), (L, 60), (U, 45), (R, 20), (W, 5), (U, 3), (L, 90), (W, 2)],
    "no sleep": [(W, 240)],
}
SAME = {
    "TIB": "time_in_bed_min",
    "TST": "total_sleep_min",
    "SE": "sleep_efficiency_pct",
    "SOL": "sleep_latency_min",
    "WAKE": "wake_min",
    "N2": "light_min",
    "N3": "deep_min",
    "REM": "rem_min",
}


def ask_yasa():
    with warnings.catch_warnings(action="ignore"):
        import yasa

        names = {W: "WAKE", R: "REM", L: "N2", D: "N3", U: "UNS"}
        answers = {}
        for name, minutes in NIGHTS.items():
            stages = [names[stage] for stage in made_up_night(minutes).epochs.stage]
            found = yasa.Hypnogram(stages, n_stages=5, freq="30s").sleep_statistics()
            keys = (*SAME, "WASO", "Lat_REM")
            answers[name] = {key: None if np.isnan(found[key]) else found[key] for key in keys}
    return answers


@pytest.fixture(params=NIGHTS)
def both(request):
    epochs = made_up_night(NIGHTS[request.param]).epochs
    ours = summarize(epochs, (0, len(epochs) * 30))
    return ours, json.loads(ANSWERS.read_text())[request.param], epochs.stage


def test_the_measures_with_the_same_definition_agree(both):
    ours, theirs, _ = both
    assert {key: getattr(ours, field) for key, field in SAME.items()} == pytest.approx(
        {key: theirs[key] for key in SAME}, abs=0.05
    )


def test_rem_latency_differs_by_the_sleep_latency(both):
    ours, theirs, _ = both
    expected = None if theirs["Lat_REM"] is None else theirs["Lat_REM"] - theirs["SOL"]
    if ours.unscored_min > 15:  # YASA counts across lost signal
        expected = None
    assert ours.rem_latency_min == expected


def test_waso_differs_by_the_wake_after_the_last_sleep(both):
    ours, theirs, stages = both
    final_wake_min = np.argmax(is_asleep(stages)[::-1]) / 2
    assert ours.waso_min == (None if theirs["WASO"] is None else theirs["WASO"] + final_wake_min)


@pytest.mark.skipif(find_spec("yasa") is None, reason="YASA is not installed")
def test_the_kept_answers_are_yasas():
    assert ask_yasa() == json.loads(ANSWERS.read_text())


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(found)}" for name, found in ask_yasa().items())
    ANSWERS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
