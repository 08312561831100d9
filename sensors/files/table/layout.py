"""Where a table begins, what its columns are called and what they hold, from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from sensors.files import limits
from sensors.files.choose import HEART_WAVES
from sensors.files.names import Meaning, Role, meaning_of, time_unit_s
from sensors.files.stream import Content
from sensors.files.table.dates import Spelling, parse_times, spelling_of
from sensors.files.table.numbers import is_missing, parse_number, shown_decimal_mark
from sensors.files.table.separator import SPACES, find_separator, holds_value, split_cells
from sensors.files.text import guess_encoding
from staging.arrays import Floats
from staging.errors import InputError

_HEAD_BYTES = 1 << 16
_HEAD_LINES = 3000
_HEAD_CELLS = 30_000
_PROBE_LINES = 60
_UNIT = re.compile(r"[(\[].*[)\]]|[-%1]?|a\.?u\.?|[mµμunkh]?(s|sec|v|pa|g)|bpm|°[cf]|counts", re.I)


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
    rows = [_cells(line, separator) for line in data[: max(200, _HEAD_CELLS // width)]]
    rows = [row[: limits.MAX_CHANNELS] for row in rows if any(row) or len(row) == 1]
    names = _names(titles, rows, separator)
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
        lines += filter(
            str.strip, text.lstrip("\n").split("\n", 3 * _HEAD_LINES)[: 3 * _HEAD_LINES]
        )
        if len(lines) >= _HEAD_LINES:
            break
    if not lines:
        raise InputError("the file holds only blank space")
    limits.check_count(max(map(len, lines)), limits.MAX_LINE_CHARACTERS, "characters in a line")
    return lines[:_HEAD_LINES]


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in split_cells(line, separator)]


def _first_row(lines: Sequence[str], probe: Sequence[str], separator: str) -> int:
    """The first line with values, and no words, in the columns where most lines have values."""
    rows = [row for line in probe if any(map(holds_value, row := _cells(line, separator)[:50]))]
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
        cells = _cells(line, separator)
        return not is_comment(line) and all(
            at < len(cells) and fits(cells[at], number) for at, number in usual.items()
        )

    def starts_data(at: int) -> bool:
        following = [line for line in lines[at : at + 8] if line not in lines[:at]]
        cells = _cells(lines[at], separator)
        has_value = any(map(holds_value, cells)) or lines[at].lower() in ("nan", '""')
        return has_value and 2 * sum(map(is_row, following)) >= len(following)

    if usual and 4 * len(rows) >= len(probe):
        for at, line in enumerate(lines):
            if is_row(line) and starts_data(at):
                return at
    raise InputError(f"found no rows of numbers; the file begins with {lines[0][:60]!r}")


def _names(titles: Sequence[str], rows: Sequence[list[str]], separator: str) -> list[str]:
    """The header among the title lines, with the units from a line of its own below it."""
    width = Counter(len(_without_trailing(row)) for row in rows).most_common(1)[0][0]
    lines = [_header_cells(line, separator, width) for line in titles[-6:]]
    headers = [(at, cells) for at, cells in enumerate(lines) if _is_header(cells, width)]
    if not headers:
        return []
    at, names = max(reversed(headers), key=lambda header: _header_score(header[1], width))
    units = next(iter(lines[at + 1 :]), [])
    if any(units) and all(_UNIT.fullmatch(unit) or time_unit_s(unit) for unit in units):
        pairs = zip_longest(names, (unit.strip("()[]-") for unit in units), fillvalue="")
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    return _aligned(names, rows, separator) if len(names) < width else names


def _without_trailing(row: list[str]) -> list[str]:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=1)]


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    line = line.lstrip("#%/ ")
    cells = _cells(line, separator)
    if separator == SPACES and len(cells) != width:
        # Names may hold spaces themselves: before a unit, or where wider spaces part them.
        wide = re.split(r"\s{2,}|\t|,", line.strip())
        cells = wide if len(wide) == width else re.split(r"\s+(?![\s(\[])", line.strip())
    return [" ".join(cell.strip("'\" ").split()) for cell in cells[: limits.MAX_CHANNELS]]


def _is_header(cells: list[str], width: int) -> bool:
    words = [cell for cell in cells if cell and not holds_value(cell)]
    sentence = any(
        re.search(r"[:=]\s*\S*\d|: |^sep=|```", cell) or len(cell) > 80 for cell in cells
    )
    if sentence or 2 * len(words) <= sum(map(bool, cells)):
        return False
    if len(cells) == 1:
        return width == 1 and len(cells[0].split()) <= 4
    return len(cells) >= width or any(meaning_of(word) is not Role.UNKNOWN for word in words)


def _header_score(cells: list[str], width: int) -> tuple[bool, bool, int]:
    known = sum(meaning_of(cell) is not Role.UNKNOWN for cell in cells[:20])
    units = all(_UNIT.fullmatch(cell) for cell in cells)
    return not units, len(_without_trailing(cells)) >= width, known


def _aligned(names: list[str], rows: Sequence[list[str]], separator: str) -> list[str]:
    """Names for rows that have more cells than the header."""
    for at, cell in enumerate(rows[0][: len(names)]):
        spelling = spelling_of(cell)
        if spelling and not spelling.has_clock:
            return [*names[: at + 1], *names[at:]]
    if [row[0] for row in rows[:5]] == ["1", "2", "3", "4", "5"]:
        return ["index", *names]
    if separator == "," and not any("." in cell for row in rows for cell in row):
        raise InputError(
            f"the header has {len(names)} names but the row {','.join(rows[0])[:60]!r} has more "
            "cells, as if commas were also decimal marks; save the table with semicolons"
        )
    return names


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
