"""Tells a table's titles and header from its data, so that every line is accounted for."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from optroute._errors import InputError, note, shown
from optroute.formats.labels import number_in
from optroute.formats.tables.columns import (
    Rank,
    columns_of,
    is_measure,
    names_two_ends,
    rank_of,
    stem,
)
from optroute.formats.tables.delimiters import SPACE
from optroute.formats.tables.rows import Cell, Row, Table, counts_up, is_name, is_whole

_NO_VALUE = ("nan", "inf", "null", "none")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")
_REMARKS = re.compile(r"(?i)(note|remark|comment)s?")
_MOST_TITLES = 100
_MOST_SHOWN = 5
_SAMPLE = 2_000
_WHITE = {SPACE, "\t"}


class Body(NamedTuple):
    """A table's rows of data, and what stands above them.

    `titles` has the header too, unless its names are beyond doubt.
    """

    titles: list[Row]
    header: Row | None
    rows: list[Row]


def lines_named(numbers: Sequence[int]) -> str:
    """
    >>> lines_named([3]), lines_named(range(1, 9))
    ('line 3', 'lines 1, 2, 3, 4, 5 and 3 more')
    """
    more = f" and {len(numbers) - _MOST_SHOWN:,} more" * (len(numbers) > _MOST_SHOWN)
    return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_SHOWN]))}{more}"


def note_titles(source: object, titles: Sequence[Row]) -> None:
    if titles:
        lines = lines_named(sorted(row.line.number for row in titles))
        texts = ", ".join(shown(row.line.text) for row in titles[:_MOST_SHOWN])
        note(f"{source}, {lines}: skipped as a title or header: {texts}")


def shape(cell: Cell) -> str:
    """What names of one family share, such as q0 and q17, or Alice and Bob."""
    text = re.sub(r"-?[0-9]+", "0", str(cell))
    return re.sub(r"[^\W\d_]+", _word_shape, text) if "0" not in text else text


def _word_shape(word: re.Match[str]) -> str:
    return ("A" if word[0][0].isupper() else "a") + "w" * (len(word[0]) > 1)


def is_numbered(row: Row) -> bool:
    """Whether a line may be a row of numbers or tuples, or a damaged one, rather than a title."""
    cells = row.filled
    if not is_name(cells[0]):
        return True
    numbers = sum(not is_name(cell) or number_in(cell) is not None for cell in cells)
    return not all(map(is_name, cells[:2])) and numbers >= len(cells) - 1


def _is_units(row: Row) -> bool:
    """Such as -,-,[ns] or int,int: no number, and not two names."""
    ends = {cell for cell in row.cells[:2] if re.match(r"\w", str(cell))}
    return len(ends) < 2 and not re.search("[0-9]", row.line.text)


def body_of(table: Table) -> Body:
    if not table.rows:
        return Body([], None, [])
    body, last = _Survey(table).body(), table.rows[-1]
    # Without a header, names in the first column are vertices or a slip, and are checked as such.
    if body.header and len(last.cells) > 2 and _TOTAL.fullmatch(str(last.cells[0])):
        raise InputError(f"{table.where(last)} is a total, not data; remove it, or start it with #")
    return body


class _Survey:
    """What the whole table says about the lines at its top."""

    def __init__(self, table: Table) -> None:
        self._table, self._rows = table, table.rows
        self._sample = table.rows[-_SAMPLE:]
        numbered = sum(map(is_numbered, self._sample))
        self._numbered = is_numbered(table.rows[-1]) or 2 * numbered > len(self._sample)
        self._width = max(len(row.cells) for row in self._sample[len(self._sample) // 2 :])

    @cached_property
    def _uses(self) -> Counter[Cell]:
        """In how many lines each cell may be a vertex."""
        return Counter(cell for row in self._rows for cell in set(row.filled[:2]))

    def body(self) -> Body:
        for index, row in enumerate(self._rows[:_MOST_TITLES]):
            if header := self._as_header(row, index):
                return self._below(header, index)
        start = 0
        while start < min(len(self._rows) - 1, _MOST_TITLES) and self._is_title(start):
            start += 1
        titles, rows = self._rows[:start], self._rows[start:]
        return Body(titles, self._unknown_header(titles) or self._remarked_header(titles), rows)

    def _as_header(self, row: Row, index: int) -> Row | None:
        if index == 0 and self._is_pandas_header(row):
            return row
        if not any(map(is_name, row.filled)) or not (header := self._regrouped(row)):
            return None
        rank = rank_of(header.cells)
        if rank == Rank.SURE:
            return header
        if self._numbered:
            later = takewhile(lambda other: not is_numbered(other), self._rows[index + 1 :])
            is_last = not any(names_two_ends(other.cells) for other in islice(later, _MOST_TITLES))
            return header if rank and is_last and not is_numbered(header) else None
        if rank and self._names_the_weights(header):
            return header
        return header if rank not in (Rank.NONE, Rank.LETTER) and self._is_apart(index) else None

    def _names_the_weights(self, row: Row) -> bool:
        """Whether its last cell heads remarks, or is a word where the last row has a number."""
        if len(row.cells) > 2 and _REMARKS.fullmatch(str(row.cells[-1])):
            return self._uses[row.cells[-1]] == 0
        last = self._rows[-1].cells
        worded = len(row.cells) == len(last) > 2 and is_measure(row.cells[-1])
        return worded and number_in(last[-1]) is not None

    def _is_pandas_header(self, row: Row) -> bool:
        """pandas numbers the rows, and the columns too if they have no names."""
        unnamed = row.cells == ["", *range(max(len(row.cells) - 1, 1))]
        return unnamed and len(self._rows) > 1 and counts_up(self._rows[1:])

    def _regrouped(self, row: Row) -> Row | None:
        """Names of several words, such as "Qubit A", among spaces. None if it is no header."""
        size, left_over = divmod(len(row.cells), self._width)
        if row.delimiter != SPACE or len(row.cells) <= self._width:
            return row
        if left_over:
            return row if all(column.rank for column in columns_of(row.cells[:2])) else None
        groups = [row.cells[start : start + size] for start in range(0, len(row.cells), size)]
        names: list[Cell] = [" ".join(map(str, group)) for group in groups]
        return row._replace(cells=names) if names_two_ends(names) else None

    def _is_apart(self, index: int) -> bool:
        """Whether names such as node1 and node2 are unlike the vertices, and above them all."""
        names, below = self._rows[index].filled[:2], self._rows[index + 1 :][:_SAMPLE]
        if not below or any(self._uses[name] > 1 for name in names):
            return False
        stems = {stem(name) for name in names} - {""}
        if any(stem(cell) in stems for row in below for cell in row.filled[:2]):
            return False
        shapes = {shape(cell) for row in below for cell in row.filled[:2]}
        above = filter(self._is_like_an_edge, self._rows[:index])
        return not any(shapes.issuperset(map(shape, row.filled[:2])) for row in above)

    def _below(self, header: Row, index: int) -> Body:
        titles, rows = self._rows[:index], self._rows[index + 1 :]
        vertices = {cell for row in rows for cell in row.filled[:2]} if titles else set()
        for row in titles:
            ends = row.filled[:2]
            tied = any(is_name(cell) and cell in vertices for cell in ends)
            if self._is_like_an_edge(row) and (tied or not any(map(is_name, ends))):
                raise InputError(
                    f"{self._table.where(row)} may be data, but the header is on line "
                    f"{header.line.number}; move the header up, or start a title with #"
                )
        if self._numbered:
            # A line of units may follow the header, and files that were joined repeat it.
            skipped = list(filter(_is_units, rows[:1]))
            skipped += [row for row in rows[len(skipped) :] if row.line.text == header.line.text]
            numbers = {row.line.number for row in skipped}
            titles, rows = titles + skipped, [r for r in rows if r.line.number not in numbers]
        doubtful = not self._numbered and rank_of(header.cells) < Rank.SURE
        return Body(titles + [header] * doubtful, header, rows)

    def _is_like_an_edge(self, row: Row) -> bool:
        cells = row.filled
        fits = row.delimiter == self._table.delimiter
        return fits and len(cells) > 1 and None not in map(number_in, cells[2:])

    def _has_a_weight(self, row: Row) -> bool:
        return len(row.filled) > 2 and self._is_like_an_edge(row)

    def _is_title(self, index: int) -> bool:
        row = self._rows[index]
        cells = row.filled
        if is_numbered(row):
            return self._is_numbered_title(row)
        if self._numbered:
            return not (self._is_like_an_edge(row) and any(self._uses[c] > 1 for c in cells[:2]))
        if any(self._uses[cell] > 1 for cell in cells[:2]) or self._is_like_an_edge(row):
            return False
        if len(cells) > 2 and self._uses[cells[-1]]:
            return False
        if len(row.cells) == self._width and all(
            map(self._has_a_weight, self._sample[index + 1 :])
        ):
            return True
        # Plain words have no shape to go by.
        shapes = {shape(cell) for other in self._sample[index + 1 :] for cell in other.filled[:2]}
        return not (shapes - {"aw", "Aw"}).issuperset(map(shape, cells[:2]))

    def _is_numbered_title(self, row: Row) -> bool:
        """Such as "Device 5"."""
        word = str(row.cells[0]).removesuffix(":")
        named = word.isalpha() and word.lower() not in _NO_VALUE and len(word) > 2
        once = named and self._uses[row.cells[0]] == 1
        apart = row.delimiter == SPACE or row.delimiter != self._table.delimiter
        return once and apart and len(row.cells) == 2 and is_whole(row.cells[1])

    def _unknown_header(self, titles: list[Row]) -> Row | None:
        """A last title with a name for each column."""
        if not titles or titles[-1].delimiter != self._table.delimiter or is_numbered(titles[-1]):
            return None
        return titles[-1] if len(titles[-1].cells) == self._width else None

    def _remarked_header(self, titles: list[Row]) -> Row | None:
        remark = self._table.remark
        if titles or not remark or len(remark.cells) != self._width:
            return None
        ends = [column for column in columns_of(remark.cells) if column.rank]
        return remark if len(ends) == 2 and abs(ends[0].side + ends[1].side) < 2 else None


def check_delimiters(table: Table, rows: list[Row]) -> list[str]:
    """A row with another delimiter than the file's must surely be data. Returns any notes."""
    odd = [row for row in rows if row.delimiter != table.delimiter]
    uses = Counter(cell for row in rows for cell in set(row.filled)) if odd else Counter()
    for row in odd:
        known = [not is_name(cell) or uses[cell] > 1 for cell in row.filled[:2]]
        may_be_title = row is rows[0] and {row.delimiter, table.delimiter} != _WHITE
        if not (all(known) if may_be_title else any(known)):
            raise InputError(
                f"{table.where(row)}: {shown(row.line.text)} is not separated by "
                f"{shown(table.delimiter)}, as other lines are; mend it, or start it with #"
            )
    lines = [row.line.number for row in odd if {row.delimiter, table.delimiter} != _WHITE]
    if not lines:
        return []
    return [
        f"{table.source}, {lines_named(lines)}: read as data, though other lines are separated "
        f"by {shown(table.delimiter)}"
    ]
