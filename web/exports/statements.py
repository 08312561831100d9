"""What every export says about itself, and the cleaning of what the sleeper typed."""

import unicodedata

from staging.clock import time_at
from staging.stages import EPOCH_S
from web.library import NightEntry

DISCLAIMER = "Sleep stages are estimated without EEG and are not a diagnosis."
SIMULATED = "Simulated data: no person was measured."


def remarks(entry: NightEntry) -> list[str]:
    """What a reader must know before comparing this sleep with another."""
    applies = {
        "Nap.": entry.nap,
        "Partial recording.": entry.summary.partial,
        "Bed times corrected by the sleeper.": entry.bed_times_corrected,
        SIMULATED: entry.simulated,
    }
    return [remark for remark, true in applies.items() if true]


def utc_offsets(entry: NightEntry) -> list[str]:
    """Such as "UTC+01:00": the one at the start, and a second if the clocks changed."""
    offsets = (f"{time_at(entry.start, at_s):%z}" for at_s in (0, len(entry.stages) * EPOCH_S))
    return [f"UTC{offset[:3]}:{offset[3:5]}" for offset in dict.fromkeys(offsets)]


def diary(entry: NightEntry) -> str:
    """The sleeper's tags and note, on one line."""
    parts = (one_line(", ".join(entry.tags)), one_line(entry.note))
    return ". ".join(part for part in parts if part)


def one_line(text: str) -> str:
    """Text with composed accents and single spaces, and without characters that do not print."""
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(letter for letter in spaced if _prints(letter)).strip()


def _prints(letter: str) -> bool:
    is_control = unicodedata.category(letter) in ("Cc", "Cf", "Cs")
    return not is_control and not unicodedata.name(letter, "").startswith("VARIATION SELECTOR")
