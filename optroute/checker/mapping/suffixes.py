"""Checks the lemmas of a Russian doll search, which bound the SWAPs that are still to come.

A lemma has a downset, a state and a bound. A state has each qubit's vertex or NONE, and then each
qubit's island. It stands for every layout in which each island is turned by a symmetry of its own.
A *budget* is a number of SWAPs that is to be shown too small.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiled import kernel, step
from ..reading import NONE, Ints, Part, require
from .downsets import Lattice, Transitions
from .hosts import Symmetries, hosted, turn_to_least
from .lookup import copy, enter, following, home, same
from .problem import Mapping


class _Rules(NamedTuple):
    first: Ints
    tails: Ints
    heads: Ints
    hops: Ints
    symmetries: Symmetries
    transitions: Transitions
    waiting: Ints
    done: Ints
    """For each downset, its nodes as bits."""
    least: Ints
    """For each downset, the bound that holds wherever the qubits are."""


class _Lemmas(NamedTuple):
    downsets: Ints
    states: Ints
    bounds: Ints
    slots: Ints
    # Room for the result of a move, and for that in the form that lemmas have.
    row: Ints
    key: Ints


def without_pins(mapping: Mapping) -> Mapping:
    return replace(
        mapping, nodes=[node._replace(pins=False, reads=False) for node in mapping.nodes]
    )


def suffixes(mapping: Mapping, certificate: Part) -> int:
    host, symmetries = hosted(without_pins(mapping), certificate)
    graph, lattice, qubits = host.graph, Lattice(host), host.qubits
    downsets = certificate.array("downsets", (None,), 0, len(lattice.downsets) - 2, np.int32)
    bounds = certificate.array("bounds", (len(downsets),), 1, 2**15 - 1, np.int16)
    states = certificate.array("states", (len(bounds), 2 * qubits), NONE, graph.n - 1, np.int16)
    placed, island = states[:, :qubits] != NONE, states[:, qubits:]
    named = np.where(placed, (island >= 0) & (island < qubits), island == NONE)
    require(named.all(), "a qubit has a vertex and no island, or the reverse")
    least, blank = np.zeros(len(lattice.downsets), dtype=np.int64), ~placed.any(axis=1)
    np.maximum.at(least, downsets[blank], bounds[blank])
    first, then = lattice.forwards.first, lattice.forwards.then
    for d in reversed(range(len(least) - 1)):
        least[d] = max(least[d], least[then[first[d] : first[d + 1]]].max())
    size = 8 * (len(host.nodes) // 64 + 1)
    done = np.array([np.frombuffer(d.to_bytes(size), np.int64) for d in lattice.downsets])
    rules = _Rules(
        graph.first, graph.tails, graph.heads, graph.hops.astype(np.int16), symmetries,
        lattice.forwards, lattice.waiting, done, least,
    )  # fmt: skip
    slots = np.full(2 * len(bounds) + 1, NONE, dtype=np.int32)
    lemmas = _Lemmas(downsets, states, bounds, slots, *np.zeros((2, 2 * qubits), dtype=np.int16))
    require(_all_follow(rules, lemmas), "a move from a lemma's state is not refuted")
    return int(least[0])


@step
def _hops(rules: _Rules, state: Ints, k: int) -> int:
    """Between the qubits of transition k: 1 if it has none, and 0 unless they share an island."""
    a, b, qubits = rules.transitions.one[k], rules.transitions.other[k], len(state) // 2
    if a == NONE:
        return 1
    together = state[a] != NONE and state[qubits + a] == state[qubits + b]
    return int(rules.hops[state[a], state[b]]) if together else 0


@step
def _has_barrier(rules: _Rules, state: Ints, d: int, budget: int) -> bool:
    """Whether d, or a downset after it, cannot be left within the budget."""
    transitions, k = rules.transitions, rules.transitions.first[d]
    while k < transitions.first[d + 1]:
        if max(_hops(rules, state, k) - 1, 0) + rules.least[transitions.then[k]] > budget:
            k += 1
        else:
            d = transitions.then[k]
            k = transitions.first[d]
    return d < len(rules.least) - 1


@step
def _settled(rules: _Rules, state: Ints, d: int) -> int:
    """The downset once all has run that needs no move."""
    transitions, k = rules.transitions, rules.transitions.first[d]
    while k < transitions.first[d + 1]:
        if _hops(rules, state, k) == 1:
            d = transitions.then[k]
            k = transitions.first[d]
        else:
            k += 1
    return d


@step
def _make_key(rules: _Rules, lemmas: _Lemmas, d: int, forgets: bool) -> None:
    """Each island is turned to its least image, and named after its first qubit."""
    row, qubits = lemmas.row, len(lemmas.row) // 2
    vertex, island = lemmas.key[:qubits], lemmas.key[qubits:]
    for q in range(qubits):
        kept = row[q] != NONE and (rules.waiting[d, q] or not forgets)
        vertex[q], island[q] = (row[q], q) if kept else (NONE, NONE)
        for p in range(q if kept else 0):
            if island[p] == p and row[qubits + p] == row[qubits + q]:
                island[q] = p
    for q in range(qubits):
        if island[q] == q:
            turn_to_least(rules.symmetries, vertex, island, q)


@step
def _has_lemma(rules: _Rules, lemmas: _Lemmas, d: int, budget: int) -> bool:
    """For the key, with all of d done or more."""
    slot = home(lemmas.key, lemmas.slots)
    while lemmas.slots[slot] != NONE:
        lemma, slot = lemmas.slots[slot], following(slot, lemmas.slots)
        if same(lemmas.states[lemma], lemmas.key) and lemmas.bounds[lemma] > budget:
            lacking = 0
            for word in range(rules.done.shape[1]):
                lacking |= rules.done[d, word] & ~rules.done[lemmas.downsets[lemma], word]
            if not lacking:
                return True
    return False


@step
def _is_refuted(rules: _Rules, lemmas: _Lemmas, d: int, budget: int) -> bool:
    """`lemmas.row`, at this downset."""
    if rules.least[d] > budget or _has_barrier(rules, lemmas.row, d, budget):
        return True
    d = _settled(rules, lemmas.row, d)
    for forgets in range(2):
        _make_key(rules, lemmas, d, forgets == 1)
        if _has_lemma(rules, lemmas, d, budget):
            return True
    return False


@step
def _occupant(state: Ints, island: int, v: int) -> int:
    for q in range(len(state) // 2):
        if state[q] == v and state[len(state) // 2 + q] == island:
            return q
    return NONE


@step
def _brought(rules: _Rules, state: Ints, row: Ints, q: int, island: int, v: int, turn: int) -> bool:
    """Puts q on the island's vertex v, and its own island with it. False if that is impossible."""
    symmetries, qubits = rules.symmetries, len(state) // 2
    copy(state, row)
    row[q], row[qubits + q] = v, island
    for p in range(qubits if state[q] != NONE else 0):
        if state[qubits + p] == state[qubits + q]:
            row[p] = symmetries.back[v, symmetries.turns[state[q], turn, state[p]]]
            row[qubits + p] = island
            if _occupant(state, island, row[p]) != NONE:
                return False
    return bool(row[q] == v)


@step
def _joins_are_refuted(
    rules: _Rules, lemmas: _Lemmas, state: Ints, a: int, b: int, v: int, d: int, budget: int,
    swaps: bool,
) -> bool:  # fmt: skip
    """Qubit b is not on a's island, and turns out to be on its vacant vertex v."""
    row, island = lemmas.row, state[len(state) // 2 + a]
    for turn in range(1 if state[b] == NONE else rules.symmetries.distinct[state[b]]):
        if _brought(rules, state, row, b, island, v, turn):
            if swaps:
                row[a], row[b] = row[b], row[a]
            if not _is_refuted(rules, lemmas, d, budget):
                return False
    return True


@step
def _swaps_are_refuted(
    rules: _Rules, lemmas: _Lemmas, state: Ints, a: int, d: int, budget: int
) -> bool:
    """Those of qubit a with no qubit that has a vertex, or with a lesser one. `budget` is after."""
    island, refuted = state[len(state) // 2 :], True
    for v in rules.heads[rules.first[state[a]] : rules.first[state[a] + 1]]:
        mate = _occupant(state, island[a], v)
        if mate < a:
            copy(state, lemmas.row)
            lemmas.row[a] = v
            if mate != NONE:
                lemmas.row[mate] = state[a]
            refuted &= _is_refuted(rules, lemmas, d, budget)
        for b in range(a if mate == NONE else 0):
            if state[b] != NONE and island[b] != island[a]:
                refuted &= _joins_are_refuted(rules, lemmas, state, a, b, v, d, budget, True)
    return refuted


@step
def _new_islands_are_refuted(
    rules: _Rules, lemmas: _Lemmas, state: Ints, a: int, b: int, d: int, budget: int
) -> bool:
    row, qubits = lemmas.row, len(state) // 2
    for u in range(len(rules.first) - 1):
        if rules.symmetries.least[u] == u:
            for v in rules.heads[rules.first[u] : rules.first[u + 1]]:
                copy(state, row)
                row[a], row[b], row[qubits + a], row[qubits + b] = u, v, qubits, qubits
                if not _is_refuted(rules, lemmas, d, budget):
                    return False
    return True


@step
def _node_is_refuted(rules: _Rules, lemmas: _Lemmas, state: Ints, k: int, budget: int) -> bool:
    """Transition k is next, with no SWAP before it."""
    a, b, then = rules.transitions.one[k], rules.transitions.other[k], rules.transitions.then[k]
    hops, refuted = _hops(rules, state, k), True
    if hops:
        copy(state, lemmas.row)
        return hops > 1 or _is_refuted(rules, lemmas, then, budget)
    if state[a] == NONE:
        a, b = b, a
    if state[a] == NONE:
        return _new_islands_are_refuted(rules, lemmas, state, a, b, then, budget)
    for v in rules.heads[rules.first[state[a]] : rules.first[state[a] + 1]]:
        if _occupant(state, state[len(state) // 2 + a], v) == NONE:
            refuted &= _joins_are_refuted(rules, lemmas, state, a, b, v, then, budget, False)
    return refuted


@kernel
def _all_follow(rules: _Rules, lemmas: _Lemmas) -> bool:
    for lemma in range(len(lemmas.bounds)):
        enter(lemmas.states, lemma, lemmas.slots)
    for lemma in range(len(lemmas.bounds)):
        state, d = lemmas.states[lemma], int(lemmas.downsets[lemma])
        budget, follows = int(lemmas.bounds[lemma]) - 1, True
        if _has_barrier(rules, state, d, budget):
            continue
        for q in range(len(state) // 2 if rules.least[d] < budget else 0):
            if state[q] != NONE:
                follows &= _swaps_are_refuted(rules, lemmas, state, q, d, budget - 1)
        for k in range(rules.transitions.first[d], rules.transitions.first[d + 1]):
            follows &= _node_is_refuted(rules, lemmas, state, k, budget)
        if not follows:
            return False
    return True
