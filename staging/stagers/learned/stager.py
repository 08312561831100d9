"""The probability of each stage through one time in bed."""

import numpy as np

from staging.arrays import Bools, Floats, window_mean
from staging.stagers.bouts import EPOCHS_PER_H, EPOCHS_PER_MIN
from staging.stagers.learned.measures import EpochMeasures
from staging.stagers.learned.model import Model
from staging.stages import Stage

_SUSTAINED_EPOCHS = 10 * EPOCHS_PER_MIN  # on each side
_SUSTAINED_SLEEP = 0.6
_LONGEST_USUAL_WAKE_EPOCHS = EPOCHS_PER_H
_KEPT_WAKE_EPOCHS = 25 * EPOCHS_PER_MIN
_RECENT_EPOCHS = 10


def night_evidence(model: Model, measures: EpochMeasures) -> Floats:
    """Hours of reading or lying in would upset both the time in bed and the night's own scale,
    so a night that has them is scored a second time without."""
    evidence = model.evidence(measures)
    asleep = 1 - np.exp(evidence[:, Stage.WAKE])
    sustained = np.flatnonzero(
        window_mean(asleep, _SUSTAINED_EPOCHS, _SUSTAINED_EPOCHS) > _SUSTAINED_SLEEP
    )
    if len(sustained):
        before, after = (_surplus(wake) for wake in (sustained[0], len(asleep) - 1 - sustained[-1]))
        if before or after:
            sleep = slice(before, len(asleep) - after)
            evidence[sleep] = model.evidence(measures.select(sleep))
    return evidence


def confidence(probabilities: Floats, measures: EpochMeasures) -> Floats:
    """The likeliest stage's probability, drawn towards chance where the heart cannot be read."""
    chance = 1 / probabilities.shape[1]
    irregular = np.nan_to_num(window_mean(measures.body["irregular"], _RECENT_EPOCHS, 0))
    unread = np.maximum(irregular, without_heart(measures))
    lowered: Floats = chance + (probabilities.max(axis=1) - chance) * (1 - unread / 2)
    return lowered


def without_heart(measures: EpochMeasures) -> Bools:
    return np.isnan(window_mean(measures.heart["level"], _RECENT_EPOCHS, 0))


def _surplus(wake_epochs: int) -> int:
    return int(wake_epochs - _KEPT_WAKE_EPOCHS) if wake_epochs > _LONGEST_USUAL_WAKE_EPOCHS else 0
