import csv
import io
import re
from dataclasses import fields, replace
from datetime import datetime

import numpy as np
import pytest

from staging.autonomic.windows import AutonomicWindows
from staging.stages import Stage
from tests.web.exports.shelf import one_night, ordinary_nights
from tests.web.made_up import BERLIN, made_up_night
from web.exports.options import Table

NIGHTS = {"table": Table.NIGHTS}


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def night_with_indices():
    night = made_up_night()
    windows = {field.name: np.full(240, np.nan) for field in fields(AutonomicWindows)}
    windows |= {"start_s": np.arange(240) * 120.0, "sdnn_ms": np.full(240, 41.5)}
    worn = {"spo2_pct": np.full(960, 96.0), "skin_temperature_c": np.full(960, 34.5)}
    epochs = replace(night.epochs, posture=np.full(960, 1.0), **worn)
    return replace(night, epochs=epochs, autonomic=AutonomicWindows(**windows))


def test_a_night_has_a_row_per_epoch_with_empty_cells_for_the_unknown():
    rows = rows_of(one_night("csv"))
    assert [row["start_s"] for row in rows] == [str(30 * epoch) for epoch in range(960)]
    assert (rows[0]["stage"], rows[0]["heart_rate_bpm"]) == ("wake", "60")
    assert {row["heart_rate_bpm"] for row in rows if row["stage"] == "absent"} == {""}


def test_times_carry_their_offset_through_a_change_of_the_clocks():
    night = made_up_night(start=datetime(2025, 10, 26, 2, 59, 30, tzinfo=BERLIN))
    assert [row["time"] for row in rows_of(one_night("csv", night))[:2]] == [
        "2025-10-26T02:59:30+02:00",
        "2025-10-26T02:00:00+01:00",
    ]


def test_a_range_has_a_row_per_night_unless_epochs_are_asked_for():
    shelf, dates = ordinary_nights(2)
    assert [
        (row["date"], row["total_sleep_min"], row["lights_on"])
        for row in rows_of(shelf.exported(dates, "csv"))
    ] == [
        ("2025-03-04", "450", "2025-03-04T07:00:00+01:00"),
        ("2025-03-05", "450", "2025-03-05T07:00:00+01:00"),
    ]
    assert len(rows_of(shelf.exported(dates, "csv", table=Table.EPOCHS))) == 2 * 960


def test_a_night_without_sleep_has_no_latency():
    (row,) = rows_of(one_night("csv", made_up_night([(Stage.WAKE, 60)]), options=NIGHTS))
    assert (row["total_sleep_min"], row["sleep_latency_min"]) == ("0", "")


def test_indices_and_worn_sensors_reach_every_table():
    epoch, nightly, window = (
        rows_of(one_night("csv", night_with_indices(), options={"table": table}))[-1]
        for table in Table
    )
    assert (epoch["spo2_pct"], epoch["posture"]) == ("96", "supine")
    assert (nightly["sdnn_ms"], nightly["skin_temperature_c"]) == ("41.5", "34.5")
    assert (window["start_s"], window["sdnn_ms"], window["lf_hf"]) == ("28680", "41.5", "")


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\r\n=1", '"=1', "＝1", "\0=1"]
)
def test_what_the_sleeper_typed_is_never_a_formula_under_any_separator(text):
    data = one_night("csv", note=text, tags=(text,), options=NIGHTS | {"name": text})
    cells = re.split(r"[,;\t\r\n]", data.decode("utf-8-sig"))
    assert not [cell for cell in cells if cell.strip('" \0').startswith(tuple("=+-@＝"))]
    assert rows_of(data)[0]["note"].replace("'", "") == text.strip("\0\t ")


def test_a_note_in_any_script_comes_back_and_is_marked_for_excel():
    note = 'Плохо, "très" mal\nコーヒー'
    data = one_night("csv", note=note, options=NIGHTS)
    assert data.startswith(b"\xef\xbb\xbfid,")
    assert rows_of(data)[0]["note"] == note
    assert one_night("csv", options=NIGHTS).startswith(b"id,")
