"""The moves from an entry of a decision diagram, and whether each is covered."""

from typing import NamedTuple

from ..compiled import kernel, step
from ..reading import NONE, Ints
from .downsets import Transitions
from .hosts import Symmetries, turn_to_least
from .lookup import copy, enter, following, home, same

FAR = 9
"""Greater distances count as this one."""


class Game(NamedTuple):
    """A run happens on a *spot*: an arc, or for one qubit a loop.

    Vertex v has the arcs from first[v] on, and the loop first[n + v].
    """

    first: Ints
    tails: Ints
    heads: Ints
    prices: Ints
    cheapest: int
    swap: int
    shift: int
    gaps: Ints
    orbit: Ints
    """For each vertex a number from 1 on, which no symmetry changes."""
    symmetries: Symmetries
    settling: Ints
    """The least that SWAPs from a vertex and the readout after them cost together."""
    paid: Ints
    """By downset and qubit: whether only its readout is left, so that its settling is counted."""
    pinned: Ints


class Diagram(NamedTuple):
    """Downset d has the entries from first[d] on. Qubits that are not `tracked` are forgotten."""

    forwards: bool
    transitions: Transitions
    first: Ints
    places: Ints
    spent: Ints
    tracked: Ints
    spreads: bool
    """Whether qubits with no vertex get one for their run, even if other qubits have theirs."""
    limit: int
    """What costs so much needs no entry."""
    blank: Ints
    """For each downset, the cost of the entry in which no qubit has a vertex."""
    slots: Ints


class ToGo(NamedTuple):
    """By downset: at all, with a qubit in an orbit, and with two qubits so far apart.

    Entry 0 of the last axis is for qubits with no vertex.
    """

    least: Ints
    by_place: Ints
    by_gap: Ints


class Work(NamedTuple):
    row: Ints
    """The result of the move in hand."""
    occupant: Ints
    island: Ints


@kernel
def learn(game: Game, diagram: Diagram, least: ToGo) -> None:
    for d in range(len(least.least)):
        for entry in range(diagram.first[d], diagram.first[d + 1]):
            row, spent, pair = diagram.places[entry], diagram.spent[entry], 0
            least.least[d] = min(least.least[d], spent)
            for q in range(least.by_place.shape[1]):
                orbit = 0 if row[q] == NONE else game.orbit[row[q]]
                least.by_place[d, q, orbit] = min(least.by_place[d, q, orbit], spent)
                for p in range(q):
                    gap = 0 if NONE in (row[p], row[q]) else game.gaps[row[p], row[q]]
                    least.by_gap[d, pair, gap] = min(least.by_gap[d, pair, gap], spent)
                    pair += 1


@step
def _needs(game: Game, to_go: ToGo, d: int, row: Ints, cost: int) -> bool:
    """Whether the rest of the circuit is known to cost so much."""
    for q in range(to_go.by_place.shape[1]):
        if row[q] == NONE:
            continue
        if to_go.by_place[d, q, game.orbit[row[q]]] >= cost:
            return True
        for p in range(q):
            pair = q * (q - 1) // 2 + p
            if row[p] != NONE and to_go.by_gap[d, pair, game.gaps[row[p], row[q]]] >= cost:
                return True
    return False


@step
def _first_slot(diagram: Diagram, d: int) -> int:
    """Each downset has a hash table of its own."""
    return int(2 * diagram.first[d] + d)


@step
def _is_covered(game: Game, diagram: Diagram, to_go: ToGo, work: Work, d: int, spent: int) -> bool:
    """`work.row`, at this downset and cost."""
    if spent >= diagram.blank[d] or spent + to_go.least[d] >= diagram.limit:
        return True
    row, anchor = work.row, NONE
    for q in range(len(work.island) - 1, -1, -1):
        row[q] = row[q] if diagram.tracked[d, q] else NONE
        anchor = anchor if row[q] == NONE else q
    if _needs(game, to_go, d, row, diagram.limit - spent):
        return True
    if anchor != NONE:
        turn_to_least(game.symmetries, row, work.island, anchor)
    slots = diagram.slots[_first_slot(diagram, d) : _first_slot(diagram, d + 1)]
    slot = home(row, slots)
    while slots[slot] != NONE:
        if same(diagram.places[slots[slot]], row) and diagram.spent[slots[slot]] <= spent:
            return True
        slot = following(slot, slots)
    return False


@step
def _swaps_are_covered(
    game: Game, diagram: Diagram, to_go: ToGo, work: Work, d: int, entry: int
) -> bool:
    """A vertex with no known occupant may hold a forgotten qubit whose settling is counted."""
    places, paid, hidden = diagram.places[entry], game.paid[d], False
    for q in range(len(paid)):
        hidden |= paid[q] and places[q] == NONE
    for q in range(len(paid)):
        u = int(places[q])
        if u == NONE or game.pinned[d, q]:
            continue
        for arc in range(game.first[u], game.first[u + 1]):
            v = game.heads[arc]
            other = work.occupant[v]
            if other != NONE and (other < q or game.pinned[d, other]):
                continue
            rise = (game.settling[v] - game.settling[u]) * (1 if diagram.forwards else -1)
            copy(places, work.row)
            work.row[q], cost = v, rise * paid[q]
            if other == NONE:
                cost += game.shift * game.prices[arc] - max(rise, 0) * hidden
            else:
                work.row[other] = u
                cost += game.swap * game.prices[arc] - rise * paid[other]
            if not _is_covered(game, diagram, to_go, work, d, diagram.spent[entry] + cost):
                return False
    return True


@step
def _may_be_on(work: Work, places: Ints, q: int, v: int) -> bool:
    return bool(places[q] == v or (places[q] == NONE and work.occupant[v] == NONE))


@step
def _run_is_covered(
    game: Game, diagram: Diagram, to_go: ToGo, work: Work, d: int, entry: int, k: int, blank: bool
) -> bool:
    """Transition k, on every spot that the entry allows, with a SWAP and without."""
    runs, places, n = diagram.transitions, diagram.places[entry], len(work.occupant)
    a, b, then, spent = runs.one[k], runs.other[k], runs.then[k], int(diagram.spent[entry])
    if a != NONE and places[a] == NONE:
        a, b = b, a
    if a == NONE or (places[a] == NONE and not (blank or diagram.spreads)):
        cnots = runs.cost[k] if runs.with_swap[k] == NONE else min(runs.cost[k], runs.with_swap[k])
        copy(places, work.row)
        return _is_covered(
            game, diagram, to_go, work, then, spent + cnots * game.cheapest * (a != b)
        )
    low = (n if a == b else 0) + max(places[a], 0)
    for spot in range(game.first[low], game.first[low + (n if places[a] == NONE else 1)]):
        u, v = game.tails[spot], game.heads[spot]
        if blank and game.symmetries.least[u] != u:
            continue
        if not (_may_be_on(work, places, a, u) and _may_be_on(work, places, b, v)):
            continue
        for swaps in range(1 if runs.with_swap[k] == NONE else 2):
            copy(places, work.row)
            work.row[a], work.row[b] = (v, u) if swaps else (u, v)
            last_of_a, last_of_b = (v, u) if swaps and diagram.forwards else (u, v)
            cost = (runs.with_swap[k] if swaps else runs.cost[k]) * game.prices[spot]
            cost += game.settling[last_of_a] * (game.paid[d, a] != game.paid[then, a])
            cost += game.settling[last_of_b] * (game.paid[d, b] != game.paid[then, b] and a != b)
            if not _is_covered(game, diagram, to_go, work, then, spent + cost):
                return False
    return True


@step
def _is_blank(places: Ints) -> bool:
    blank = True
    for v in places:
        blank &= v == NONE
    return blank


@step
def _moves_are_covered(
    game: Game, diagram: Diagram, to_go: ToGo, work: Work, d: int, entry: int
) -> bool:
    places = diagram.places[entry, : len(work.island)]
    for q in range(len(places)):
        if places[q] != NONE:
            work.occupant[places[q]] = q
    covered, blank = _swaps_are_covered(game, diagram, to_go, work, d, entry), _is_blank(places)
    for k in range(diagram.transitions.first[d], diagram.transitions.first[d + 1]):
        covered &= _run_is_covered(game, diagram, to_go, work, d, entry, k, blank)
    for v in places:
        work.occupant[v] = NONE
    return covered


@kernel
def is_closed(game: Game, diagram: Diagram, to_go: ToGo, work: Work, starts: Ints) -> bool:
    """Whether each start is covered, and each move from each entry."""
    downsets, covered = len(diagram.first) - 1, True
    for d in range(downsets):
        slots = diagram.slots[_first_slot(diagram, d) : _first_slot(diagram, d + 1)]
        for entry in range(diagram.first[d], diagram.first[d + 1]):
            enter(diagram.places, entry, slots)
            if _is_blank(diagram.places[entry]):
                diagram.blank[d] = min(diagram.blank[d], diagram.spent[entry])
    for start in starts:
        copy(start, work.row)
        covered &= _is_covered(
            game, diagram, to_go, work, 0 if diagram.forwards else downsets - 1, 0
        )
    for d in range(downsets):
        for entry in range(diagram.first[d], diagram.first[d + 1]):
            covered = covered and _moves_are_covered(game, diagram, to_go, work, d, entry)
    return covered
