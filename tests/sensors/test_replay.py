import time

import numpy as np
import pytest

from sensors.replay import Replay
from staging.recording import Channel, Kind, Recording

FAST = Channel("chest", Kind.PRESSURE, 50.2, np.arange(5031.0))
SLOW = Channel("skin", Kind.SKIN_TEMPERATURE, 1 / 15, np.arange(7.0))
RECORDING = Recording((FAST, SLOW))


@pytest.mark.parametrize("speed", [2000, float("inf")])
def test_every_sample_comes_once_at_its_own_time(speed):
    blocks = list(Replay(RECORDING, speed).blocks())
    assert [block.start_s for block in blocks] == sorted(block.start_s for block in blocks)
    for channel in (FAST, SLOW):
        own = [block for block in blocks if block.channel.name == channel.name]
        assert np.array_equal(np.concatenate([b.channel.samples for b in own]), channel.samples)
        assert [b.start_s for b in own] == [b.channel.samples[0] / channel.rate_hz for b in own]


def test_no_sample_comes_before_its_time():
    began_s = time.monotonic()
    for block in Replay(Recording((FAST,)), 500).blocks():
        assert (time.monotonic() - began_s) * 500 >= block.start_s + block.channel.duration_s - 0.1


def test_it_goes_on_from_a_given_second_and_stops_when_told():
    replay = Replay(Recording((FAST,)), speed=1, from_s=40, head_start_s=3)
    blocks = replay.blocks()
    assert [round(next(blocks).start_s) for _ in range(3)] == [40, 41, 42]
    replay.stop()
    assert list(blocks) == []
