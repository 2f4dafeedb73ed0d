"""Plain-text edge lists: two vertices a line."""

import re
from collections.abc import Iterator

from optroute._errors import InputError, shown
from optroute.formats.labels import label_from_text

_WORD = re.compile(r'"([^"]*)"|([^\s,;"]+)')


def rows(text: str) -> Iterator[tuple[int, list[int | str]]]:
    """Each line that is not blank or a comment, with its number."""
    for number, line in enumerate(text.splitlines(), 1):
        words = _WORD.findall(re.sub(r"(^|\s)#.*", "", line))
        if row := [label_from_text(word) for pair in words if (word := "".join(pair).strip())]:
            yield number, row


def parse_edge_list(text: str, source: object) -> list[list[int | str]]:
    """A first line of words above lines of numbers is a header."""
    lines = list(rows(text))
    named = [number for number, row in lines if any(isinstance(word, str) for word in row)]
    if len(lines) > 1 and named == [lines[0][0]] and all(isinstance(w, str) for w in lines[0][1]):
        lines, named = lines[1:], []
    if not lines:
        raise InputError(f"{source} has no edges")
    for number, row in lines:
        if len(row) != 2:
            raise InputError(f"{source}, line {number}: expected two vertices, not {shown(row)}")
    if named and len(named) < len(lines):
        raise InputError(
            f"{source}, line {named[0]}: the file mixes names with numbers; start a title or "
            "header with #, or give the graph as JSON"
        )
    if named and len(lines) > 1 and [str(word).lower() for word in lines[0][1]] in _HEADERS:
        lines = lines[1:]
    return [row for _, row in lines]


_HEADERS = (["source", "target"], ["from", "to"], ["control", "target"])
