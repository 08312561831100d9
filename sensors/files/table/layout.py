"""Where a table begins, what its columns are called and what they hold, from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from sensors.files import limits
from sensors.files.choose import HEART_WAVES
from sensors.files.names import Meaning, Role, meaning_of
from sensors.files.stream import Content
from sensors.files.table.dates import Spelling, parse_times, spelling_of
from sensors.files.table.header import column_names, names_a_column
from sensors.files.table.numbers import is_missing, parse_number, shown_decimal_mark
from sensors.files.table.separator import (
    find_separator,
    holds_value,
    split_cells,
    trimmed_cells,
)
from sensors.files.text import guess_encoding
from staging.arrays import Floats
from staging.errors import InputError

_HEAD_BYTES = 1 << 16
_HEAD_LINES = 3000
_HEAD_CELLS = 30_000
_PROBE_LINES = 60
_NO_VALUE = frozenset({"nan", "NaN", '""'})


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    meaning: Meaning
    cells: list[str]
    """Its first cells."""
    decimal_mark: str
    spelling: Spelling | None
    """Set for a column of dates or clock times."""
    values: Floats
    """Its first cells as numbers."""

    @property
    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]


@dataclass(frozen=True)
class Layout:
    encoding: str
    separator: str
    titles: tuple[str, ...]
    """The lines above the data that are not blank, with the header."""
    columns: tuple[Column, ...]


def find_layout(content: Content) -> Layout:
    encoding = guess_encoding(content.head(_HEAD_BYTES), _known_words)
    lines = _first_lines(content, encoding)
    probe = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    probe = probe[len(probe) // 2 :] if len(probe) > 2 * _PROBE_LINES else probe[-_PROBE_LINES:]
    probe = probe[:: len(probe) // _PROBE_LINES + 1]
    separator = find_separator(probe, lines[:20])
    first = _first_row(lines, probe, separator)
    titles = tuple(lines[:first])
    data = [line for line in lines[first:] if line not in titles and not is_comment(line)]
    width = len(split_cells(data[0], separator))
    limits.check_count(width, limits.MAX_CHANNELS, "columns")
    rows = [trimmed_cells(line, separator) for line in data[: max(200, _HEAD_CELLS // width)]]
    rows = [row[: limits.MAX_CHANNELS] for row in rows if any(row) or len(row) == 1]
    names = column_names(titles, rows, separator)
    return Layout(encoding, separator, titles, _columns(names, rows, separator))


def is_comment(line: str) -> bool:
    return line.startswith(("#", "//", "```")) and not is_missing(re.split(r"[,;\t]", line)[0])


def _known_words(text: str) -> int:
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    return sum(meaning_of(word) is not Role.UNKNOWN for word in words[:20])


def _first_lines(content: Content, encoding: str) -> list[str]:
    lines: list[str] = []
    for text in content.text_blocks(encoding):
        if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 0.02 * len(text[:2000]) + 2:
            raise InputError("the file is neither a text table nor EDF or BDF")
        new = filter(str.strip, text.split("\n"))
        lines += islice(new, max(0, _HEAD_LINES - len(lines)))
        if len(lines) >= _HEAD_LINES and lines[-1] in _NO_VALUE:
            # A sensor may be silent for hours before its first number.
            lines += islice((line for line in new if line not in _NO_VALUE), _HEAD_LINES)
        if len(lines) >= _HEAD_LINES and lines[-1] not in _NO_VALUE:
            break
    if not lines:
        raise InputError("the file holds only blank space")
    limits.check_count(max(map(len, lines)), limits.MAX_LINE_CHARACTERS, "characters in a line")
    return lines


def _first_row(lines: Sequence[str], probe: Sequence[str], separator: str) -> int:
    """The first line with values, and no words, in the columns where most lines have values."""
    rows = [
        row for line in probe if any(map(holds_value, row := trimmed_cells(line, separator)[:50]))
    ]
    counts = Counter(
        (at, spelling_of(cell) is None)
        for row in rows
        for at, cell in enumerate(row)
        if holds_value(cell)
    )
    usual = {at: number for (at, number), count in counts.items() if 2 * count > len(rows)}

    def fits(cell: str, number: bool) -> bool:
        return is_missing(cell) or (holds_value(cell) and (spelling_of(cell) is None) == number)

    def is_row(line: str) -> bool:
        cells = trimmed_cells(line, separator)
        return not is_comment(line) and all(
            at < len(cells) and fits(cells[at], number) for at, number in usual.items()
        )

    def starts_data(at: int) -> bool:
        following = [line for line in lines[at : at + 8] if line not in lines[:at]]
        cells = trimmed_cells(lines[at], separator)
        has_value = any(map(holds_value, cells)) or lines[at] in _NO_VALUE
        if not has_value or 2 * sum(map(is_row, following)) < len(following):
            return False
        # Numbers above the header belong to the title.
        above, below = (
            any(names_a_column(line, separator) for line in near)
            for near in (lines[max(0, at - 3) : at], following)
        )
        return above or not below

    if usual and 4 * len(rows) >= len(probe):
        for at, line in enumerate(lines):
            if is_row(line) and starts_data(at):
                return at
    raise InputError(f"found no rows of numbers; the file begins with {lines[0][:60]!r}")


def _columns(names: list[str], rows: Sequence[list[str]], separator: str) -> tuple[Column, ...]:
    table = [list(cells) for cells in zip_longest(names, *rows, fillvalue="")]
    marks = [shown_decimal_mark(cells[1:]) for cells in table]
    usual_mark = next(filter(None, marks), None)
    columns = []
    for index, (name, *cells) in enumerate(table):
        commas = separator != "," and any("," in cell for cell in cells)
        mark = marks[index] or usual_mark or ("," if commas else ".")
        filled = [cell for cell in cells if not is_missing(cell)]
        spellings = Counter(map(spelling_of, filled[:_PROBE_LINES])).most_common(1)
        spelling = spellings[0][0] if spellings else None
        values = (
            parse_times(cells) if spelling else np.array([parse_number(c, mark) for c in cells])
        )
        values[~(np.abs(values) < 1e100)] = np.nan
        meaning = meaning_of(name)
        numeric = 2 * np.isfinite(values).sum() > len(filled) or (name and not filled)
        # A signal that cannot be read must be refused, not passed over for another column.
        if spelling or numeric or meaning in HEART_WAVES:
            label = name or f"column {index + 1}"
            columns.append(Column(index, label, meaning, cells, mark, spelling, values))
    return tuple(columns)
