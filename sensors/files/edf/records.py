"""The data records of an EDF or BDF file, a block at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sensors.files import limits
from sensors.files.edf.header import Header, SignalHeader
from sensors.files.stream import Content
from staging import edf_marks
from staging.arrays import Floats
from staging.errors import InputError

Records = NDArray[np.uint8]
"""A row of bytes for each data record."""

_ONSET = rb"([+-]\d{1,12}(?:\.\d{0,30})?)"
_RECORD_ONSET = re.compile(_ONSET + rb"[\x14\x15]")
_END = re.compile(_ONSET + b"\x14" + edf_marks.RECORDING_ENDS.encode() + b"\x14")


@dataclass(frozen=True)
class Survey:
    """What a first pass over the records shows."""

    size: int
    """The bytes after the header."""
    zero_s: float
    """The first record's onset."""
    resumes_s: dict[int, float]
    """For each record that follows a gap, its time from the first sample."""
    end_s: float
    """Where the file says that the recording ends, else infinity."""


def record_blocks(content: Content, header: Header) -> Iterator[Records]:
    """Whole records, and last of all what there is of one that was cut short."""
    waiting, to_skip = bytearray(), header.size
    for block in content.blocks():
        waiting += block[to_skip:]
        to_skip = max(0, to_skip - len(block))
        whole = len(waiting) - len(waiting) % header.record_bytes
        if whole:
            yield np.frombuffer(waiting[:whole], np.uint8).reshape(-1, header.record_bytes)
            del waiting[:whole]
    if waiting:
        yield np.frombuffer(waiting, np.uint8).reshape(1, -1)


def unbroken_records(
    content: Content, header: Header, found: Survey
) -> Iterator[tuple[float, Records]]:
    """Blocks of records with no gap inside, each with its time if it follows a gap, else 0."""
    resumes = np.array(list(found.resumes_s), dtype=np.int64)
    done = 0
    for block in record_blocks(content, header):
        inside = resumes[(resumes > done) & (resumes < done + len(block))]
        for records in np.split(block, inside - done):
            yield found.resumes_s.get(done, 0.0), records
            done += len(records)


def physical_samples(records: Records, signal: SignalHeader, sample_bytes: int) -> Floats:
    data = records[:, signal.place].ravel()
    data = data[: len(data) - len(data) % sample_bytes]
    if sample_bytes == 2:
        digital = data.view("<i2")
    else:
        # As the upper three bytes of four, a 24-bit number keeps its sign.
        digital = np.pad(data.reshape(-1, 3), ((0, 0), (1, 0))).view("<i4").ravel() >> 8
    gain, offset = signal.calibration()
    samples = digital.astype(np.float64) * gain + offset
    if signal.fields["transducer"].startswith(edf_marks.EQUIPMENT):
        samples[digital == signal.digital_minimum] = np.nan
    return samples


def survey(content: Content, header: Header) -> Survey:
    """Read the annotations and check the limits, before any room is taken for samples."""
    places = [signal.place for signal in header.signals if signal.holds_annotations]
    size, end_s = 0, np.inf
    clock = _RecordClock(header.record_s)
    for records in record_blocks(content, header):
        for place in places:
            if end := _END.search(np.pad(records[:, place], ((0, 0), (0, 1))).tobytes()):
                end_s = float(end[1])
        if places and (header.discontinuous or not size):
            for record in records if header.discontinuous else records[:1]:
                onset = _RECORD_ONSET.match(record[places[0]].tobytes())
                clock.follow(float(onset[1]) if onset else None)
        size += records.size
        limits.check_duration(size // header.record_bytes * header.record_s)
    if header.discontinuous and not places:
        raise InputError("the file is EDF+D but lacks the annotations that tell where its gaps are")
    limits.check_gaps(clock.next_s, clock.count * header.record_s)
    return Survey(size, clock.zero_s, clock.resumes_s, end_s - clock.zero_s)


class _RecordClock:
    def __init__(self, record_s: float) -> None:
        self._record_s = record_s
        self.count = 0
        self.zero_s = 0.0
        self.next_s = 0.0
        self.resumes_s: dict[int, float] = {}

    def follow(self, onset_s: float | None) -> None:
        if onset_s is not None and not self.count:
            limits.check_duration(abs(onset_s))
            self.zero_s = onset_s
        elif onset_s is not None and self._record_s:
            late_s = onset_s - self.zero_s - self.next_s
            if late_s < -self._record_s / 2:
                raise InputError(f"data record {self.count + 1} starts before the one before ends")
            if late_s > 0.005:
                self.next_s = self.resumes_s[self.count] = onset_s - self.zero_s
                limits.check_count(len(self.resumes_s), limits.MAX_GAPS, "gaps")
        self.count += 1
        self.next_s += self._record_s
