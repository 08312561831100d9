"""The result of one check."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import Self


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

    @classmethod
    def from_sentences(cls, subject: str, level: Level, text: str) -> Self:
        """From an error's text, which gives the problem first and then the remedy."""
        problem, *remedy = re.split(r"(?<=\.) (?=[A-Z])", text, maxsplit=1)
        if not remedy:
            problem, *remedy = text.rsplit(": ", 1)
        advice = remedy[0] if remedy else "The event log on the Device page may say more."
        return cls(subject, level, _sentence(problem), _sentence(advice))


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."
