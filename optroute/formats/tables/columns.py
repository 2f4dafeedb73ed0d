"""What the names in a header say about their columns."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from optroute._errors import InputError, shown


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_SURE = _set("source src from control target destination dst to goal")
_FIRST = _set(
    "source src from control ctrl start origin begin initial old before current input in "
    "first left parent"
)
_SECOND = _set(
    "target tgt trg destination dest dst to goal end final new after output out image "
    "second right child neighbor neighbour"
)
_VERTICES = _set("node vertex qubit q token site position pos endpoint state head tail")
_FILLERS = _set("id index idx no nr num number name label edge link row key coupler physical")
_MEASURES = _set(
    "weight weights wt cost error errors err fidelity length distance dist duration time "
    "capacity strength rate probability frequency degree"
)
_PARTNERS = {"a": "b", "b": "a", "i": "j", "j": "i", "u": "v", "v": "u", "s": "t", "t": "s"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|[^\s_.:#-]")
_RUN_TOGETHER = re.compile(
    r"(source|src|from|start|target|dst|dest|to|end)?(node|vertex|qubit|edge)?(id|[abijuv])?"
)
_LONGEST_NAME = 60


class Rank(IntEnum):
    """How surely a name means one end of an edge, or of a token's move."""

    NONE = 0
    VERTEX = 1  # qubit
    LETTER = 2  # a, beside b
    END = 3  # node1, start
    UV = 4
    SURE = 5  # source


class Column(NamedTuple):
    """`side` is -1 for where something comes from, 1 for where it goes, and else 0."""

    rank: Rank
    side: int = 0
    suffix: str = ""


def words_in(name: object) -> list[str]:
    """In lower case, whether written as FromNodeId, from_node_id or fromnodeid.

    >>> words_in("FromNodeId"), words_in("qubit_1"), words_in("sourceid")
    (['from', 'node', 'id'], ['qubit', '1'], ['source', 'id'])
    """
    words: list[str] = []
    for word in map(str.lower, _WORD.findall(str(name)[:_LONGEST_NAME])):
        parts = _RUN_TOGETHER.fullmatch(word)
        words += [part for part in parts.groups() if part] if parts else [word]
    return words


def stem(name: object) -> str:
    """A name in lower case, without a number or a letter at the end.

    >>> stem("nodeA"), stem("Q_12"), stem("left")
    ('node', 'q_', 'left')
    """
    last = "".join(words_in(name)[-1:])
    return str(name).lower().removesuffix(last if last.isdigit() or len(last) == 1 else "")


def is_measure(name: object) -> bool:
    """Such as weight or cx_error."""
    return not _MEASURES.isdisjoint(words_in(name))


def is_numbering(name: object) -> bool:
    """Such as edge_id, or the blank above pandas's index."""
    return set(words_in(name)) <= _FILLERS or bool(re.fullmatch(r"Unnamed: [0-9]+", str(name)))


def columns_of(names: Sequence[object]) -> list[Column]:
    worded = [words_in(name) for name in names]
    return [_column(words, worded) for words in worded]


def _column(words: list[str], header: list[list[str]]) -> Column:
    if len(words) == 1 and [_PARTNERS.get(words[0])] in header:
        return Column(Rank.UV if words[0] in "uv" else Rank.LETTER, 0, words[0])
    suffixed = len(words) > 1 and (words[-1] in _PARTNERS or words[-1] in ("0", "1", "2", "3"))
    suffix, known = words[-1] if suffixed else "", set(words[:-1] if suffixed else words)
    lettered = bool(suffix) and known in ({"v"}, {"n"}, {"id"})
    if not (lettered or known <= _FIRST | _SECOND | _VERTICES | _FILLERS):
        return Column(Rank.NONE)
    side = bool(known & _SECOND) - bool(known & _FIRST)
    if len(words) == 1 and known <= _SURE:
        return Column(Rank.SURE, side)
    if side or lettered or (suffix and known & _VERTICES):
        return Column(Rank.END, side, suffix)
    return Column(Rank.VERTEX if known & _VERTICES else Rank.NONE)


def rank_of(names: Sequence[object]) -> Rank:
    """How surely these names are a header: the rank of the second best."""
    best = sorted((column.rank for column in columns_of(names[:_LONGEST_NAME])), reverse=True)
    if best[:2] == [Rank.SURE, Rank.VERTEX]:  # Such as vertex and target.
        return Rank.SURE
    return best[1] if len(best) > 1 else Rank.NONE


def names_two_ends(names: Sequence[object]) -> bool:
    return rank_of(names) > Rank.NONE


def named_ends(names: Sequence[object], where: str) -> tuple[int, int] | None:
    """The columns of the two ends, the source first. None if the names do not tell."""
    if not names_two_ends(names):
        return None
    columns = columns_of(names)
    best = sorted(range(len(names)), key=lambda place: -columns[place].rank)
    tied = [place for place in best if columns[place].rank >= columns[best[1]].rank]
    if len(tied) > 2 or columns[best[0]].side == columns[best[1]].side != 0:
        raise InputError(
            f"{where}: the columns {shown([names[place] for place in sorted(tied)])} do not tell "
            "which two are meant; name just two of them source and target"
        )
    return directed(names, *sorted(tied))


def directed(names: Sequence[object], first: int, second: int) -> tuple[int, int]:
    """The two columns, exchanged if their names say that the second is the source."""
    columns = columns_of(names)
    a, b = columns[first], columns[second]
    backwards = a.side > b.side or (a.side == b.side and a.suffix > b.suffix > "")
    return (second, first) if backwards else (first, second)
