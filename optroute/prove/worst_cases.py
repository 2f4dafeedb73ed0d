"""Certificates that no permutation of a graph needs more than so much."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from optroute._arrays import Ints, frozen
from optroute._kernels import kernel
from optroute.checker.reading import NONE
from optroute.checker.routing.worst_cases import replayed
from optroute.encodings.solvers import sat
from optroute.graphs import shapes
from optroute.graphs.plain import PlainGraph
from optroute.graphs.products import Product, as_cartesian, as_hierarchical, as_modular
from optroute.graphs.symmetries import automorphisms
from optroute.problems.routing import PlainRouting
from optroute.prove.jobs import Attempt, Disproved, Job
from optroute.prove.routing import plain_graph
from optroute.search.worst_case import all_permutations
from optroute.search.worst_case.ranking import LOW, MAX_VERTICES, ranking
from optroute.solve.lanes import Stop
from optroute.verify.claims import Json

_Steps = list[list[list[int]]]
"""A schedule: the paths of each round, or each reversal by itself."""


def witnesses(job: Job) -> Iterator[Json]:
    graph = plain_graph(job.problem.graph)
    yield {"kind": "fetching", "order": _outwards(graph)[::-1]}
    products = as_hierarchical(graph) if graph.n > 1 else []
    for shape in (*_shapes(graph), *map(_of_product, products)):
        yield {"kind": "routing number"} | shape


def _outwards(graph: PlainGraph) -> list[int]:
    first = graph.distances_from(np.arange(min(graph.n, 1))).ravel()
    return list(np.argsort(first, kind="stable").tolist())


def _shapes(graph: PlainGraph) -> Iterator[Json]:
    """The one with the fewest layers is first, as a rule."""
    if shapes.is_complete(graph):
        yield {"shape": "complete", "order": list(range(graph.n))}
    elif shapes.is_path(graph) or shapes.is_cycle(graph):
        yield {"shape": "path", "order": shapes.walk(graph).tolist()}
    elif shapes.is_star(graph):
        yield {"shape": "star", "order": np.argsort(-graph.degrees).tolist()}
    elif product := as_modular(graph):
        yield _of_product(product) | {"shape": "modular"}
    elif product := as_cartesian(graph):
        yield from map(_of_product, (product, product.transposed()))
    else:
        yield {"shape": "tree", "order": _outwards(graph)}


def _of_product(product: Product) -> Json:
    return {
        "shape": "product",
        "rows": product.cells.tolist(),
        "columns": list(product.communicators),
        "first": next(_shapes(product.first)),
        "second": next(_shapes(product.second)),
    }


def _table(job: Job, schedules: list[Json], needs: Ints, first: Ints) -> Json:
    if needs.max() > -job.bound:
        raise Disproved
    tables = {"needs": job.files.array(needs), "first": job.files.array(first)}
    return {"kind": "schedules", "schedules": schedules} | tables


def _by_layers(job: Job, stop: Stop) -> Json | None:
    """Each permutation begins with a swap or a layer that leads to one with a lower optimum."""
    graph, cost = plain_graph(job.problem.graph), job.problem.cost
    job.files.check_room(2 * math.factorial(graph.n))
    if not (found := all_permutations.optima(graph, cost, stop)):
        return None
    moves, layers = all_permutations.moves_of(graph, cost), [list[Json]()]
    for earlier, edge in moves[1:].tolist():
        layers.append([*layers[earlier], {"path": graph.ends[edge].tolist(), "start": 0}])
    first = np.full(len(found[0]), NONE, dtype=np.min_scalar_type(-len(moves)))
    _first_moves(*ranking(graph.n), graph.ends, moves, found[0], first)
    return _table(job, [{"moves": layer} for layer in layers[1:]], found[0], first)


@kernel
def _first_moves(
    weights: Ints, by_head: Ints, by_tail: Ints, heads: Ints, orders: Ints, edges: Ints,
    moves: Ints, needs: Ints, first: Ints,
) -> None:  # fmt: skip
    row, codes = np.empty(len(weights), np.int64), np.empty(len(moves), np.int64)
    for number in range(len(needs)):
        codes[0] = 0
        for i in range(len(row)):
            row[i] = heads[number // len(orders), orders[number % len(orders), i]]
            codes[0] += row[i] * weights[i]
        for m in range(1, len(moves)):
            u, v = edges[moves[m, 1], 0], edges[moves[m, 1], 1]
            codes[m] = codes[moves[m, 0]] + (row[v] - row[u]) * (weights[u] - weights[v])
            if needs[by_head[codes[m] & LOW] + by_tail[codes[m] >> 32]] < needs[number]:
                first[number] = m - 1
                break


def _one_by_one(job: Job, stop: Stop) -> Json | None:
    """SAT routes one permutation of each orbit. Symmetry and reversing time give the others."""
    problem, graph = job.problem, plain_graph(job.problem.graph)
    known: dict[tuple[int, ...], tuple[Json, int]] = {tuple(range(graph.n)): ({}, 0)}
    generators = automorphisms(graph)[0].tolist()
    for goal in permutations(range(graph.n)):
        if stop():
            return None
        waiting = [] if goal in known else [_routed(job, graph, goal)]
        for steps in waiting:
            effect, cost = replayed(problem, job.part(schedule := _timed(steps, problem.cost)))
            if (routes := tuple(np.argsort(effect).tolist())) not in known:
                known[routes] = schedule, cost
                waiting.append([[path[::-1] for path in step] for step in steps[::-1]])
                waiting += [
                    [[[g[v] for v in p] for p in step] for step in steps] for g in generators
                ]
    schedules, needs = zip(*(known[goal] for goal in sorted(known)), strict=True)
    return _table(job, list(schedules[1:]), np.array(needs), np.arange(len(needs)) - 1)


def _routed(job: Job, graph: PlainGraph, goal: tuple[int, ...]) -> _Steps:
    model, ancillas = job.problem.cost, 2 * job.problem.room
    instance = PlainRouting(graph, frozen(np.array(goal, np.int32)), model, ancillas=ancillas)
    if (found := sat.decide(instance, -job.bound, 0, 1)) is None:
        raise Disproved
    return [[path] for path in found] if model == "reversal" else list(filter(None, found))


def _timed(steps: _Steps, model: str) -> Json:
    """A reversal starts as soon as its vertices are free."""
    moves, free = [], dict[int, int]()
    for number, paths in enumerate(steps):
        for path in paths:
            start = max(free.get(v, 0) for v in path) if model == "reversal" else number
            free |= dict.fromkeys(path, start + len(path) + 1)
            moves.append({"path": path, "start": start})
    return {"moves": moves}


def _every_permutation(job: Job, stop: Stop) -> Json | None:
    return (_by_layers if job.problem.cost in ("depth", "swaps") else _one_by_one)(job, stop)


ATTEMPTS = (
    Attempt(
        "a schedule for every permutation",
        _every_permutation,
        applies=lambda job: job.problem.graph.n <= MAX_VERTICES,
    ),
)
