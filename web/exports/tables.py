"""CSV: one plain table, with a row per epoch, per night or per autonomic window."""

import codecs
import csv
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from itertools import chain
from typing import BinaryIO

import numpy as np

from staging.arrays import Floats, known_median
from staging.clock import time_at
from staging.errors import InputError
from staging.night import Night
from staging.stages import EPOCH_S, Stage
from staging.vitals.model import Posture
from web.exports.options import Options, Table
from web.exports.selection import Selection
from web.exports.statements import DISCLAIMER, one_line
from web.library import NightEntry

Row = dict[str, object]

_NIGHTLY_INDICES = (
    "sdnn_ms",
    "cvrr",
    "rr50_pct",
    "lf_ms2",
    "hf_ms2",
    "lf_hf",
    "activity",
    "activity_corrected",
)
# A spreadsheet that expects another separator starts a cell after it, even inside quotes.
_FORMULA = re.compile(r"""(^|[;,\t\r\n])([\s"]*)(?=[-=+@－＝＋＠])""")


def write(selection: Selection, out: BinaryIO, options: Options) -> None:
    table = options.table or (Table.NIGHTS if selection.is_range else Table.EPOCHS)
    name = one_line(options.name)
    rows: Iterator[Row]
    if table is Table.NIGHTS:
        nights = [_night_row(entry, selection.night(entry), name) for entry in selection.entries]
        # Excel needs the mark to read UTF-8, and other readers are better off without it.
        if not all(str(value).isascii() for row in nights for value in row.values()):
            out.write(codecs.BOM_UTF8)
        rows = iter(nights)
    else:
        rows_of = _epoch_rows if table is Table.EPOCHS else _autonomic_rows
        rows = (
            row for entry in selection.entries for row in rows_of(entry, selection.night(entry))
        )
    if (first := next(rows, None)) is None:
        raise InputError(f"the recording is too short to have any {table} rows")
    writer = csv.writer(codecs.getwriter("utf-8")(out, "replace"))
    writer.writerow(first)
    writer.writerows(map(_cell, row.values()) for row in chain([first], rows))


def _night_row(entry: NightEntry, night: Night, name: str) -> Row:
    summary = entry.summary
    off_s, on_s = int(summary.lights_off_s or 0), int(summary.lights_on_s or 0)
    in_bed = slice(off_s // EPOCH_S, on_s // EPOCH_S)
    start_s, indices = night.autonomic.start_s, night.autonomic.columns()
    windows = (start_s >= off_s) & (start_s < on_s)
    return {
        "id": entry.id,
        "date": entry.date,
        "nap": entry.nap,
        "start": _time(entry, 0),
        "lights_off": _time(entry, summary.lights_off_s),
        "lights_on": _time(entry, summary.lights_on_s),
        **asdict(summary),
        **{index: known_median(indices[index][windows]) for index in _NIGHTLY_INDICES},
        "skin_temperature_c": known_median(night.epochs.skin_temperature_c[in_bed]),
        "spo2_pct": known_median(night.epochs.spo2_pct[in_bed]),
        "bed_times_corrected": entry.bed_times_corrected,
        "simulated": entry.simulated,
        "sensors": " ".join(night.sensors),
        "method": night.method,
        "algorithm_version": night.algorithm_version,
        "name": name,
        "tags": ", ".join(entry.tags),
        "note": entry.note,
        "cautions": " ".join([*night.cautions, DISCLAIMER]),
    }


def _epoch_rows(entry: NightEntry, night: Night) -> Iterator[Row]:
    epochs = night.epochs
    columns = {field.name: getattr(epochs, field.name).tolist() for field in fields(epochs)}
    columns["stage"] = [Stage(stage).label for stage in columns["stage"]]
    columns["posture"] = [
        Posture(int(posture)).name.lower() if math.isfinite(posture) else None
        for posture in columns["posture"]
    ]
    return _timed_rows(entry, np.arange(len(epochs), dtype=float) * EPOCH_S, columns)


def _autonomic_rows(entry: NightEntry, night: Night) -> Iterator[Row]:
    columns = {name: values.tolist() for name, values in night.autonomic.columns().items()}
    return _timed_rows(entry, night.autonomic.start_s, columns)


def _timed_rows(
    entry: NightEntry, starts_s: Floats, columns: Mapping[str, list[object]]
) -> Iterator[Row]:
    for start_s, *values in zip(starts_s.tolist(), *columns.values(), strict=True):
        yield {
            "id": entry.id,
            "time": _time(entry, start_s),
            "start_s": start_s,
            **dict(zip(columns, values, strict=True)),
            "simulated": entry.simulated,
        }


def _time(entry: NightEntry, at_s: float | None) -> str | None:
    return None if at_s is None else time_at(entry.start, at_s).isoformat(timespec="seconds")


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.7g}" if math.isfinite(value) else ""
        case str():
            return _FORMULA.sub(r"\1\2'", value.replace("\0", "").strip())
        case _:
            return str(value)
