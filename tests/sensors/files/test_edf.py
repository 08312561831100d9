import gzip
import io
from datetime import date, time

import edfio
import numpy as np
import pyedflib
import pytest

from staging import edf_marks
from staging.errors import InputError
from staging.intervals import Intervals
from staging.recording import Kind
from tests.sensors.files.saved import RR_MS, VALUES, read, said

STEP = 0.02


def signal(label, samples=VALUES, rate_hz=50, **fields):
    return edfio.EdfSignal(np.asarray(samples, float), rate_hz, label=label, **fields)


def edf(*signals, annotations=None, **identification):
    recording = edfio.Recording(**{"startdate": date(2025, 3, 14), **identification})
    file = edfio.Edf(
        list(signals or [signal("Pressure")]),
        recording=recording,
        starttime=time(23, 10),
        annotations=annotations,
    )
    buffer = io.BytesIO()
    file.write(buffer)
    return buffer.getvalue()


def patched(content, at, text):
    return content[:at] + text.encode().ljust(8) + content[at + 8 :]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_samples_rate_and_start_are_those_written(tmp_path, pack):
    recording = read(tmp_path, pack(edf()))
    np.testing.assert_allclose(recording.channels[0].samples, VALUES, atol=STEP)
    assert recording.channels[0].rate_hz == 50
    assert recording.start.isoformat() == "2025-03-14T23:10:00+01:00"
    assert not recording.simulated


def test_channels_of_different_rates_are_read_whole(tmp_path):
    signals = signal("EEG C3"), signal("BCG"), signal("Thorax", VALUES[::5], 10)
    recording = read(tmp_path, edf(*signals, signal("SpO2", np.arange(80, 100), 1)))
    assert [(one.kind, one.rate_hz, one.duration_s) for one in recording.channels] == [
        (Kind.PRESSURE, 50, 20),
        (Kind.BREATHING, 10, 20),
        (Kind.SPO2, 1, 20),
    ]
    np.testing.assert_allclose(recording.channels[1].samples, VALUES[::5], atol=STEP)
    assert "Not used: 'EEG C3'" in said(recording)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_an_accent_or_a_degree_sign_in_the_header_is_read(tmp_path, encoding):
    content = edf(signal("Matelas bebe", physical_dimension="degC"))
    content = content.replace(b"bebe  ", "bébé".encode(encoding).ljust(6))
    (channel,) = read(tmp_path, content.replace(b"degC", "°C".encode(encoding).ljust(4))).channels
    assert (channel.name, channel.unit, channel.duration_s) == ("Matelas bébé", "°C", 20)


def test_a_last_record_cut_short_is_read_with_a_warning(tmp_path):
    recording = read(tmp_path, edf()[:-41])
    np.testing.assert_allclose(recording.channels[0].samples, VALUES[:979], atol=STEP)
    assert "Warning: the file is cut short" in said(recording)


@pytest.mark.parametrize("records", ["-1", "0", "5", "90000"])
def test_the_data_counts_and_not_the_number_of_records_in_the_header(tmp_path, records):
    assert read(tmp_path, patched(edf(), 236, records)).duration_s == 20


def test_the_gaps_of_edf_plus_d_keep_their_length(tmp_path):
    content = edf(annotations=[]).replace(b"EDF+C", b"EDF+D")
    for second in range(10, 20):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 60))
    recording = read(tmp_path, content)
    expected = np.insert(VALUES, 500, np.full(3000, np.nan))
    np.testing.assert_allclose(recording.channels[0].samples, expected, atol=STEP)
    assert "1 gap, 60 s" in said(recording)


def test_bdf_keeps_its_24_bits_and_their_sign(tmp_path):
    path = str(tmp_path / "written.bdf")
    header = pyedflib.highlevel.make_signal_header(
        "ECG",
        sample_frequency=100,
        physical_min=-400,
        physical_max=400,
        digital_min=-(2**23),
        digital_max=2**23 - 1,
    )
    pyedflib.highlevel.write_edf(
        path, [VALUES - 1000], [header], file_type=pyedflib.FILETYPE_BDFPLUS
    )
    (channel,) = read(tmp_path, (tmp_path / "written.bdf").read_bytes()).channels
    assert channel.kind is Kind.ECG
    np.testing.assert_allclose(channel.samples, VALUES - 1000, atol=1e-4)


def test_a_withheld_date_stays_unknown(tmp_path):
    assert read(tmp_path, edf(startdate=None)).start is None


def test_our_own_marks_are_honoured(tmp_path):
    digital = np.where(np.arange(1000) // 100 == 3, -32768, 5).astype(np.int16)
    mark = edf_marks.raw_mark(Kind.PPG)
    content = edf(
        edfio.EdfSignal.from_digital(digital, 50, label="left", transducer_type=mark),
        signal("Heart rate", transducer_type=edf_marks.DERIVED),
        annotations=[edfio.EdfAnnotation(19.5, None, edf_marks.RECORDING_ENDS)],
        additional=["UTC-05:00", edf_marks.SIMULATED],
    )
    recording = read(tmp_path, content)
    (channel,) = recording.channels
    assert (channel.kind, channel.duration_s, recording.simulated) == (Kind.PPG, 19.5, True)
    assert np.flatnonzero(np.isnan(channel.samples)).tolist() == list(range(300, 400))
    assert recording.start.isoformat() == "2025-03-14T23:10:00-05:00"


def test_the_samples_that_our_export_repeats_are_taken_out(tmp_path):
    repeated = VALUES[edf_marks.sources(0, 1000, 49.5, 50)]
    content = edf(signal("Pressure", repeated, prefiltering="49.5 Hz, with repeats"))
    (channel,) = read(tmp_path, content).channels
    assert channel.rate_hz == 49.5
    np.testing.assert_allclose(channel.samples, VALUES[:990], atol=STEP)


def test_our_own_beat_list_comes_back(tmp_path):
    beats = Intervals.between_events(np.cumsum(RR_MS) / 1000)
    pair = edf_marks.beats_as_signals(beats, 10, 3000)
    signals = [
        signal(
            "beats", np.nan_to_num(one, nan=-1), 10, transducer_type=mark, physical_range=(-1, 2000)
        )
        for one, mark in zip(pair, (edf_marks.BEAT_INTERVAL, edf_marks.BEAT_DELAY), strict=True)
    ]
    recording = read(tmp_path, edf(*signals))
    assert not recording.channels
    np.testing.assert_allclose(recording.beats.time_s, beats.time_s, atol=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edf()[:100], "header is cut short"),
        (edf()[:400], "cut short"),
        (edf()[:512], "no data records"),
        (patched(edf(), 236, "99999999"), "limit is 35 days"),
        (patched(edf(), 244, "0"), "duration of a data record is 0"),
        (patched(edf(), 244, "soon"), "'soon', not a number"),
        (patched(edf(), 244, "0.00001"), "limit of 20000 Hz"),
        (patched(edf(), 252, "9999"), "more signals than the limit"),
        (patched(edf(), 472, "99999999"), "bytes in a data record"),
        (edf(signal("EEG"), signal("EOG")), "'EEG', 'EOG'.*--channel"),
    ],
    ids=range(10),
)
def test_a_damaged_or_lying_header_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
