"""Run both rule-based methods on one time in bed."""

from collections.abc import Mapping

import numpy as np

from staging.arrays import Ints
from staging.delta import DeltaEstimates, has_amplitudes
from staging.profile import Profile
from staging.stagers.rules import autonomic_rule, delta_rule
from staging.stagers.rules.thresholds import Settings, Thresholds, with_earlier_nights
from staging.stages import Method
from staging.vitals.model import Vitals


def stage_by_rules(
    vitals: Vitals, delta: DeltaEstimates, profile: Profile, settings: Mapping[str, Settings]
) -> tuple[dict[Method, Ints], Thresholds]:
    """The stages by method, and the thresholds of this night alone for the profile to keep."""
    # A mat's estimates and a strap's lie on different scales, so each has thresholds of its own.
    source = "mat" if has_amplitudes(vitals) else "beats" if len(vitals.beats) else "rate"
    kept: dict[str, float] = {}

    def personal(method: Method, tonight: Thresholds) -> Thresholds:
        prefix = f"{method}.{source}."
        kept.update({prefix + name: value for name, value in tonight.items() if np.isfinite(value)})
        return with_earlier_nights(tonight, profile, prefix)

    indices = autonomic_rule.autonomic_indices(vitals)
    for_delta, for_autonomic = settings[Method.DELTA], settings[Method.AUTONOMIC]
    by_delta = personal(Method.DELTA, delta_rule.personal_thresholds(delta, for_delta))
    by_indices = personal(
        Method.AUTONOMIC, autonomic_rule.personal_thresholds(indices, for_autonomic)
    )
    return {
        Method.DELTA: delta_rule.decide(delta, by_delta, for_delta),
        Method.AUTONOMIC: autonomic_rule.decide(indices, by_indices, for_autonomic),
    }, kept
