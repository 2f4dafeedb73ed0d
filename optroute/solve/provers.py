"""The exact methods as lanes. Each asks whether some value can be met, and records the answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from optroute._errors import LimitError
from optroute._kernels import interpreting
from optroute.bounds.patterns import build_patterns
from optroute.encodings import cpsat, flows, mip, positions, sat, search
from optroute.encodings.reach import count_arcs
from optroute.problems.arrays import Ints
from optroute.problems.routing import RoutingInstance
from optroute.solve.child import Abandoned, Child
from optroute.solve.ledger import Ledger
from optroute.solve.race import Stop
from optroute.solve.settings import GB

Decide: TypeAlias = Callable[[RoutingInstance, int, int, int], Ints | None]

# Formulas up to this size get a first try, of about a quarter of a second, in this process.
_SMALL_ARCS = 25_000
_SMALL_PROPAGATIONS = 3_000_000
_MAX_PATTERN_ENTRIES = 2**24


@dataclass(frozen=True)
class Prover:
    """`climb` raises the lower bound until a schedule meets it."""

    name: str
    memory_needed: Callable[[RoutingInstance, int], int]
    climb: Callable[[Ledger, Stop], None]

    def check_fits(self, ledger: Ledger) -> None:
        needed = self.memory_needed(ledger.instance, ledger.lower)
        if needed > ledger.settings.memory:
            raise LimitError(
                f"the {self.name} model for {ledger.instance.objective} {ledger.lower} would take "
                f"about {needed / GB:,.3g} GB, and the memory limit is "
                f"{ledger.settings.memory / GB:.3g} GB; raise it, or use method 'auto'"
            )


def _record(ledger: Ledger, value: int, swaps: Ints | None, name: str) -> None:
    if swaps is None:
        ledger.prove(value + 1, name)
    else:
        ledger.offer(swaps, name)


def ask(
    ledger: Ledger, stop: Stop, child: Child, name: str, decide: Decide, value: int, variant: int
) -> None:
    """One question to a solver, dropped once another lane has made it moot."""
    settings = ledger.settings
    try:
        swaps = child.call(
            decide,
            ledger.instance._unlabelled(),
            value,
            settings.seed + variant,
            settings.workers,
            abandon=lambda: stop() or not ledger.lower <= value < ledger.upper,
        )
    except Abandoned:
        return
    _record(ledger, value, swaps, name)


def _in_child(name: str, decide: Decide, memory: Callable[[RoutingInstance, int], int]) -> Prover:
    def climb(ledger: Ledger, stop: Stop) -> None:
        with Child() as child:
            while not stop() and memory(ledger.instance, ledger.lower) <= ledger.settings.memory:
                ask(ledger, stop, child, name, decide, ledger.lower, 0)

    return Prover(name, memory, climb)


def settle_if_small(ledger: Ledger, stop: Stop) -> None:
    """SAT without the cost of starting a process. It asks just under the best schedule, if any."""
    while not stop():
        value = (
            ledger.lower if ledger.best is None else (ledger.lower + ledger.below_upper() + 1) // 2
        )
        if count_arcs(ledger.instance, value) > _SMALL_ARCS:
            return
        if positions.memory_needed(ledger.instance, value) > min(ledger.settings.memory, 0.03 * GB):
            return
        try:
            swaps = sat.decide_within(ledger.instance, value, _SMALL_PROPAGATIONS)
        except sat.Undecided:
            return
        _record(ledger, value, swaps, "sat")


def _climb_by_sat(ledger: Ledger, stop: Stop) -> None:
    settle_if_small(ledger, stop)
    _in_child("sat", sat.decide, positions.memory_needed).climb(ledger, stop)


def climb_by_search(ledger: Ledger, stop: Stop, nodes: float = math.inf) -> None:
    """Larger pattern databases are built whenever the search has worked as long as they take."""
    instance, n = ledger.instance, ledger.instance.graph._n
    if search.memory_needed(instance, ledger.lower) > ledger.settings.memory:
        return
    size, patterns, visited = 0, build_patterns(instance, 0, stop), 0
    while not stop():
        value = ledger.lower
        attempt = search.SwapSearch(instance, value)
        while not attempt.run(step := _nodes_per_slice(instance), patterns):
            visited += step
            if stop() or visited > nodes:
                return
            larger = max(size + 1, 3)
            entries = n**larger * math.ceil(len(instance._sources) / larger)
            affordable = n**larger <= _MAX_PATTERN_ENTRIES and 4 * entries < ledger.settings.memory
            if affordable and size < len(instance._sources) and 20 * visited > entries:
                size, patterns = larger, build_patterns(instance, larger, stop)
        _record(ledger, value, attempt.schedule(), "search")


def _nodes_per_slice(instance: RoutingInstance) -> int:
    graph = instance.graph
    return (5_000 if interpreting() else 500_000) // (graph._n + len(graph._ends) + 1) + 1


SAT = Prover("sat", positions.memory_needed, _climb_by_sat)
CPSAT = _in_child("cpsat", cpsat.decide, flows.memory_needed)
MIP = _in_child("mip", mip.decide, flows.memory_needed)
SEARCH = Prover("search", search.memory_needed, climb_by_search)
