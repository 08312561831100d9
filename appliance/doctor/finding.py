"""The result of one check."""

from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    OK = "ok"
    WARNING = "warning"
    """Recording works, but something deserves a look."""
    FAULT = "fault"
    """Nights are lost or spoilt until this is mended."""


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Level
    message: str
    remedy: str = ""
    """How to mend it. Empty only when all is well."""
