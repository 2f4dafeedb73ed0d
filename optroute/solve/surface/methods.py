"""The methods for compiling to the surface code."""

from dataclasses import dataclass
from typing import Any

from optroute.solve.methods import BEST_IN_TIME, THESIS, Exact, Strategy, declared
from optroute.solve.paths import methods as paths
from optroute.solve.provers import SAT
from optroute.solve.surface import steps
from optroute.solve.surface.layers import LayerCompiler
from optroute.solve.surface.ledger import EXACT, LIST

_SWAP = LayerCompiler(name="swap", source=f"{THESIS}, Algorithm 6.6.1")


@dataclass(frozen=True, kw_only=True)
class _InAnyLayout(Strategy):
    """In the dense layout only swaps work."""

    def run(self, ledger: Any) -> None:
        if ledger.instance.layout == "dense":
            _SWAP.run(ledger)
        else:
            self.steps(ledger)


METHODS = declared(
    _InAnyLayout(name="auto", guarantee=BEST_IN_TIME, steps=steps.FROM_BOTH_SIDES),
    _InAnyLayout(name="heuristic", steps=steps.HEURISTIC),
    _InAnyLayout(
        name="exact", guarantee="optimal in the sparse layout", steps=steps.FROM_BOTH_SIDES
    ),
    Exact(name=EXACT, prover=SAT),
    Strategy(name=LIST, kind="polynomial", steps=steps.ONCE),
    LayerCompiler(name="edpc", source=f"{THESIS}, Algorithm 6.5.1"),
    _SWAP,
    problem="surface",
    objectives=("steps",),
)
PLACING = ("auto", "heuristic", "exact", EXACT, LIST)
"""The methods that can choose the qubits' slots."""
BORROWED = {name: LayerCompiler(name=name, problem="paths", model="") for name in paths.METHODS}
"""Any other method for operator paths can find the paths of each layer."""
