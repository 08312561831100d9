"""The embedded fonts, and what becomes of a letter that they lack."""

from importlib.resources import files
from typing import cast

import pylopdf_fonts_jp
from fpdf import FPDF
from fpdf.fonts import TTFFont

FAMILY = "text"
NO_GLYPH = "\N{BALLOT BOX}"
_JAPANESE = "japanese"


class Fonts:
    """Source Sans Pro for Latin, Cyrillic and Greek; Noto Sans JP from the first need of it."""

    def __init__(self, pdf: FPDF) -> None:
        self._pdf = pdf
        folder = files("font_source_sans_pro") / "files"
        pdf.add_font(FAMILY, "", str(folder / "SourceSansPro-Regular.ttf"))
        pdf.add_font(FAMILY, "B", str(folder / "SourceSansPro-Semibold.ttf"))
        self._letters = self._letters_of(FAMILY) | {"\n"}
        self.lacked_a_letter = False

    def printable(self, text: str) -> str:
        """The text, with `NO_GLYPH` for each letter that no font has."""
        if not self._letters.issuperset(text) and _JAPANESE not in self._pdf.fonts:
            self._pdf.add_font(_JAPANESE, "", pylopdf_fonts_jp.sans_path())
            self._pdf.set_fallback_fonts([_JAPANESE], exact_match=False)
            self._letters |= self._letters_of(_JAPANESE)
        self.lacked_a_letter |= not self._letters.issuperset(text)
        return "".join(letter if letter in self._letters else NO_GLYPH for letter in text)

    def _letters_of(self, family: str) -> set[str]:
        return set(map(chr, cast(TTFFont, self._pdf.fonts[family]).cmap))
