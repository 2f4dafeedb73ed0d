"""Plain-text edge lists: two vertices a line."""

import csv
import re

from optroute._errors import InputError, shown
from optroute.formats.labels import label_from_text

Row = list[int | str]

_HEADERS = (("source", "target"), ("from", "to"), ("control", "target"), ("u", "v"))
# A spreadsheet's error, such as #N/A or #REF!, is no comment: its line must not vanish.
_COMMENT = re.compile(r"(^|\s)#(?!N/A|[A-Z/0]+[!?]).*")


def parse_edge_list(text: str, source: object) -> list[Row]:
    """What stands above a known header, and lines of words above lines of numbers, are skipped."""
    lines = _rows(text, source)
    for index, (_, row) in enumerate(lines):
        names = [str(cell).lower() for cell in row]
        for header in _HEADERS:
            if set(header) <= set(names):
                columns = [names.index(name) for name in header]
                return _checked(
                    [(n, _cells(row, columns)) for n, row in lines[index + 1 :]], source
                )
    start = next((i for i, (_, row) in enumerate(lines) if _is_data(row)), 0)
    return _checked(lines[start:], source)


def _cells(row: Row, columns: list[int]) -> Row:
    return [row[column] for column in columns if column < len(row)]


def _is_data(row: Row) -> bool:
    """Whether a line may be a numbered edge, or a damaged one, rather than a title."""
    return any(isinstance(cell, int) for cell in (row if len(row) == 2 else row[:1]))


def _rows(text: str, source: object) -> list[tuple[int, Row]]:
    """Each line that is not blank or a comment, with its number."""
    found = []
    for number, raw in enumerate(text.splitlines(), 1):
        line = _COMMENT.sub("", raw).strip(" ")
        # As Python prints a pair, and as networkx writes an edge without data.
        line = re.sub(r"^\(([^()]*)\),?$", r"\1", line).removesuffix(" {}")
        outside_quotes = re.sub(r'"[^"]*"', "", line)
        delimiter = next((mark for mark in "\t;," if mark in outside_quotes), " ")
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"{source}, line {number}: {error}") from None
        if any(cell.strip() for cell in cells):
            row = [label_from_text(cell.strip()) for cell in cells]
            while row[-1] == "":
                row.pop()
            found.append((number, row))
    return found


def _checked(lines: list[tuple[int, Row]], source: object) -> list[Row]:
    edges = [[cell for cell in row if cell != ""] for _, row in lines]
    if not edges:
        raise InputError(f"{source} has no edges")
    numbers = any(isinstance(cell, int) for edge in edges for cell in edge)
    for (number, _), edge in zip(lines, edges, strict=True):
        if len(edge) != 2:
            raise InputError(f"{source}, line {number}: expected two vertices, not {shown(edge)}")
        if numbers and not all(isinstance(cell, int) for cell in edge):
            raise InputError(
                f"{source}, line {number}: {shown(edge)} has a name where other vertices are "
                "numbers; to mix the two, give the graph as JSON"
            )
    (count, promised), rest = edges[0], edges[1:]
    used = {cell for edge in rest for cell in edge}
    if (
        numbers
        and promised == len(rest) > 1
        and used == set(range(min(int(count), 2 * len(rest) + 1)))
    ):
        raise InputError(
            f"{source}, line {lines[0][0]}: {count} {promised} may be an edge or the numbers of "
            "vertices and edges; move an edge further down, or start a count with #"
        )
    return edges
