"""The formula that every schedule of so many rounds of teleportation satisfies."""

from itertools import product

from ..formulas import Family, Formula
from ..reading import NONE, Part
from .problem import Routing


def rounds_formula(routing: Routing, most: int, _: Part) -> Formula:
    """Free tokens need paths like any other."""
    formula, vertices = Formula(), range(routing.graph.n)
    at = formula.family(
        "before round {} token {} is on vertex {}",
        (
            (r, k, v)
            for r, k, v in product(range(most + 1), vertices, vertices)
            if (r > 0 or v == k) and (r < most or routing.goal[k] in (NONE, v))
        ),
    )
    for r, i in product(range(most + 1), vertices):
        formula.exactly_one(at[r, i, v] for v in vertices)
        formula.exactly_one(at[r, k, i] for k in vertices)
    for r in range(most):
        enters = [_path(formula, routing, at, r, k) for k in vertices]
        for v in vertices:
            formula.at_most((by_vertex[v] for by_vertex in enters), routing.room)
    return formula


def _path(formula: Formula, routing: Routing, at: Family, r: int, k: int) -> list[int]:
    """Token k's simple path in round r. Returns for each vertex whether the path enters it."""
    around, enters = routing.graph.around, []
    arcs = [(u, v) for u, neighbours in enumerate(around) for v in neighbours]
    takes = formula.family(f"in round {r} token {k} goes from {{}} to {{}}", arcs)
    for v, neighbours in enumerate(around):
        arriving, leaving = [takes[u, v] for u in neighbours], [takes[v, w] for w in neighbours]
        formula.at_most_one(arriving)
        formula.at_most_one(leaving)
        entered, left = formula.any_of(arriving), formula.any_of(leaving)
        begins, ends = at[r, k, v], at[r + 1, k, v]
        for reached, went_on, first, last in (
            (entered, left, begins, ends),
            (left, entered, ends, begins),
        ):
            formula.add(-first, -reached)
            formula.add(-first, last, went_on)
            formula.add(-reached, last, went_on)
        enters.append(entered)
    return enters
