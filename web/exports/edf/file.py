"""One night as an EDF+ file, and a range as a ZIP archive of them."""

import io
import math
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

import edfio

from staging import edf_marks
from staging.recording import Kind, Recording
from web.exports.edf import annotations
from web.exports.edf.derived import beat_signals, derived_signals
from web.exports.edf.encoding import RECORD_S, ascii_text
from web.exports.edf.raw import raw_signals
from web.exports.options import Options
from web.exports.selection import Selection
from web.exports.statements import diary, one_line, remarks, utc_offsets
from web.library import NightEntry

_HEADER_YEARS = range(1985, 2085)


def write(selection: Selection, out: BinaryIO, options: Options) -> None:
    name = one_line(options.name)
    if not selection.is_range:
        out.write(_night_file(selection, selection.entries[0], name))
        return
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for entry in selection.entries:
            archive.writestr(f"{entry.date}-{entry.id}.edf", _night_file(selection, entry, name))


def _night_file(selection: Selection, entry: NightEntry, name: str) -> memoryview:
    night, recording = selection.night(entry), selection.library.recording(entry.id)
    if recording is None or recording.of_kind(Kind.KEPT):
        recording, has_raw = Recording(beats=night.beats), False
    else:
        has_raw = True
    duration_s = max(night.duration_s, recording.duration_s)
    records = max(len(night.epochs), math.ceil(duration_s / RECORD_S), 1)
    derived = list(derived_signals(night, records, has_raw))
    beats = [] if recording.beats is None else list(beat_signals(recording.beats, records))
    raw = list(raw_signals(recording.channels, records, {one.label for one in derived + beats}))
    edf = edfio.Edf(
        [*raw, *beats, *derived],
        patient=_patient(name),
        recording=_identification(entry),
        starttime=entry.start.time().replace(microsecond=0),
        data_record_duration=RECORD_S,
        annotations=[
            *annotations.scoring(night),
            *annotations.comments(night, list(_remarks(entry, name, has_raw))),
            *(gap for signal in raw for gap in annotations.gaps(signal, duration_s)),
            edfio.EdfAnnotation(round(duration_s, 6), None, edf_marks.RECORDING_ENDS),
        ],
    )
    buffer = io.BytesIO()
    edf.write(buffer)
    return buffer.getbuffer()


def _remarks(entry: NightEntry, name: str, has_raw: bool) -> Iterator[str]:
    yield from remarks(entry)
    if not has_raw:
        yield "The raw samples of this night are no longer stored."
    if name:
        yield f"Name: {name}"  # in full, since the header takes only ASCII
    if words := diary(entry):
        yield f"The sleeper's note: {words}"


def _patient(name: str) -> edfio.Patient:
    spelled = ascii_text(name).replace(" ", "_")[:70]
    return edfio.Patient(name=spelled if spelled and "?" not in spelled else "X")


def _identification(entry: NightEntry) -> edfio.Recording:
    return edfio.Recording(
        startdate=entry.start.date() if entry.start.year in _HEADER_YEARS else None,
        equipment_code=edf_marks.EQUIPMENT,
        additional=[utc_offsets(entry)[0], *[edf_marks.SIMULATED] * entry.simulated],
    )
