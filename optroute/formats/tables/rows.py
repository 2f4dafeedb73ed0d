"""Plain text as rows of cells, with one delimiter for the whole file."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from optroute.formats.labels import label_from_text, tuple_from_text
from optroute.formats.tables.delimiters import (
    ARROWS,
    COMMON,
    SPACE,
    delimiter_of,
    marks_of,
    uses,
    words_of,
)
from optroute.formats.tables.lines import Line, lines_of, masked, unwrapped

Cell: TypeAlias = int | str | tuple[Any, ...]

# Such as 00 01: labels, whose leading zeros count.
_BIT_STRINGS = re.compile(r"\s*([01]{2,})(?:[\s,;]+[01]{2,})+\s*")
_QUOTED_NUMBER = re.compile(r'"[0-9]+"[ \t,;](?!"[0-9])')
_MOST_TITLES = 20


class Row(NamedTuple):
    """A row whose `delimiter` is not the file's is a title, or a slip that is checked later."""

    line: Line
    cells: list[Cell]
    delimiter: str

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""] if "" in self.cells else self.cells

    @property
    def ends_blank(self) -> bool:
        """Whether an empty cell follows the last of `cells`."""
        return self.line.text.removesuffix('""').endswith(COMMON)


class Table(NamedTuple):
    """`remark` is the comment just above the first row, where NumPy and others put a header."""

    source: object
    rows: list[Row]
    delimiter: str
    remark: Row | None = None

    def where(self, row: Row) -> str:
        return f"{self.source}, line {row.line.number}"


def read_table(text: str, source: object, *, words: bool = False, tuples: bool = False) -> Table:
    """`words` leaves numbers as text. With `tuples`, a line such as (0, 1) is one cell."""
    lines = list(lines_of(text, source))
    lines = lines if tuples else unwrapped(lines)
    marks = marks_of(lines)
    delimiter = delimiter_of(lines, marks)
    bits = _BIT_STRINGS.fullmatch(text[:10_000]) and re.search(r"\b0[01]", text)
    label = str if words or bits else label_from_text
    rows = [_row(line, mark, delimiter, label) for line, mark in zip(lines, marks, strict=True)]
    rows = _with_a_corner([row for row in rows if row.filled])
    return Table(source, rows, delimiter, _remark(text, lines[0].number, rows) if rows else None)


def _row(line: Line, mark: str, delimiter: str, label: Callable[[str], Cell]) -> Row:
    own = delimiter if uses(line, mark, delimiter) else mark
    words = words_of(line, own)
    if own not in (delimiter, SPACE, *COMMON) and not (own in ARROWS and len(words) == 2):
        words = [line.text]
    return Row(line, [_cell(word, label) for word in words], own)


def _with_a_corner(rows: list[Row]) -> list[Row]:
    """pandas and R leave out the cell above the rows' names, which shifts the header by one.

    Only the layout tells that from a last column with no name: pandas leaves the space above the
    first column blank, and R quotes the rows' numbers and no others.
    """
    for index, header in enumerate(rows[: min(len(rows) - 1, _MOST_TITLES)]):
        first, names = rows[index + 1], header.cells
        indented = header.delimiter == SPACE and header.line.indent >= len(str(first.cells[0]))
        quoted = _QUOTED_NUMBER.match(first.line.text)
        if indented and len(names) >= len(first.cells):
            names = [*re.split(" {2,}", header.line.text)]
        if (indented or quoted) and len(names) > 1 and _are_named(rows[index + 1 :], len(names)):
            return [*rows[:index], header._replace(cells=["", *names]), *rows[index + 1 :]]
    return rows


def _are_named(rows: list[Row], columns: int) -> bool:
    """Whether each row has a name of its own before so many cells."""
    if any(len(row.cells) != columns + 1 or row.line.indent for row in rows):
        return False
    return len({row.cells[0] for row in rows}) == len(rows)


def _cell(word: str, label: Callable[[str], Cell]) -> Cell:
    if len(word) > 2 and word[0] == word[-1] == "'" and word.count("'") == 2:
        return label(word[1:-1])
    if len(word) > 1 and word[0] == word[-1] == '"':
        return label(word[1:-1].replace('""', '"').strip())
    return (word.startswith("(") and tuple_from_text(word)) or label(word)


def _remark(text: str, first: int, rows: list[Row]) -> Row | None:
    above = text.split("\n", first - 1)[: first - 1]
    whole = next((line for line in reversed(above) if line.strip()), "")
    line = Line(first - 1, words := whole.strip("#%/ \t"), masked(words))
    if not (mark := marks_of([line])[0]):
        return None
    cells: list[Cell] = [*words_of(line, mark)]
    # Before a tab, the sign may be the name of a column that numbers the rows.
    numbered = whole.startswith("#\t") and len(rows[0].cells) == len(cells) + 1 and counts_up(rows)
    return Row(line, [""] * numbered + cells, mark)


def counts_up(rows: list[Row]) -> bool:
    """Whether the first column numbers the rows, from 0 or from 1."""
    numbers = [row.cells[0] for row in rows]
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def is_whole(cell: Cell) -> bool:
    return isinstance(cell, int) or (isinstance(cell, str) and cell.isascii() and cell.isdigit())


def is_name(cell: Cell) -> bool:
    """Whether a cell is text, as the words of a title are."""
    return isinstance(cell, str) and not is_whole(cell)
