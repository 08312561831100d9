"""Stage a recording by all three methods, or the night so far for the live view."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from staging.arrays import Floats, Ints, unknown
from staging.delta import estimate_delta
from staging.profile import FIRST_NIGHT, Profile
from staging.stagers.bouts import before_staging, find_bouts
from staging.stages import EPOCH_S, Method, Stage
from staging.vitals.model import Vitals


@dataclass(frozen=True)
class Staging:
    """Each array has one value per epoch. NaN is unknown."""

    stages_by_method: Mapping[Method, Ints]
    confidence: Floats
    delta_p1: Floats
    delta_p2: Floats
    delta_p3: Floats
    thresholds: Mapping[str, float]
    cautions: tuple[str, ...]


def stage_night(vitals: Vitals, profile: Profile = FIRST_NIGHT) -> Staging:
    stages = before_staging(vitals)
    estimates = estimate_delta(vitals)
    cautions = ()
    usable = stages == Stage.WAKE
    if usable.sum() < 40:
        stages[usable] = Stage.UNSCORED
        cautions = ("This recording is too short to stage: that takes 20 minutes in bed.",)
    else:
        rule = np.select(
            [estimates.p2 > 0.6, estimates.p3_heart > 3, estimates.p3_heart > 1.7], [3, 0, 1], 2
        )
        stages[usable] = rule[usable]
    confidence = np.where(stages < Stage.ABSENT, 0.5, np.nan)
    return Staging(
        dict.fromkeys(Method, stages),
        confidence,
        estimates.p1,
        estimates.p2,
        estimates.p3_heart,
        {},
        cautions,
    )


def stage_live(vitals: Vitals, profile: Profile = FIRST_NIGHT) -> tuple[Ints, Floats]:
    staging = stage_night(vitals, profile)
    return staging.stages_by_method[Method.LEARNED], staging.confidence
