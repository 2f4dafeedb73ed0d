"""Contact graphs and the tables over them, against every layout of a small device."""

import heapq
from itertools import combinations, permutations

import numpy as np
import pytest

import optroute
from optroute.checker.graphs import Graph
from optroute.checker.mapping.footprints.contacts import ContactGraphs
from optroute.checker.reading import Part
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.search.mapping.contacts.graphs import counts_of
from optroute.search.mapping.contacts.tables import contact_tables, fewest_so_far
from optroute.search.mapping.downsets import lattice_of
from optroute.search.mapping.footprints.loads import loads_of
from tests.footprint_cases import DEVICES, drawn

CONNECTED = [name for name in DEVICES if name != "two parts"]


def cheapest_pasts(skeleton, lattice, prices):
    """For each downset and layout, by Dijkstra's algorithm. `prices` has one for each edge."""
    runs, (first, run, then) = lattice.runs, lattice.backward
    heap = [(0, 0, layout) for layout in permutations(range(skeleton.graph.n), skeleton.qubits)]
    found = {}
    while heap:
        cost, downset, at = heapq.heappop(heap)
        if (downset, at) in found:
            continue
        found[downset, at] = cost
        onward = [(run[k], int(then[k])) for k in range(first[downset], first[downset + 1])]
        for (u, v), price in prices.items():
            moved = tuple({u: v, v: u}.get(w, w) for w in at)
            heapq.heappush(heap, (cost + 3 * price, downset, moved))
            for r, after in onward:
                if runs.other[r] < 0:
                    heapq.heappush(heap, (cost, after, at))
                elif {at[runs.one[r]], at[runs.other[r]]} == {u, v}:
                    heapq.heappush(heap, (cost + int(runs.cnots[r]) * price, after, at))
                    heapq.heappush(heap, (cost + int(runs.with_swap[r]) * price, after, moved))
    return found


def lattice_for(name, seed):
    skeleton = drawn(seed, DEVICES[name], 4, 5, "gates")[0]._plain
    return skeleton, lattice_of(skeleton, convex_sets_of(skeleton), 1_000, lambda: False)


@pytest.mark.parametrize("name", CONNECTED)
def test_no_entry_exceeds_the_cnots_that_lead_to_a_layout(name):
    skeleton, lattice = lattice_for(name, name)
    device = skeleton.graph
    tables = contact_tables(device, lattice, lattice.begun, lambda: False)
    pasts = cheapest_pasts(skeleton, lattice, dict.fromkeys(map(tuple, device.ends.tolist()), 1))
    misses = [
        cost - fewest_so_far(tables, device.distances, downset, np.array(at))
        for (downset, at), cost in pasts.items()
    ]
    assert min(misses) == 0 and misses.count(0) > len(misses) / 10


@pytest.mark.parametrize("seed", range(3))
def test_no_load_exceeds_that_of_a_bridge(seed):
    skeleton, lattice = lattice_for("spider", seed)
    prices = {edge: int(edge == (0, 1)) for edge in map(tuple, skeleton.graph.ends.tolist())}
    loads = loads_of(lattice, lambda: False)
    misses = [
        cost - int(loads[downset, sum(1 << q for q, v in enumerate(at) if v in (1, 2))])
        for (downset, at), cost in cheapest_pasts(skeleton, lattice, prices).items()
    ]
    assert min(misses) == 0 and loads.max() >= 3


@pytest.mark.parametrize("name", [*DEVICES, "falcon16", "grid:3x3"])
def test_the_checker_has_every_graph_and_every_swap_of_a_real_layout(name):
    device = optroute.load_graph(DEVICES.get(name, name))._plain
    edges = device.ends.tolist()
    contacts = ContactGraphs(Graph(Part({"vertices": device.n, "edges": edges}, None)), 4)
    assert len(contacts.graphs) == counts_of(device, 4)[-1]

    def graph_of(at):
        pairs = combinations(range(4), 2)
        return sum(contacts.bit[a, b] for a, b in pairs if device.distances[at[a], at[b]] == 1)

    swaps = contacts.swaps()
    arcs = set(zip(contacts.graphs[swaps.tails], contacts.graphs[swaps.heads], strict=True))
    for at in permutations(range(min(device.n, 9)), 4):
        for u, v in edges:
            arc = graph_of(at), graph_of([{u: v, v: u}.get(w, w) for w in at])
            assert arc[0] in contacts.graphs and (arc in arcs or arc[0] == arc[1])


def test_a_heavy_hexagon_has_fewer_graphs_than_there_are_forests():
    """Four qubits can form all 38. Of the 291 on five, the stars would need degree 4."""
    assert counts_of(optroute.load_graph("falcon27")._plain, 5) == [1, 1, 2, 7, 38, 286]
