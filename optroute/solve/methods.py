"""What a method is: its description for users, and the kinds that every problem declares."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from optroute.solve.provers import AnyLedger, Prover

THESIS = "Schoute's thesis"
BEST_IN_TIME = "the best solution and bound found in the time limit"


@dataclass(frozen=True, kw_only=True)
class Method:
    """The description of one solving method, as `methods` lists it.

    Attributes:
        name: What to pass as `method`.
        kind: "strategy" for a method that combines others, "exact" for one solver or search, or
            "polynomial" for a heuristic or a construction.
        source: Where the method was published, or "optroute".
        guarantee: What the method promises, in words. In these, n is the number of vertices.
        problem: "route", "map", "paths", "surface", "transpose" or "worst-case".
        model: For "route", the model that the method is for. It is empty for other problems.
        graphs: For "route", the graphs that the method takes, in words. It is empty for other
            problems.
        objectives: The objectives that the method is made for.
        optimal_for: The objectives for which the method's answer is a proven optimum, if it
            finishes.
    """

    name: str
    kind: str
    source: str
    guarantee: str
    problem: str = "route"
    model: str = "swap"
    graphs: str = "any graph"
    objectives: tuple[str, ...] = ("depth", "swaps")
    optimal_for: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Runnable(Method):
    """A method with its code. With no `objectives`, `declared` gives it all of its problem's."""

    kind: str = "polynomial"
    source: str = "optroute"
    guarantee: str = "none"
    objectives: tuple[str, ...] = ()
    takes_factors: bool = False
    takes_permuters: bool = False
    within_depth: Callable[[Any], object] | None = None
    """What runs in place of `run` under a limit on the depth. With none, it refuses a limit."""

    def run(self, ledger: Any) -> None:
        """Improves the ledger, which has its first bounds."""
        raise NotImplementedError

    def description(self) -> Method:
        return Method(**{field.name: getattr(self, field.name) for field in fields(Method)})


@dataclass(frozen=True, kw_only=True)
class Strategy(Runnable):
    """Combines other methods, and may watch the clock."""

    kind: str = "strategy"
    steps: Callable[[Any], object]

    def run(self, ledger: AnyLedger) -> None:
        self.steps(ledger)


@dataclass(frozen=True, kw_only=True)
class Exact(Runnable):
    """One solver or search by itself."""

    kind: str = "exact"
    guarantee: str = "optimal"
    prover: Prover

    def run(self, ledger: AnyLedger) -> None:
        ledger.prove_later_bounds()
        self.prover.settle(ledger)


M = TypeVar("M", bound=Runnable)


def declared(
    *methods: M, problem: str, objectives: tuple[str, ...], model: str = ""
) -> dict[str, M]:
    """The methods by name, each with the fields that follow from its problem."""

    def completed(method: M) -> M:
        own = method.objectives or objectives
        return replace(
            method,
            problem=problem,
            model=model,
            graphs=method.graphs if model else "",
            objectives=own,
            optimal_for=own if method.guarantee == "optimal" else method.optimal_for,
        )

    return {method.name: completed(method) for method in methods}
