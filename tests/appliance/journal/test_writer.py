import errno
import os

import numpy as np
import pytest

from appliance.journal import writer as writer_module
from appliance.journal.segments import Run, segment_numbers, segment_path
from appliance.journal.tail import Tail
from appliance.journal.timeline import lay_out, read_timelines
from appliance.journal.writer import JournalWriter
from appliance.store.origin import Dating
from sensors.source import Block
from staging.recording import Channel, Kind
from tests.web.made_up import BEDTIME

RUN = Run("boot:a", BEDTIME, Dating.CERTAIN)
RATE_HZ = 10


def write(writer, first_s, end_s):
    """Each sample is its own number."""
    for second in range(first_s, end_s):
        samples = np.arange(second * RATE_HZ, (second + 1) * RATE_HZ, dtype=np.float32)
        writer.add_tick(second, paused=False)
        writer.add_block(Block(second, Channel("chest", Kind.PRESSURE, RATE_HZ, samples)))
        writer.flush(sync_every_s=np.inf)


def seconds_kept(folder):
    (timeline,) = read_timelines(folder)
    (channel,) = lay_out(timeline.take_blocks(), 0, timeline.last_s)
    kept = np.flatnonzero(np.isfinite(channel.samples))
    assert np.array_equal(channel.samples[kept], kept)
    return (kept[::RATE_HZ] // RATE_HZ).tolist()


@pytest.mark.parametrize("tail", [b"", bytes(4096), b"SMF1\xff\xff\xff\x7f"])
@pytest.mark.parametrize("torn_bytes", [1, 60])
def test_a_torn_last_write_loses_one_block_and_the_recording_goes_on(tmp_path, torn_bytes, tail):
    writer = JournalWriter(tmp_path, RUN, 580)
    write(writer, 580, 610)
    writer.close()
    path = segment_path(tmp_path, 2)
    path.write_bytes(path.read_bytes()[:-torn_bytes] + tail)
    restarted = JournalWriter(tmp_path, RUN, 612)
    write(restarted, 612, 620)
    restarted.close()
    assert seconds_kept(tmp_path) == [*range(580, 609), *range(612, 620)]


@pytest.fixture
def card(monkeypatch):
    room, real_write = {"bytes": np.inf}, os.write

    def limited_write(descriptor, data):
        if room["bytes"] <= 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        written = real_write(descriptor, data[: int(min(len(data), room["bytes"]))])
        room["bytes"] -= written
        return written

    monkeypatch.setattr(writer_module.os, "write", limited_write)
    return room


def test_what_a_full_card_refuses_is_written_when_there_is_room_again(tmp_path, card):
    card["bytes"] = 1234
    writer = JournalWriter(tmp_path, RUN, 580)
    write(writer, 580, 620)
    assert writer.fault.errno == errno.ENOSPC
    card["bytes"] = np.inf
    writer.close()
    assert writer.fault is None
    assert seconds_kept(tmp_path) == list(range(580, 620))


def test_a_card_that_stays_full_costs_the_oldest_samples_and_no_more_memory(
    tmp_path, card, monkeypatch
):
    monkeypatch.setattr(writer_module, "LONGEST_BACKLOG_BYTES", 8000)
    card["bytes"] = 0
    writer = JournalWriter(tmp_path, RUN, 580)
    write(writer, 580, 620)
    card["bytes"] = np.inf
    writer.close()
    assert seconds_kept(tmp_path) == list(range(600, 620))


def test_the_tail_sees_every_sample_once_even_if_it_looks_in_the_middle_of_a_write(tmp_path, card):
    writer, tail, seen = JournalWriter(tmp_path, RUN, 590), Tail(tmp_path), []
    for second in range(590, 640):
        card["bytes"] = 333
        write(writer, second, second + (second < 610))
        writer.flush()
        seen += [sample for block in tail.read().blocks for sample in block.channel.samples]
    writer.close()
    assert segment_numbers(tmp_path) == [1, 2]
    assert seen == list(range(5900, 6100))
