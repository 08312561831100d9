"""The rows of a table as numbers, a block at a time.

numpy reads clean stretches at full speed; only the lines around a flaw are read one by one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sensors.files.stream import Content
from sensors.files.table.dates import CELL_WIDTH, parse_times
from sensors.files.table.layout import Column, Layout, is_comment
from sensors.files.table.numbers import is_missing, parse_number
from sensors.files.table.separator import SPACES, split_cells
from sensors.files.table.time_axis import TimeAxis
from staging.arrays import Floats

_STRETCH_LINES = 500
_COMPARED_CHARACTERS = 20_000
_LARGEST_VALUE = 1e100


class Rows:
    """Yields, block after block, the seconds of `axis` if there is one, then each of `columns`."""

    def __init__(
        self, content: Content, layout: Layout, axis: TimeAxis | None, columns: Sequence[Column]
    ) -> None:
        self._content, self._layout, self._axis = content, layout, axis
        self._columns = columns = [*(axis.columns if axis else ()), *columns]
        self._day_first = axis is None or axis.day_first is not False
        self._titles = {line.strip() for line in layout.titles}
        self._commas = any(one.decimal_mark == "," for one in columns if not one.spelling)
        self._unreadable = 0
        self._example = ""
        self._cut_off = False

    def __iter__(self) -> Iterator[list[Floats]]:
        for text in self._data_text():
            lines = text.split("\n")
            clean = self._read_clean(lines, text)
            block = self._read_flawed(lines) if clean is None else clean
            for values in block:
                values[~(np.abs(values) < _LARGEST_VALUE)] = np.nan
            if self._axis:
                block[: len(self._axis.columns)] = [self._axis.seconds(block)]
            if len(block[0]):
                yield block

    def notes(self) -> list[str]:
        notes = ["The last line is cut off and was left out."] if self._cut_off else []
        if self._unreadable:
            cells = "1 cell holds" if self._unreadable == 1 else f"{self._unreadable:,} cells hold"
            notes.append(f"{cells} no number, such as {self._example[:30]!r}; taken as missing.")
        return notes

    def _data_text(self) -> Iterator[str]:
        to_skip, before = len(self._layout.titles), ""
        for text in self._content.text_blocks(self._layout.encoding):
            while to_skip and text:
                text = text.lstrip().partition("\n")[2] if text.strip() else ""
                to_skip -= 1
            if text and not text.endswith("\n") and self._is_cut_off(text, before):
                self._cut_off = True
            elif text.strip():
                yield text
            before = (before + text[-_COMPARED_CHARACTERS:])[-_COMPARED_CHARACTERS:]

    def _is_cut_off(self, line: str, before: str) -> bool:
        """A last line without a line end is whole unless it is shorter than all just above it."""
        above = [one.strip() for one in before.split("\n")[1:] if one.strip()]
        if len(above) < 5 or not line.strip():
            return False
        rows = [split_cells(one, self._layout.separator) for one in [*above, line.strip()]]
        *sizes, size = [(len(row), len(row[-1])) if row else (0, 0) for row in rows]
        return self._content.cut_short or size < min(sizes)

    def _read_clean(self, lines: list[str], text: str) -> list[Floats] | None:
        """The columns if numpy can read every line, else None."""
        separator, dated = self._layout.separator, any(one.spelling for one in self._columns)
        if self._commas:
            if separator == "," or ("." in text and not dated):
                return None
            lines = text.replace(",", ".").split("\n")
        if not text.strip():
            return None
        quoted = '"' in text
        try:
            table = np.loadtxt(
                lines,
                dtype=[("", f"U{CELL_WIDTH}" if one.spelling else "f8") for one in self._columns],
                delimiter=None if separator == SPACES else separator,
                usecols=[one.index for one in self._columns],
                quotechar='"' if quoted else None,
                comments=None,
                ndmin=1,
            )
        except ValueError:
            return None
        # A quote that is never closed swallows the lines after it.
        if quoted and len(table) != len(lines) - lines.count(""):
            return None
        return [
            parse_times(table[field], self._day_first) if one.spelling else table[field]
            for one, field in zip(self._columns, table.dtype.names or (), strict=True)
        ]

    def _read_flawed(self, lines: list[str]) -> list[Floats]:
        parts = []
        for first in range(0, len(lines), _STRETCH_LINES):
            stretch = lines[first : first + _STRETCH_LINES]
            parts.append(self._read_clean(stretch, "\n".join(stretch)) or self._read_each(stretch))
        return [np.concatenate(column) for column in zip(*parts, strict=True)]

    def _read_each(self, lines: list[str]) -> list[Floats]:
        separator = self._layout.separator
        rows = [
            split_cells(line, separator)
            for line in lines
            if line.strip(f" \t{separator}")
            and line.strip() not in self._titles
            and not is_comment(line)
        ]
        return [
            self._parse([row[one.index] if one.index < len(row) else "" for row in rows], one)
            for one in self._columns
        ]

    def _parse(self, cells: list[str], column: Column) -> Floats:
        if column.spelling:
            values = parse_times(cells, self._day_first)
        else:
            mark = column.decimal_mark
            values = np.array([parse_number(cell, mark) if cell else np.nan for cell in cells])
        failed = (cells[row] for row in np.flatnonzero(np.isnan(values)).tolist())
        unreadable = [cell for cell in failed if cell and not is_missing(cell)]
        self._unreadable += len(unreadable)
        self._example = self._example or next(iter(unreadable), "")
        return values
