from dataclasses import replace

import numpy as np
import pytest

from staging.profile import Profile
from staging.stagers import cautions
from staging.stagers.scoring import stage_live, stage_night
from staging.stages import Method, Stage, is_asleep
from staging.vitals.model import Presence, Vitals
from tests.staging.stagers.nights import (
    breathing,
    empty_bed,
    from_intervals,
    night,
    with_mat,
    with_stretch,
)

HOUR_S = 3600


def learned(vitals):
    return stage_night(vitals).stages_by_method[Method.LEARNED]


def every_method(vitals):
    return [*stage_night(vitals).stages_by_method.values(), stage_live(vitals)[0]]


def in_bed(seconds, **series):
    still = np.full(seconds, Presence.STILL, np.int8)
    return replace(Vitals.blank(seconds), presence=still, **series)


@pytest.mark.parametrize("movement", [True, False])
def test_every_method_finds_all_four_stages_in_a_night(movement):
    staging = stage_night(night(movement=movement))
    for stages in staging.stages_by_method.values():
        assert set(stages) == {Stage.WAKE, Stage.REM, Stage.LIGHT, Stage.DEEP}
        assert is_asleep(stages).mean() > 0.6
    assert ((staging.confidence > 0.1) & (staging.confidence <= 1)).all()
    assert staging.cautions == ()


@pytest.mark.parametrize("seconds", [0, 1, 29, 31, 95, 1500, 3601])
def test_there_is_a_value_for_every_begun_epoch(seconds):
    vitals = night().between(0, seconds)
    staging = stage_night(vitals)
    series = [staging.confidence, staging.delta_p1, staging.delta_p2, staging.delta_p3]
    for values in [*series, *staging.stages_by_method.values(), *stage_live(vitals)]:
        assert len(values) == -(-seconds // 30)


def test_a_recording_too_short_to_stage_says_so_and_keeps_its_estimates():
    staging = stage_night(night().between(HOUR_S, HOUR_S + 19 * 60))
    assert all((stages == Stage.UNSCORED).all() for stages in staging.stages_by_method.values())
    assert staging.cautions == (cautions.TOO_SHORT,)
    assert np.isnan(staging.confidence).all()
    assert np.isfinite(staging.delta_p1).all()


def test_a_nap_is_staged_with_a_caution():
    staging = stage_night(night().between(0, HOUR_S))
    assert is_asleep(staging.stages_by_method[Method.LEARNED]).any()
    assert staging.cautions == (cautions.SHORT,)


@pytest.mark.parametrize(
    ("stretch", "expected"),
    [(empty_bed(1200), Stage.ABSENT), (Vitals.blank(1200), Stage.UNSCORED)],
)
def test_an_empty_bed_and_a_lost_signal_are_neither_wake_nor_sleep(stretch, expected):
    vitals = with_stretch(night(), 2 * HOUR_S, stretch)
    for stages in every_method(vitals):
        assert np.flatnonzero(stages >= Stage.ABSENT).tolist() == list(range(240, 280))
        assert (stages[240:280] == expected).all()
    staging = stage_night(vitals)
    assert np.isnan([staging.confidence[240:280], staging.delta_p1[240:280]]).all()
    assert np.mean(staging.stages_by_method[Method.LEARNED] == learned(night())) > 0.8


def test_someone_in_bed_with_no_sign_of_life_is_unscored():
    vitals = in_bed(HOUR_S, movement=np.zeros(HOUR_S))
    assert all((stages == Stage.UNSCORED).all() for stages in every_method(vitals))
    assert stage_night(vitals).cautions == (cautions.NOTHING_TO_STAGE_FROM,)


def test_movement_that_hides_every_beat_is_wake():
    vitals = with_stretch(night(), 2 * HOUR_S, in_bed(900, movement=np.ones(900)))
    for stages in every_method(vitals):
        assert (stages[246:264] == Stage.WAKE).all()


@pytest.mark.parametrize("movement", [True, False])
@pytest.mark.parametrize("seed", [0, 1])
def test_someone_who_never_sleeps_gets_no_sleep_from_any_method(seed, movement):
    vitals = night(seed=seed, sleeps=False, movement=movement)
    staging = stage_night(vitals)
    assert all((stages == Stage.WAKE).all() for stages in staging.stages_by_method.values())
    assert (stage_live(vitals)[0][0 if movement else 480 :] == Stage.WAKE).all()
    assert staging.cautions == (cautions.NEVER_SETTLED,)
    assert staging.thresholds == {}


def test_a_heart_far_above_its_own_resting_rate_all_night_is_not_asleep():
    vitals = replace(night(), heart_rate_bpm=night().heart_rate_bpm + 55)
    usual, fast = (Profile(nights=5, resting_heart_rate_bpm=bpm) for bpm in (50, 105))
    assert not is_asleep(stage_night(vitals, usual).stages_by_method[Method.LEARNED]).any()
    assert is_asleep(stage_night(vitals, fast).stages_by_method[Method.LEARNED]).any()


def test_the_rules_do_not_split_a_night_that_never_changes():
    beat = np.arange(4 * HOUR_S)
    vitals = from_intervals(1 + 0.04 * np.sin(beat * 1.5) + 0.03 * np.sin(beat * 0.21))
    staging = stage_night(vitals)
    for method in (Method.DELTA, Method.AUTONOMIC):
        assert np.mean(staging.stages_by_method[method] == Stage.LIGHT) > 0.97


def test_an_irregular_rhythm_all_night_lowers_confidence_and_says_so():
    rng = np.random.default_rng(0)
    staging = stage_night(from_intervals(rng.uniform(0.55, 1.25, 4 * HOUR_S)))
    assert cautions.IRREGULAR in staging.cautions
    assert np.nanmean(staging.confidence) < 0.55 < np.mean(stage_night(night()).confidence)


def test_movement_and_breathing_alone_are_staged_with_a_caution():
    seconds = night().seconds
    vitals = in_bed(
        seconds,
        movement=night().movement,
        breathing_rate_per_min=np.full(seconds, 15.0),
        breathing_wave=breathing(seconds),
    )
    staging = stage_night(vitals)
    assert staging.cautions == (cautions.WITHOUT_HEART,)
    asleep = is_asleep(staging.stages_by_method[Method.LEARNED])
    assert np.mean(asleep == is_asleep(learned(night()))) > 0.85
    assert (staging.stages_by_method[Method.DELTA] == Stage.UNSCORED).all()


def test_each_night_of_a_long_file_is_staged_as_if_alone():
    first, second = night(), night(seed=1)
    stages = learned(Vitals.join([empty_bed(9 * HOUR_S), first, empty_bed(17 * HOUR_S), second]))
    assert np.array_equal(stages[stages != Stage.ABSENT], [*learned(first), *learned(second)])


def test_hours_awake_in_bed_do_not_change_the_sleep_that_follows():
    stages = learned(Vitals.join([night(hours=4, sleeps=False), night()]))
    assert is_asleep(stages[:480]).mean() < 0.1
    assert np.mean(stages[480:] == learned(night())) > 0.85


def test_two_days_without_leaving_the_bed_hold_two_sleeps():
    day = night(sleeps=False)
    stages = learned(Vitals.join([night(), day, day, day, night()]))
    assert is_asleep(stages[:720]).mean() > 0.75
    assert is_asleep(stages[720:-720]).mean() < 0.1
    assert is_asleep(stages[-720:]).mean() > 0.75


def test_a_movement_channel_that_never_stirs_counts_as_none():
    without = night(movement=False)
    assert np.array_equal(
        learned(replace(without, movement=np.zeros(without.seconds))), learned(without)
    )


def test_the_scale_of_movement_hardly_matters():
    weaker = replace(night(), movement=night().movement / 3)
    assert np.mean(learned(weaker) == learned(night())) > 0.93


def test_a_steady_amplitude_counts_modestly_for_deep_sleep():
    vitals, rng = night(), np.random.default_rng(0)
    noise = rng.normal(0, 0.1, vitals.seconds)
    first_half = np.arange(vitals.seconds) < vitals.seconds // 2
    steady_early, steady_late = (
        learned(with_mat(vitals, 1 + noise * np.where(steady, 0.1, 1), vitals.breathing_wave))[:360]
        for steady in (first_half, ~first_half)
    )
    assert (steady_early == Stage.DEEP).sum() > (steady_late == Stage.DEEP).sum()
    assert np.mean(steady_early == steady_late) > 0.85


@pytest.mark.parametrize("epochs", [1, 17, 100, 401])
def test_live_stages_never_depend_on_what_comes_later(epochs):
    stages, confidence = stage_live(night())
    stages_then, confidence_then = stage_live(night().between(0, 30 * epochs))
    assert np.array_equal(stages_then, stages[:epochs])
    assert confidence_then == pytest.approx(confidence[:epochs], abs=0.02)
