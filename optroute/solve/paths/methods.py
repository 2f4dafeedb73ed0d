"""The methods for operator paths."""

from functools import partial

from optroute.solve import provers
from optroute.solve.methods import BEST_IN_TIME, THESIS, Exact, Strategy, declared
from optroute.solve.paths import steps

METHODS = declared(
    Strategy(name="auto", steps=steps.AUTO, guarantee=BEST_IN_TIME),
    Strategy(name="heuristic", steps=steps.HEURISTIC, guarantee="none; fixed by the seed"),
    Strategy(name="exact", steps=steps.EXACT, guarantee="optimal"),
    Exact(name="sat", prover=provers.SAT, source="path encoding; python-sat"),
    Exact(name="cpsat", prover=provers.CPSAT, source="multi-commodity flow; CP-SAT"),
    Exact(name="mip", prover=provers.MIP, source="multi-commodity flow; SCIP"),
    Strategy(
        name="greedy",
        kind="polynomial",
        steps=steps.greedy,
        source=f"{THESIS}, 6.3.3",
        guarantee="within O(sqrt n) of the largest set",
        objectives=("max-set",),
    ),
    Strategy(
        name="iterated-greedy",
        kind="polynomial",
        steps=partial(steps.greedy, name="iterated-greedy"),
        source=f"{THESIS}, Theorem 6.4 and Corollary 6.5",
        guarantee="within O(sqrt n log n)",
        objectives=("rounds",),
    ),
    Strategy(
        name="iterated-maximum",
        steps=steps.iterated_maximum,
        source=f"{THESIS}, Theorem 6.4",
        guarantee="within 1 + ln(pairs), given the time",
        objectives=("rounds",),
    ),
    Strategy(
        name="colouring",
        kind="polynomial",
        steps=steps.colouring,
        source=f"{THESIS}, Theorem 6.3",
        guarantee="edge-disjoint rounds <= 2 sqrt(n) - 1",
        objectives=("rounds",),
    ),
    Strategy(
        name="negotiation",
        steps=steps.NEGOTIATION,
        source="optroute, after PathFinder",
        guarantee="no worse than greedy; fixed by the seed",
    ),
    problem="paths",
    objectives=("rounds", "max-set"),
)
