"""Which of the beats and rates found on a mat are believed."""

import numpy as np

from staging.arrays import Floats, window_mean
from staging.intervals import Intervals
from staging.vitals.mat.pace import Pace
from staging.vitals.mat.template import Found

CONF = 0.5


def interval_quality(found: Found, pace: Pace) -> Floats:
    return np.where(pace.confidence_at(found.time_s) > CONF, found.probability**6, 0)


def believed_rate_bpm(found: Found, pace: Pace, seconds: int) -> Floats:
    time_s = np.arange(seconds) + 0.5
    beats = Intervals(found.time_s, found.interval_s, found.probability).trusted()
    rate_bpm = beats.rate_per_min(seconds)
    rate_bpm = np.where(np.isnan(rate_bpm), 60 / pace.interval_at(time_s), rate_bpm)
    return np.where(pace.confidence_at(time_s) > CONF, rate_bpm, np.nan)
