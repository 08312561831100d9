import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sensors.chips.chip import Output
from sensors.sampling.decimation import Decimator
from staging.recording import Kind

TIMES_S = 500 + np.arange(1500) / 250


def decimated(values, kind=Kind.PRESSURE, cuts=(), times_s=TIMES_S):
    decimator, blocks = Decimator(Output("mat", kind), "counts", 500.01), []
    for part_s, part in zip(np.split(times_s, cuts), np.split(values, cuts), strict=True):
        decimator.add(part_s, part)
        blocks += decimator.blocks(part_s[-1]) if len(part) else []
    return np.concatenate([block.channel.samples for block in [*blocks, *decimator.last_blocks()]])


def gain(frequency_hz, kind):
    samples = decimated(np.sin(2 * np.pi * frequency_hz * TIMES_S), kind)
    return np.std(samples[len(samples) // 6 : -len(samples) // 6]) * np.sqrt(2)


@pytest.mark.parametrize(
    ("kind", "top_hz"), [(Kind.PRESSURE, 19), (Kind.PPG, 19), (Kind.ECG, 34), (Kind.BREATHING, 9)]
)
def test_the_signals_band_passes_and_hum_is_60_db_down(kind, top_hz):
    assert gain(1, kind) == pytest.approx(1, abs=0.01)
    assert gain(top_hz, kind) == pytest.approx(1, abs=0.07)
    assert max(gain(hz, kind) for hz in (49.5, 50.5, 59.5, 60.5, 99.5, 120.5)) < 0.001


@given(st.lists(st.integers(0, 1500), max_size=12).map(sorted))
def test_the_samples_do_not_depend_on_how_the_readings_are_batched(cuts):
    values = np.random.default_rng(0).normal(size=len(TIMES_S))
    assert decimated(values, cuts=cuts) == pytest.approx(decimated(values), abs=1e-5)
