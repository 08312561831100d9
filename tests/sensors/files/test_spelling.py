"""A table reads the same however it was saved."""

import gzip
import re

import numpy as np
import pytest

from sensors.files.text import decode_text
from staging.errors import InputError
from staging.recording import Kind
from tests.sensors.files.saved import CLEAN, RATE_HZ, TIME_S, VALUES, read, said, table

HEADER, _, BODY = CLEAN.partition("\n")
LINES = BODY.splitlines(keepends=True)
GERMAN = BODY.replace(",", ";").replace(".", ",")


def with_line(line):
    return "".join([HEADER, "\n", *LINES[:400], line, *LINES[400:]])


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": ("Durée [s];Pression (µV)\n" + GERMAN).encode("cp1252"),
    "Windows-1251": ("Время, с;Давление\n" + GERMAN).encode("cp1251"),
    "Shift JIS": ("時間,圧力\n" + BODY).encode("cp932"),
    "unknown language": "amser,gwasgedd\n" + BODY,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": "  " + CLEAN.replace(",", "   ").replace("\n", "\n  "),
    "spaces and units": "Time (s) Pressure (Pa)\n" + BODY.replace(",", " "),
    "spaces and decimal commas": "time p\n" + GERMAN.replace(";", " "),
    "space after comma": CLEAN.replace(",", ", "),
    "decimal commas": "Zeit (s);Druck (Pa)\n" + GERMAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', "t;p\n" + GERMAN).replace(";", ","),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "thousands": table("t;p", TIME_S, [f"{one:,.2f}" for one in VALUES], separator=";"),
    "thousands points": "t;p\n" + re.sub(r";1(\d{3})", r";1.\1", GERMAN),
    "units in cells": table("t,p", [f"{one} s" for one in TIME_S], [f"{v} Pa" for v in VALUES]),
    "exponents": table(
        "# t p", *([f"{x:.18e}" for x in c] for c in (TIME_S, VALUES)), separator=" "
    ),
    "no header": BODY,
    "title without header": "Bedroom logger, night 3\n\n" + BODY,
    "titles": "Logger v2.1\nSerial,12345\nExported: 2025-01-01\n\nsep=,\n" + CLEAN,
    "many titles": "".join(f"setting {n},{n}\n" for n in range(300)) + CLEAN,
    "numbers in the title": "Run\n2025\n1,2,3\n" + CLEAN,
    "units row": "time,pressure\ns,Pa\n" + BODY,
    "blank lines": with_line("\n  \n,\n") + "\n\n,\n",
    "comment": with_line("# battery 80 %\n"),
    "repeated header": with_line(HEADER + "\n"),
    "joined files": with_line("\ufeff" + HEADER + "\n"),
    "zeros after a power cut": CLEAN + "\0" * 4000,
    "ragged rows": CLEAN.replace("5\n", '5,turned,"over\n'),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "last line cut in the value": CLEAN + "20.0,9",
    "last line cut in the time": CLEAN + "2",
    "totals": CLEAN + "Total,123456\n",
    "capitals": CLEAN.upper(),
    "other order": table("pressure,time_s", VALUES, TIME_S),
    "row numbers": table(",time_s,pressure", range(1000), TIME_S, VALUES),
    "row numbers without a name": table("time_s,pressure", range(1, 1001), TIME_S, VALUES),
    "newest first": HEADER + "\n" + "".join(LINES[::-1]),
    "extra columns": table(
        "n,time,value,state,remark,temperature,oximeter",
        *(
            range(1000),
            TIME_S,
            VALUES,
            [0, 1] * 500,
            ["ok"] * 1000,
            VALUES / 50,
            TIME_S // 2 % 3 + 60,
        ),
    ),
    "extra columns without names": table("", range(1000), TIME_S, VALUES, TIME_S // 2 % 3 + 60),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_reads_like_the_clean_one(tmp_path, name):
    (channel,) = read(tmp_path, SAME[name]).channels
    assert (channel.kind, channel.rate_hz) == (Kind.PRESSURE, RATE_HZ)
    np.testing.assert_allclose(channel.samples, VALUES)


@pytest.mark.parametrize("header", ["", "pressure\n", "Night of 14 March\n\n", "Druck (Pa, roh)\n"])
@pytest.mark.parametrize("mark", ".,")
def test_a_single_column_takes_the_given_rate(tmp_path, header, mark):
    content = header + table("", VALUES).replace(".", mark)
    (channel,) = read(tmp_path, content, rate_hz=RATE_HZ).channels
    np.testing.assert_allclose(channel.samples, VALUES)


@pytest.mark.parametrize("values", [np.r_[np.full(5000, np.nan), VALUES], np.cumsum(VALUES)])
def test_a_single_column_may_begin_silent_or_only_drift(tmp_path, values):
    np.testing.assert_allclose(
        read(tmp_path, table("", values), rate_hz=50).channels[0].samples, values
    )


def test_a_repeated_header_adds_no_sample_where_rows_have_no_time(tmp_path):
    content = table("pressure", VALUES[:500]) + "\n" + table("pressure", VALUES[500:])
    np.testing.assert_allclose(read(tmp_path, content, rate_hz=50).channels[0].samples, VALUES)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "1e999", "overflow", "1.2.3"])
def test_a_cell_without_a_number_is_a_gap_of_one_sample(tmp_path, cell):
    cells = [*VALUES[:300], cell, *VALUES[301:]]
    (channel,) = read(tmp_path, table("time_s,pressure", TIME_S, cells)).channels
    np.testing.assert_allclose(channel.samples, np.where(np.arange(1000) == 300, np.nan, VALUES))


@pytest.mark.parametrize("spelled", ["−{}", "({})", "{}-"])
def test_negative_numbers_as_spreadsheets_write_them(tmp_path, spelled):
    content = table("time_s,pressure", TIME_S, map(spelled.format, VALUES))
    np.testing.assert_allclose(read(tmp_path, content).channels[0].samples, -VALUES)


def test_a_gzip_file_cut_short_is_read_as_far_as_it_goes(tmp_path):
    recording = read(tmp_path, gzip.compress(CLEAN.encode())[:-900])
    samples = recording.channels[0].samples
    assert len(samples) > 600
    np.testing.assert_allclose(samples, VALUES[: len(samples)])
    assert "cut short" in said(recording)


def test_a_title_may_state_the_rate_and_the_start(tmp_path):
    titles = "Start: 2025-03-14 23:10:00\nSampling rate: 50 Hz\n"
    recording = read(tmp_path, titles + table("", VALUES))
    assert recording.channels[0].rate_hz == 50
    assert recording.start.isoformat() == "2025-03-14T23:10:00+01:00"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (" \n\n", "blank"),
        (HEADER + "\n", "no rows of numbers"),
        ("Dear diary,\nI slept well.\n", "no rows of numbers"),
        (bytes(range(256)) * 9, "neither a text table"),
        (b"PK\x03\x04" + bytes(99), "save the sheet as CSV"),
        (b"\x1f\x8b" + bytes(99), "gzip file is damaged"),
        (table("pressure", VALUES), "--rate"),
        (table("", VALUES), "--rate"),
        (table("time,pressure", range(1000), VALUES), "--rate"),
        (table("time_s,pressure", [5] * 1000, VALUES), "do not advance"),
        (table("time_s,pressure", TIME_S, [""] * 1000), "'pressure' holds no numbers"),
        (table("time_s", TIME_S), "no column of samples"),
        (table("time_s,foo,bar", TIME_S, VALUES, VALUES[::-1]), "'foo', 'bar'.*--channel"),
        (table("time_s,pressure", TIME_S * 50, VALUES), "needs at least 10 Hz"),
        (CLEAN.replace(".", ","), "decimal marks"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("last", ["", "é"])
def test_text_is_decoded_with_plain_line_ends(encoding, last):
    assert (
        decode_text(f"name = 1\r\nb = 2\r# caf{last}".encode(encoding))
        == f"name = 1\nb = 2\n# caf{last}"
    )
