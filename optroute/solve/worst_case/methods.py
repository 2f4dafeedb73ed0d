"""The methods for a graph's hardest permutation."""

from optroute.solve.methods import BEST_IN_TIME, Strategy, declared
from optroute.solve.worst_case import steps

METHODS = declared(
    Strategy(name="auto", steps=steps.AUTO, guarantee=BEST_IN_TIME),
    Strategy(name="heuristic", steps=steps.HEURISTIC, guarantee="none; fixed by the seed"),
    Strategy(name="exact", steps=steps.EXACT, guarantee="optimal"),
    problem="worst-case",
    objectives=("depth", "swaps", "time", "rounds"),
)
