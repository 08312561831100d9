import numpy as np
import pytest

from sensors.simulator.body import WAVE_RATE_HZ
from sensors.simulator.given import given_body
from sensors.simulator.sleeper import Sleeper, invent_night, still_body
from staging.errors import InputError
from staging.recording import Channel, Kind
from staging.stages import EPOCH_S, Stage, is_asleep

NIGHT_S = 8 * 3600


@pytest.fixture(scope="module", params=[0, 1, 2])
def night(request):
    return invent_night(NIGHT_S, request.param, Sleeper(bed_exits=1))


def test_a_night_has_a_healthy_adults_share_of_each_stage(night):
    sleep = night.stages[is_asleep(night.stages)]
    assert 0.8 < len(sleep) / np.sum(night.stages != Stage.ABSENT) < 0.97
    assert 0.12 < np.mean(sleep == Stage.DEEP) < 0.3
    assert 0.14 < np.mean(sleep == Stage.REM) < 0.3


def test_deep_sleep_comes_early_and_rem_late(night):
    middle = len(night.stages) / 2
    assert np.flatnonzero(night.stages == Stage.DEEP).mean() < middle
    assert np.flatnonzero(night.stages == Stage.REM).mean() > middle


def test_the_bed_is_empty_before_after_and_during_the_exit(night):
    body = night.body
    assert len(body.in_bed) == 2
    middle_s = (np.arange(len(night.stages)) + 0.5) * EPOCH_S
    assert np.array_equal(~body.is_in_bed(middle_s), night.stages == Stage.ABSENT)
    assert night.stages[0] == night.stages[-1] == Stage.ABSENT
    assert body.is_in_bed(body.beat_time_s).all()
    for at_s in np.ravel(body.in_bed) + np.array([1, -1, 1, -1]):
        assert any(move.start_s <= at_s < move.end_s for move in body.movements)


def test_the_heart_is_faster_awake_and_steadier_in_deep_sleep(night):
    interval_s = np.diff(night.body.beat_time_s)
    stage = night.stages[(night.body.beat_time_s[1:] // EPOCH_S).astype(int)]
    wake, rem, deep = (interval_s[stage == each] for each in (Stage.WAKE, Stage.REM, Stage.DEEP))
    assert np.median(wake) < np.median(rem) < np.median(deep)
    assert deep.std() < rem.std()


def test_someone_who_never_sleeps_is_only_awake_or_away():
    stages = invent_night(3600, 0, Sleeper(sleeps=False)).stages
    assert set(stages) == {Stage.WAKE, Stage.ABSENT}


def test_apnoeas_come_at_the_given_rate_and_flatten_the_breathing():
    night = invent_night(4 * 3600, 0, Sleeper(apnoeas_per_h=30))
    sleep_h = is_asleep(night.stages).sum() * EPOCH_S / 3600
    assert len(night.apnoeas) / sleep_h == pytest.approx(30, abs=0.5)
    swings = [
        np.ptp(
            night.body.breathing[int(start_s + 4) * WAVE_RATE_HZ : int(end_s - 3) * WAVE_RATE_HZ]
        )
        for start_s, end_s in night.apnoeas
    ]
    assert np.median(swings) < 0.3


@pytest.mark.parametrize(("heart", "breathing"), [(35, 5), (150, 40)])
def test_a_still_body_keeps_its_rates_also_across_the_hour(heart, breathing):
    body = still_body(3700, heart, breathing)
    assert len(body.beat_time_s) / 3700 * 60 == pytest.approx(heart, rel=0.03)
    assert len(body.breath_time_s) / 3700 * 60 == pytest.approx(breathing, rel=0.03)
    assert np.diff(body.beat_time_s) == pytest.approx(60 / heart, rel=0.25)


def test_given_breathing_is_levelled_and_scaled_whatever_its_unit():
    wave = np.sin(2 * np.pi * 0.25 * np.arange(2400) / 20)
    body = given_body(breathing=Channel("belt", Kind.BREATHING, 20, 9000 + 300 * wave))
    assert body.duration_s == 120
    assert body.breathing[200:1000] == pytest.approx(wave[400:2000:2] / 2, abs=0.04)


def test_flat_breathing_is_refused():
    with pytest.raises(InputError, match="'belt' is flat"):
        given_body(breathing=Channel("belt", Kind.BREATHING, 20, np.full(2400, 3.3)))
