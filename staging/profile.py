"""What earlier nights have taught about one sleeper in one bed."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Profile:
    """Every field is optional: the first night is scored with none of them."""

    nights: int = 0
    resting_heart_rate_bpm: float | None = None
    resting_breathing_rate_per_min: float | None = None
    breathing_exponent: float | None = None
    """The fitted α of the breathing-corrected autonomic activity."""
    occupied_level: Mapping[str, float] = field(default_factory=dict)
    """By channel name, how strong the signal is with the sleeper on it, in the sensor's unit."""
    thresholds: Mapping[str, float] = field(default_factory=dict)
    """The rule-based stagers' personal thresholds, by name."""
