"""Targets given as text or in a file: a list, pairs, cycles or a kind of permutation."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from optroute._arrays import FREE
from optroute._errors import InputError, note, shown, without_notes
from optroute.formats.labels import from_json, is_number_as_text, label_from_text, tuple_from_text
from optroute.formats.tables.columns import Rank, rank_of
from optroute.formats.tables.lines import masked, split, without_comment
from optroute.formats.tables.moves import FREE_WORDS, moves_in, single_column
from optroute.formats.tables.rows import Table, read_table
from optroute.formats.text import FilePath, parse_json, read_text
from optroute.problems.graph import Graph
from optroute.problems.permutations import KINDS, permutation_of_kind

_CYCLES = re.compile(r"(\s*\([^()]*\)\s*,?)+")
_BETWEEN_WORDS = re.compile(r"\s*[,;]\s*|\s+")
_WITHIN_A_PAIR = re.compile(":|->")
_BRACKETED = re.compile(r"(?<![\w.])[\w.]*(\([^()]*\)|\[[^\[\]()]*\])( \(d=[0-9]+\))?")


class Written(NamedTuple):
    """Targets before there is a graph. `file` is None if they were given as text."""

    text: str
    file: FilePath | None = None

    @property
    def length(self) -> int | None:
        """The number of entries, if they are a list for numbered vertices."""
        with suppress(InputError), without_notes():
            found = _parsed(self, lambda word: isinstance(word, int), bracketed=False)
            return len(found.entries) if found.form in ("list", "json") else None
        return None


class _Parsed(NamedTuple):
    """`form` is "kind", "list", "pairs" or "cycles".

    In a file, "row" is one line of two entries, and "columns" are pairs without a header.
    "json" is a list in JSON, where a number and its text differ.
    """

    form: str
    entries: list[Any]
    text: str = ""


def written(given: FilePath) -> Written:
    """A kind's name is never a file."""
    if isinstance(given, str) and (_is_kind(given) or not os.path.isfile(given)):
        if re.fullmatch(r"[^,:()]*\.(csv|tsv|txt|json)", given):
            read_text(given)  # It raises the reason.
        return Written(given.strip())
    return Written(read_text(given), given)


def _parsed(targets: Written, is_vertex: Callable[[Any], bool], bracketed: bool) -> _Parsed:
    """If vertices are `bracketed`, as (0, 1) or q(0, 1) are, such a word is no cycle."""
    text, file = targets
    if file is None:
        return _from_text(text, bracketed)
    if re.match(r'\s*(\[\s*[\["]|\{\s*")', text):
        return _from_json(parse_json(text, file))
    table = read_table(text, file, tuples=bracketed)
    if _is_running_text(text, table, bracketed):
        found = _from_text(" ".join(map(_uncommented, text.splitlines())).strip(), bracketed)
        plain = " ".join(map(masked, found.entries)) if found.form == "list" else "("
        single = len(found.entries) == 2 and not re.search(r"[:(\[>]", found.text or plain)
        return found._replace(form="row") if single else found
    if (column := single_column(table, is_vertex)) is not None:
        return _Parsed("list", list(map(_word, column)))
    moves = [list(map(_word, move)) for move in moves_in(table, is_vertex)]
    return _Parsed("columns" if len(moves) == len(table.rows) else "pairs", moves)


def _is_running_text(text: str, table: Table, bracketed: bool) -> bool:
    """Whether a file has what the command line would take, perhaps over several lines."""
    if len(table.rows) < 2 or text.lstrip().startswith("["):
        return True
    if len(table.rows[0].cells) > 2 and rank_of(table.rows[0].cells) == Rank.SURE:
        return False
    last = _uncommented(text.splitlines()[table.rows[-1].line.number - 1])
    return bool(re.search("[:(]", masked(last) if bracketed else last))


def _uncommented(line: str) -> str:
    return without_comment(line).partition("#")[0]


def _word(cell: Any) -> Any:
    """A number may be the name of a vertex."""
    return str(cell) if isinstance(cell, int) else cell


def _is_kind(text: str) -> bool:
    return text.strip().partition(":")[0].lower() in KINDS and "," not in text


def _words(text: str, bracketed: bool = False) -> list[str]:
    text = text.strip()
    words = split(text, masked(text) if bracketed else text, _BETWEEN_WORDS) if text else []
    if "" in words:
        raise InputError(f"the targets {shown(text)} have an empty entry; a free token is _")
    return words


def _from_text(text: str, bracketed: bool) -> _Parsed:
    if _is_kind(text):
        return _Parsed("kind", [], text)
    if bracketed:
        return _among_bracketed_vertices(text)
    if _CYCLES.fullmatch(text) and (text.count("(") > 1 or "," not in text):
        return _Parsed("cycles", list(map(_words, re.findall(r"\(([^()]*)\)", text))), text)
    inner = text[1:-1] if text[:1] + text[-1:] in ("[]", "()", "{}") else text
    return _Parsed("list", _words(_tightened(inner)), text)


def _tightened(text: str) -> str:
    return re.sub(r"\s*(:|->)\s*", r"\1", text)


def _among_bracketed_vertices(text: str) -> _Parsed:
    """A cycle is then a bracket round vertices with spaces between them: ((0, 0) (0, 1))."""
    inner = text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text
    words = _words(re.sub(r"\)\(", ") (", _tightened(inner)), bracketed=True)
    insides = [word[1:-1] for word in words if word[0] + word[-1] == "()"]
    if len(insides) == len(words) and all(
        re.fullmatch(r"[^,:]+ [^,:]+", masked(x)) for x in insides
    ):
        return _Parsed("cycles", [_words(inside, bracketed=True) for inside in insides], text)
    return _Parsed("list", words)


def _from_json(data: Any) -> _Parsed:
    if isinstance(data, dict):
        if isinstance(data.get("targets"), list):
            return _from_json(data["targets"])
        return _Parsed("pairs", [[key, from_json(value)] for key, value in data.items()])
    return _Parsed("json", list(from_json(data)))


def resolved(graph: Graph, targets: Written, seed: int) -> Any:
    """A list or a mapping in the graph's labels."""
    bracketed = _names_a_bracketed_vertex(graph, targets.text)
    form, entries, text = _parsed(targets, lambda word: _is_vertex(graph, word), bracketed)
    if form == "kind":
        return targets_of_kind(graph, text, seed)
    if form in ("list", "json") and entries and all(_is_pair(graph, entry) for entry in entries):
        form = "pairs"
    if form == "json" and graph._names and any(map(is_number_as_text, entries)):
        return entries
    form = "list" if form == "json" else form
    if form == "columns":
        if 2 * len(entries) == len(set(chain(*entries))) == graph._plain.n:
            note(f"{targets.file} is read as a vertex and its target on each line, not as a list")
        form = "pairs"
    if form == "row":
        form, entries = ("list", entries) if graph._plain.n == 2 else ("pairs", [entries])
    if form == "list" and text.startswith("(") and len(entries) != graph._plain.n:
        form, entries = "cycles", [entries]
    if form == "cycles":
        if len(entries) == 1 and len(entries[0]) == graph._plain.n > 1:
            note(f"{shown(text)} is read as a cycle; a list of targets needs no parentheses")
        return _cycled(graph, entries)
    labels = [_label(graph, word) for word in entries] if form == "list" else []
    strays = [x for x in labels if isinstance(x, str) and graph._position(x) is None]
    halves = [_WITHIN_A_PAIR.split(word, maxsplit=1) for word in strays]
    if 0 < len(halves) == len(labels) and all(len(pair) == 2 for pair in halves):
        misspelt_kind = len(halves) == 1 and not _is_vertex(graph, halves[0][0]) and not bracketed
        form, entries = ("kind", []) if misspelt_kind else ("pairs", halves)
    if form == "pairs":
        return _paired(graph, entries)
    if len(strays) == len(labels) == 1 and text:
        return targets_of_kind(graph, text, seed)  # It raises, with the nearest name.
    if text.startswith("(") and graph._plain.n > 1:
        note(f"{shown(text)} is read as a list of targets; for a cycle, leave the commas out")
    if list(map(int, graph._names)) != sorted(map(int, graph._names)):
        note("the list of targets follows the vertices in ascending order, not the source's order")
    return labels


def _names_a_bracketed_vertex(graph: Graph, text: str) -> bool:
    if isinstance(graph.vertices, range) or not re.search(r"[(\[]", text):
        return False
    return any(_is_vertex(graph, found[0]) for found in _BRACKETED.finditer(text))


def _is_vertex(graph: Graph, word: Any) -> bool:
    return graph._position(_label(graph, _word(word))) is not None


def _is_pair(graph: Graph, entry: Any) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2 and not _is_vertex(graph, entry)


def _paired(graph: Graph, entries: list[Any]) -> dict[Any, Any]:
    targets: dict[Any, Any] = {}
    for source, target in ([_label(graph, word) for word in pair] for pair in entries):
        if source in targets and targets[source] != target:
            raise InputError(f"the token on {shown(source)} is given two targets")
        targets[source] = target
    return targets


def _cycled(graph: Graph, cycles: list[list[str]]) -> dict[Any, Any]:
    """Each token goes to the next vertex of its cycle. The others stay where they are."""
    steps = [step for cycle in cycles for step in zip(cycle, cycle[1:] + cycle[:1], strict=True)]
    return {label: label for label in graph.vertices} | _paired(graph, steps)


def parse_vertices(graph: Graph, text: str) -> list[Any]:
    if bracketed := _names_a_bracketed_vertex(graph, text):
        text = text.strip()[1:-1] if text.lstrip().startswith("[") else text
    words = _words(text if bracketed else text.strip("[]() "), bracketed)
    return [_label(graph, word) for word in words]


def targets_of_kind(graph: Graph, kind: str, seed: int) -> list[Any]:
    goal = permutation_of_kind(graph._plain, kind, seed).tolist()
    return [None if target == FREE else graph.vertices[target] for target in goal]


def _label(graph: Graph, word: Any) -> Any:
    """The vertex that a word or a tuple spells, or else the word as it reads."""
    if graph._names and is_number_as_text(word):
        return int(word)
    if not isinstance(word, str | tuple) or graph._position(word) is not None:
        return word
    if isinstance(word, tuple):
        spellings = [str(word), str(word).replace(" ", "")]
        return next((text for text in spellings if graph._position(text) is not None), word)
    if word in FREE_WORDS:
        return None
    if word.startswith("(") and (coordinates := tuple_from_text(word)):
        return _label(graph, coordinates)
    word = word.strip("'\"")
    spaced = re.sub(", *", ", ", word)
    return spaced if "," in word and graph._position(spaced) is not None else label_from_text(word)
