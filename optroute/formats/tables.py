"""Plain text as rows of cells, however they are separated."""

import csv
import re
from typing import NamedTuple

from optroute._errors import InputError
from optroute.formats.labels import label_from_text

Cell = int | str

# A spreadsheet's error, such as #N/A or #REF!, is no comment: its line must not vanish.
_COMMENT = re.compile(r"(^|\s)#(?!N/A|[A-Z/0]+[!?]).*|^\s*(%|//).*|^sep=.$")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
# What networkx writes after an edge that has data.
_ATTRIBUTES = re.compile(r" \{.*\}$")
_ARROW = re.compile(r"^(\w+)(?:\s*(?:--|->)\s*|-)(\w+);?$")
# Such as 00 01: labels, whose leading zeros count.
_BIT_STRINGS = re.compile(r"\s*([01]{2,})(?:[\s,;]+[01]{2,})+\s*")


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    delimiter: str

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


def number_in(cell: Cell) -> float | None:
    """With a point or a comma before the decimals."""
    if isinstance(cell, int):
        return cell
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def rows_of(text: str, source: object) -> list[Row]:
    """Each line that is not blank or a comment."""
    found, bits = [], _BIT_STRINGS.fullmatch(text[:10_000]) and re.search(r"\b0[01]", text)
    for number, raw in enumerate(text.splitlines(), 1):
        line = _COMMENT.sub("", raw.replace("\xa0", " ")).strip(" ")
        # As Python prints a pair or a row.
        line = _ATTRIBUTES.sub("", re.sub(r"^\(([^()]*)\),?$", r"\1", line))
        line = _ARROW.sub(r"\1 \2", line)
        outside_quotes = re.sub(r'"[^"]*"', "", line)
        delimiter = next((mark for mark in "\t;," if mark in outside_quotes), " ")
        if re.search(r'(^|[\t;, ])"[^"]*$', outside_quotes):
            raise InputError(f"{source}, line {number}: a quotation mark is not closed")
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"{source}, line {number}: {error}") from None
        if any(cell.strip() for cell in cells):
            row = [cell.strip() if bits else label_from_text(cell.strip()) for cell in cells]
            while row[-1] == "":
                row.pop()
            found.append(Row(number, row, delimiter))
    return found
