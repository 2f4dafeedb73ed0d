"""Reads a certificate of trajectories, and has each start of its ring refuted."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...reading import NONE, Ints, Part, divided_up, require
from ..from_swaps import price_of_readouts
from ..hosts import hosted
from ..problem import SWAP, Mapping
from .search import Problem, has_solution
from .stays import END, EVENTS, START, table

_MOST_VERTICES = 2_000


def trajectories(mapping: Mapping, certificate: Part) -> int:
    no_mergers = np.zeros((mapping.qubits, mapping.qubits), dtype=np.int64)
    return _least_for_swaps(mapping, certificate, 1, 1, no_mergers)


def priced_trajectories(mapping: Mapping, certificate: Part) -> int:
    cheapest = min(mapping.edge_prices.tolist(), default=0)
    return int(least_cnots(mapping, certificate) * cheapest + price_of_readouts(mapping))


def least_cnots(mapping: Mapping, certificate: Part) -> int:
    require(mapping.cost == "price", "shares bound only a price")
    merging = certificate.whole("merging", 1, SWAP)
    mergers = np.zeros((mapping.qubits, mapping.qubits), dtype=np.int64)
    for i in {i for run in mapping.runs if run.with_swap != NONE for i in run.nodes}:
        mergers[mapping.nodes[i].placed] += 1
    for_gates = least_in_runs(mapping, certificate, merging)
    for_swaps = _least_for_swaps(mapping, certificate, merging, SWAP, mergers + mergers.T)
    return max(for_gates + for_swaps, 0)


def least_in_runs(mapping: Mapping, certificate: Part, merging: int) -> int:
    """No run needs less than its shares less its tolls, and no two runs pay the same toll."""
    unit, gates = certificate.whole("unit", 1), [bool(node.durations) for node in mapping.nodes]
    shares = (certificate.array("shares", (len(gates),), -(2**40), 2**40) * gates).tolist()
    tolls = certificate.array("tolls", (mapping.qubits, None), 0, 2**40).tolist()
    group = {
        (wire, i): number
        for wire, groups in mapping.groups.items()
        for number, nodes in enumerate(groups)
        for i in nodes
    }
    for run in mapping.runs:
        share = sum(shares[i] for i in run.nodes)
        for q in mapping.nodes[run.nodes[0]].placed:
            share -= sum(tolls[q][g] for g in sorted({group[q, i] for i in run.nodes})[:-1])
        merged = run.with_swap == NONE or share <= unit * (run.with_swap - merging)
        require(merged and share <= unit * run.cost, "a run needs less than its shares")
    return divided_up(sum(shares) - sum(map(sum, tolls)), unit)


def _least_for_swaps(
    mapping: Mapping, certificate: Part, merging: int, lone: int, mergers: Ints
) -> int:
    if (most := certificate.whole("most", -1, SWAP * EVENTS)) < 0:
        return 0
    host, phases = _host(mapping, certificate), certificate.whole("phases", 1)
    for order, caps in _starts(mapping, certificate, most // merging):
        meetings, past = _meetings(mapping, order, phases)
        require(len(past) + most // merging <= EVENTS, "there are too many phases and SWAPs")
        first = np.searchsorted(meetings["qubit"], np.arange(len(order) + 1))
        require(np.diff(first).max() <= EVENTS, "a qubit has too many different gates")
        prices = (
            merging,
            lone,
            lone // merging - 1,
            np.ascontiguousarray(mergers[np.ix_(order, order)]),
        )
        problem = Problem(*host, meetings, first, np.array(past), caps, most, *prices)
        require(not has_solution(problem), f"there are trajectories that cost only {most}")
    return most + 1


def _starts(mapping: Mapping, certificate: Part, swaps: int) -> Iterator[tuple[list[int], Ints]]:
    """By the cycle lemma, the moves keep to the caps from one of these starts."""
    ring = certificate.wholes("ring")
    with_gates = sorted({q for pair in mapping.pairs for q in pair})
    require(sorted(ring) == with_gates, "the ring does not have just the qubits with gates")
    quotas = certificate.array("quotas", (len(ring),), 0, 2 * EVENTS + 1)
    require(quotas.sum() > 2 * swaps, "the quotas do not exceed the moves")
    for start in np.flatnonzero(quotas):
        yield ring[start:] + ring[:start], np.cumsum(np.roll(quotas, -start)) - 1


def _host(mapping: Mapping, certificate: Part) -> tuple[Ints, Ints, Ints, Ints]:
    on_host, symmetries = hosted(mapping.counting_swaps(), certificate)
    graph = on_host.graph
    require(graph.n <= _MOST_VERTICES, "the host is too large")
    hops = np.where(graph.hops < graph.n, graph.hops, _MOST_VERTICES).astype(np.int16)
    group = {turn.tobytes(): turn for turn in symmetries.turns.reshape(-1, graph.n)}
    nearest = np.argsort(hops, axis=1, kind="stable").astype(np.int16)
    return hops, nearest, graph.degrees.astype(np.int64), np.array(list(group.values()))


def _meetings(mapping: Mapping, order: list[int], phases: int) -> tuple[Ints, list[int]]:
    """The gates from each of their two qubits, which are numbered by `order`, and the events.

    A phase is a group that has gates on the qubit, and the last phase takes all that are left.
    """
    past, span = [1 << START, 2**EVENTS - 1], dict[tuple[int, int], tuple[int, int, int]]()
    for number, q in enumerate(order):
        groups = [[i for i in group if _is_gate_on(mapping, i, q)] for group in mapping.groups[q]]
        groups, events = [group for group in groups if group], [START]
        for _ in groups[1:phases]:
            past.append(past[events[-1]] | 1 << len(past))
            events.append(len(past) - 1)
        spans = list(pairwise([*events, END]))
        for g, group in enumerate(groups):
            span |= {(i, q): (number, *spans[min(g, phases - 1)]) for i in group}
    rows = {
        (*span[i, q], *span[i, other])
        for i, q in span
        for other in mapping.nodes[i].placed
        if other != q
    }
    fields = "qubit opens closes partner partner_opens partner_closes"
    return np.array(sorted(rows), dtype=table(0, fields).dtype), past


def _is_gate_on(mapping: Mapping, node: int, qubit: int) -> bool:
    return bool(mapping.nodes[node].durations) and qubit in mapping.nodes[node].placed
