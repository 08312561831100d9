"""Date the conversions of a chip that runs on its own clock.

Such a chip is polled faster than it converts, so a reading that differs from the one before marks
a conversion between the two. Those marks fall on the ticks of the chip's clock, give or take half
a poll. Fitting the ticks gives each conversion's true time, whatever the oscillator's error.
"""

import numpy as np

from staging.arrays import Floats

LARGEST_RATE_ERROR = 0.04
LEAST_MARKS = 30
# Marks that lie evenly within half a poll of the ticks agree to 0.37, and random ones to 0.1.
LEAST_AGREEMENT = 0.22


class OwnClock:
    def __init__(self, nominal_rate_hz: float) -> None:
        self._nominal_rate_hz = nominal_rate_hz
        self._last_poll_s = -np.inf
        self._last_value = np.nan

    def conversions(self, polls_s: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The time and value of each conversion that these polls saw."""
        if not len(polls_s):
            return polls_s, values
        period_s = 1 / self._nominal_rate_hz
        since_s = np.diff(polls_s, prepend=self._last_poll_s)
        fresh = np.diff(values, prepend=self._last_value) != 0
        self._last_poll_s, self._last_value = polls_s[-1], values[-1]

        times_s = polls_s - np.minimum(since_s, period_s) / 2
        times_s[fresh] = self._on_ticks(times_s[fresh])
        # A value that outlasts a conversion is a flat signal, not a repeat, and is no gap.
        changed_s = np.maximum.accumulate(np.where(fresh, polls_s, polls_s[0] - since_s[0]))
        keep = fresh | (polls_s - changed_s > 1.5 * period_s)
        return times_s[keep], values[keep]

    def _on_ticks(self, marks_s: Floats) -> Floats:
        if len(marks_s) < LEAST_MARKS:
            return marks_s
        centre_s = marks_s.mean()
        offsets_s = marks_s - centre_s
        rates_hz = self._nominal_rate_hz * (1 + np.linspace(-1, 1, 57) * LARGEST_RATE_ERROR)
        agreement = np.exp(2j * np.pi * np.outer(rates_hz, offsets_s)).mean(axis=1)
        best = np.abs(agreement).argmax()
        if abs(agreement[best]) < LEAST_AGREEMENT:
            return marks_s
        ticks = np.round(offsets_s * rates_hz[best] - np.angle(agreement[best]) / (2 * np.pi))
        ticks -= ticks.mean()
        fitted_s: Floats = centre_s + ticks * (ticks @ offsets_s) / (ticks @ ticks)
        return fitted_s
