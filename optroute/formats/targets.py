"""Targets given as text: a list, or a kind of permutation."""

import re
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats.labels import label_from_text
from optroute.problems.arrays import FREE
from optroute.problems.graph import Graph
from optroute.problems.permutations import KINDS, permutation_of_kind

_FREE_WORDS = ("_", "null", "None")


def target_words(text: str) -> list[str] | None:
    """The entries of a list, or None if `text` names a kind of permutation."""
    text = text.strip()
    if text.partition(":")[0].lower() in KINDS and "," not in text:
        return None
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text
    words = re.split(r"\s*,\s*|\s+", text) if text else []
    if "" in words:
        raise InputError(f"the targets {shown(text)} have an empty entry; a free token is _")
    return words


def parse_targets(graph: Graph, text: str, seed: int) -> list[Any]:
    words = target_words(text)
    if words is not None:
        targets = [_label(graph, word) for word in words]
        lone_word = len(targets) == 1 and isinstance(targets[0], str)
        if not lone_word or graph._position(targets[0]) is not None:
            return targets
    return targets_of_kind(graph, text, seed)


def parse_vertices(graph: Graph, text: str) -> list[Any]:
    return [_label(graph, word) for word in target_words(text) or [text] * bool(text)]


def targets_of_kind(graph: Graph, kind: str, seed: int) -> list[Any]:
    goal = permutation_of_kind(graph, kind, seed).tolist()
    return [None if target == FREE else graph.vertices[target] for target in goal]


def _label(graph: Graph, word: str) -> Any:
    if graph._position(word) is not None:
        return word
    return None if word in _FREE_WORDS else label_from_text(word.strip("'\""))
