"""The exact methods as lanes. Each asks whether some value can be met, and records the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from optroute._child import Abandoned, Child
from optroute._errors import LimitError
from optroute.encodings.catalogue import linear_memory, sat_memory
from optroute.encodings.solvers import cpsat, mip, sat
from optroute.solve.lanes import Stop, Stranded, dispensable, failing_as, race
from optroute.solve.ledger import Ledger
from optroute.solve.parts.climbing import FEWEST_FOR_CUBES, climb_by_cubes, workers_for_parts
from optroute.solve.settings import GB

AnyLedger: TypeAlias = Ledger[Any, Any]
Decide: TypeAlias = Callable[[Any, int, int, int], Any]

# A formula up to this size is built in a fraction of a second, so it is tried in this process.
_SMALL_BYTES = 0.08 * GB
_SECONDS_BEFORE_PARTS = 1.0


@dataclass(frozen=True)
class Prover:
    """`climb` raises the lower bound until a schedule meets it."""

    name: str
    memory_needed: Callable[[Any, int], int]
    climb: Callable[[Any, Stop], None]
    in_parts: Callable[[Any, int, Stop], None] | None = None
    """The same on so many workers."""
    fewest_workers: int = 2

    def bound(self, ledger: AnyLedger, must_prove: bool, stop: Stop) -> None:
        """A small proof is over before workers could start, and a large one may only fit whole."""
        workers = workers_for_parts(ledger.settings, must_prove, self.fewest_workers)
        if self.in_parts and workers:
            self.climb(ledger, ledger.settings.clock.allowing(_SECONDS_BEFORE_PARTS, stop))
            if not stop():
                self.in_parts(ledger, workers, stop)
        if not stop():
            self.climb(ledger, stop)

    def settle(self, ledger: AnyLedger) -> None:
        """This method alone, until the gap closes or time ends."""

        def climb(stop: Stop) -> None:
            with failing_as(Stranded):
                self.bound(ledger, True, stop)

        self.check_fits(ledger)
        race(ledger, [climb], ledger.settings.clock.limit)
        if not ledger.settled():
            self.check_fits(ledger)

    def check_fits(self, ledger: AnyLedger, midway: bool = False) -> None:
        """A model that outgrows the limit midway ends the run like a solver that failed."""
        needed = self.memory_needed(ledger.instance, ledger.lower)
        if needed > ledger.settings.memory:
            raise (Stranded if midway else LimitError)(
                f"the {self.name} model for {ledger.instance.objective} "
                f"{ledger.value(ledger.lower):.6g} would take "
                f"about {needed / GB:,.3g} GB, and the memory limit is "
                f"{ledger.settings.memory / GB:.3g} GB; raise it, or use method 'auto'"
            )


def _moot(ledger: AnyLedger, value: int, stop: Stop) -> Stop:
    """Whether to drop a question: also once another lane has answered it."""
    return lambda: stop() or not ledger.lower <= value < ledger.upper


def ask(
    ledger: AnyLedger, stop: Stop, child: Child, name: str, decide: Decide, value: int, variant: int
) -> None:
    """One question to a solver."""
    settings = ledger.settings
    try:
        found = child.call(
            decide,
            ledger.instance,
            value,
            settings.seed + variant,
            settings.workers,
            abandon=_moot(ledger, value, stop),
        )
    except Abandoned:
        return
    ledger.answer(value, found, name)


def in_child(
    name: str, decide: Decide, memory: Callable[[Any, int], int], *libraries: str
) -> Prover:
    """`libraries` are the modules that `decide` imports late."""

    def climb(ledger: AnyLedger, stop: Stop) -> None:
        with Child(decide.__module__, *libraries) as child:
            while not stop() and memory(ledger.instance, ledger.lower) <= ledger.settings.memory:
                ask(ledger, stop, child, name, decide, ledger.lower, 0)

    return Prover(name, memory, climb)


def settle_if_small(ledger: AnyLedger, stop: Stop) -> None:
    """SAT without the cost of starting a process."""
    while not stop():
        turn = ledger.settings.clock.allowing(ledger.seconds_in_process, stop)
        if not ask_in_process(ledger, ledger.lower, turn):
            return


def ask_in_process(ledger: AnyLedger, value: int, stop: Stop) -> bool:
    """Whether the question is settled, here or by another lane. A large one is not even tried."""
    instance, settings = ledger.instance, ledger.settings
    if sat_memory(instance, value) > min(settings.memory, _SMALL_BYTES):
        return False
    try:
        found = sat.decide_in_slices(instance, value, settings.seed, _moot(ledger, value, stop))
    except sat.Undecided:
        return not stop()
    ledger.answer(value, found, "sat")
    return True


def _climb_by_sat(ledger: AnyLedger, stop: Stop) -> None:
    with dispensable():
        settle_if_small(ledger, stop)
    in_child("sat", sat.decide, sat_memory, "pysat.solvers").climb(ledger, stop)


SAT = Prover("sat", sat_memory, _climb_by_sat, climb_by_cubes, FEWEST_FOR_CUBES)
CPSAT = in_child("cpsat", cpsat.decide, linear_memory, "ortools.sat.python.cp_model")
MIP = in_child(
    "mip", mip.decide, linear_memory, "ortools.linear_solver.python.model_builder_helper"
)
