"""The methods for mapping a circuit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from optroute._deadline import abandoned_once
from optroute._errors import NotApplicableError
from optroute.heuristics.mapping.finishing.endings import finished
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.heuristics.mapping.thesis import greedy_swap, permuting, randomized
from optroute.problems.mapping.cost_model import DEPTH, SWAPS, objectives
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.solve import provers
from optroute.solve.mapping import sabre, searcher, steps
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.permuters import fitted
from optroute.solve.methods import BEST_IN_TIME, THESIS, Exact, Runnable, Strategy, declared


@dataclass(frozen=True, kw_only=True)
class _Transforming(Runnable):
    """A polynomial method, which may ignore measured qubits and the final layout."""

    def planned(self, ledger: MappingLedger, stage: Skeleton) -> Plan:
        """`stage` is the whole skeleton, or a part of it on what is left of the device."""
        raise NotImplementedError

    def run(self, ledger: MappingLedger) -> None:
        """Half a plan is none, so the ledger stays empty if the time runs out."""
        skeleton, transform = ledger.instance.in_order, partial(self.planned, ledger)
        plan = None
        with abandoned_once(ledger.settings.clock.expired):
            plan = finished(skeleton, transform(skeleton), transform)
        if plan:
            ledger.offer(plan, self.name)


@dataclass(frozen=True, kw_only=True)
class _BySwapping(_Transforming):
    transform: Callable[[Skeleton, int], Plan | None]

    def planned(self, ledger: MappingLedger, stage: Skeleton) -> Plan:
        plan = self.transform(stage, ledger.settings.seed)
        if plan is None and stage.graph is ledger.instance.graph:
            raise NotApplicableError(f"method {self.name!r} cannot use this disconnected device")
        return plan or one_sweep(stage)


@dataclass(frozen=True, kw_only=True)
class _ByPermuting(_Transforming):
    transformation: permuting.Permuting
    takes_permuters: bool = True

    def planned(self, ledger: MappingLedger, stage: Skeleton) -> Plan:
        settings = ledger.settings
        names = settings.permuters if stage.graph is ledger.instance.graph else ()
        routers = fitted(stage.graph, self.transformation.for_depth, names, settings.seed)
        return self.transformation.transform(stage, settings.seed, *routers)


METHODS = declared(
    Strategy(name="auto", steps=steps.AUTO, guarantee=BEST_IN_TIME),
    Strategy(name="heuristic", steps=steps.HEURISTIC, guarantee="none; fixed by the seed"),
    Strategy(name="exact", steps=steps.EXACT, guarantee="optimal"),
    Exact(
        name="sat",
        prover=provers.SAT,
        source="layout encodings; python-sat",
        objectives=objectives(lambda model: model.formula),
    ),
    Exact(
        name="search",
        prover=searcher.SEARCH,
        source="decision diagrams over layouts and gates done",
        objectives=objectives(lambda model: not model.timed),
    ),
    _BySwapping(name="greedy-swap", transform=greedy_swap.transform, source=f"{THESIS}, 2.2.2"),
    _BySwapping(
        name="randomized",
        transform=randomized.transform,
        source=f"Qiskit 0.6, as in {THESIS}, 2.2.2",
    ),
    _ByPermuting(
        name="greedy-depth",
        transformation=permuting.GREEDY_DEPTH,
        source=f"{THESIS}, equation 2.41",
        objectives=(DEPTH.name,),
    ),
    _ByPermuting(
        name="incremental-depth",
        transformation=permuting.INCREMENTAL_DEPTH,
        source=f"{THESIS}, equations 2.43 to 2.45",
        objectives=(DEPTH.name,),
    ),
    _ByPermuting(
        name="greedy-size",
        transformation=permuting.GREEDY_SIZE,
        source=f"{THESIS}, 2.4.2",
        objectives=(SWAPS.name,),
    ),
    _ByPermuting(
        name="simple-size",
        transformation=permuting.SIMPLE_SIZE,
        source=f"{THESIS}, equation 2.47",
        objectives=(SWAPS.name,),
    ),
    _ByPermuting(
        name="extension-size",
        transformation=permuting.EXTENSION_SIZE,
        source=f"{THESIS}, equation 2.48",
        objectives=(SWAPS.name,),
    ),
    _ByPermuting(
        name="qiskit-based",
        transformation=permuting.QISKIT_BASED,
        source=f"{THESIS}, 2.4.2",
        objectives=(SWAPS.name,),
    ),
    _BySwapping(
        name="sabre",
        transform=sabre.transform,
        source="Qiskit's SABRE, as at optimization level 3",
        objectives=(SWAPS.name,),
    ),
    problem="map",
    objectives=objectives(),
)
