import numpy as np
import pytest

from staging.delta import DeltaEstimates
from staging.profile import Profile, learn_profile
from staging.stagers.rules import autonomic_rule, delta_rule
from staging.stagers.rules.thresholds import between_peaks, with_earlier_nights
from staging.stagers.scoring import stage_night
from staging.stages import Method, Stage
from tests.staging.stagers.nights import night

DELTA = {"deep_p1": 0.6, "deep_p2": 0.5, "wake_p1": 0.3, "wake_p3": 4, "rem_p1": 0.4, "rem_p3": 2}
AUTONOMIC = {
    "deep_sympathetic": 2,
    "deep_parasympathetic": 3,
    "rem_sympathetic": 3,
    "rem_parasympathetic": 2,
    "rem_unsteadiness": 0.5,
}
WAKE_SETTINGS = {"wake_moving_s": 10, "wake_interval": 1.0, "wake_interval_alone": 0.9}


@pytest.mark.parametrize(
    ("p1", "p2", "p3_heart", "p3_breath", "stage"),
    [
        (0.6, 0.5, 9, 9, Stage.DEEP),
        (0.7, 0.4, 1, 1, Stage.LIGHT),
        (0.5, 0.9, 1, 1, Stage.LIGHT),
        (0.3, 0.1, 9, 4, Stage.WAKE),
        (0.35, 0.1, 2, 9, Stage.REM),
        (0.2, 0.1, 2, 3, Stage.REM),
        (0.45, 0.1, 9, 9, Stage.LIGHT),
        (np.nan, 0.9, 1, 1, Stage.DEEP),
        (0.7, np.nan, np.nan, np.nan, Stage.UNSCORED),
    ],
)
def test_the_four_steps_of_the_delta_rule(p1, p2, p3_heart, p3_breath, stage):
    delta = DeltaEstimates(*np.array([[p1], [p2], [p3_heart], [p3_breath]]))
    assert delta_rule.decide(delta, DELTA, {"wake_by_breath": 1}).tolist() == [stage]


@pytest.mark.parametrize(
    ("slow", "fast", "unsteadiness", "moving_s", "interval_s", "stage"),
    [
        (1, 4, 0, 0, 1.0, Stage.DEEP),
        (1, 2, 0, 0, 1.0, Stage.LIGHT),
        (4, 1, 1, 0, 1.0, Stage.REM),
        (4, 1, 0.2, 0, 1.0, Stage.LIGHT),
        (1, 4, 0, 12, 0.9, Stage.WAKE),
        (1, 4, 0, 12, 1.1, Stage.DEEP),
        (1, 4, 0, np.nan, 0.8, Stage.WAKE),
        (np.nan, np.nan, np.nan, 0, np.nan, Stage.UNSCORED),
    ],
)
def test_the_autonomic_rule(slow, fast, unsteadiness, moving_s, interval_s, stage):
    asleep = [2.5, 2.5, 0, 0, 1.0]
    rows = np.array([asleep, asleep, [slow, fast, unsteadiness, moving_s, interval_s]])
    indices = autonomic_rule.Indices(*rows.T)
    assert autonomic_rule.decide(indices, AUTONOMIC, WAKE_SETTINGS)[-1] == stage


def test_a_threshold_lies_between_two_density_peaks_or_at_the_median_of_one():
    rng = np.random.default_rng(0)
    two = np.concatenate([rng.normal(1, 0.2, 700), rng.normal(3, 0.2, 300), [np.nan]])
    assert between_peaks(two) == pytest.approx(2, abs=0.1)
    assert between_peaks(two[:700]) == pytest.approx(1, abs=0.05)
    assert np.isnan(between_peaks(two[-1:]))


def test_earlier_nights_draw_a_threshold_towards_them_but_never_all_the_way():
    def blended(nights):
        profile = Profile(nights=nights, thresholds={"mat.a": 8.0, "beats.b": 8.0})
        return with_earlier_nights({"a": 4.0, "b": 4.0}, profile, "mat.")

    assert blended(1) == {"a": 6.0, "b": 4.0}
    assert blended(100) == {"a": 7.0, "b": 4.0}


def test_a_profile_changes_the_rules_stages_but_not_what_tonight_hands_on():
    earlier = stage_night(night(seed=1)).thresholds
    profile = learn_profile([Profile(nights=1, thresholds=earlier)] * 3)
    alone, after = stage_night(night()), stage_night(night(), profile)
    assert after.thresholds == alone.thresholds
    for method in (Method.DELTA, Method.AUTONOMIC):
        assert 0.5 < np.mean(after.stages_by_method[method] == alone.stages_by_method[method]) < 1
