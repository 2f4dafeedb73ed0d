"""The scheduler. It runs a table of named steps on a ledger, by a wall clock or a work clock.

A table is a tuple of steps, of groups of steps, and of lanes that run side by side. The calling
thread goes through it until the gap is closed, even if the time is up, so that there is an answer.
A lane goes through its steps only while there is time.
"""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, TypeAlias, TypeVar, cast

from optroute.solve.clock import Clock
from optroute.solve.lanes import Stop, Stranded, dispensable, failing_as, race
from optroute.solve.provers import Prover

T = TypeVar("T")

_NAP_SECONDS, _SHARE_WHILE_LENT = 0.02, 0.1


class Lane:
    """One thread's view of a run. Its `number` is for its seeds."""

    def __init__(self, scheduler: "Scheduler", number: int, clock: Clock) -> None:
        self.ledger: Any = scheduler.ledger
        self.number, self.clock, self.must_prove = number, clock, scheduler.must_prove
        self.stop: Stop = lambda: self.ledger.closed or clock.expired()
        """Whether the lane has to end, whichever step it is in."""
        self.finished = False
        """A step sets it if the lane has nothing left to try."""
        self.rounds, self.round_began = 0, 0.0
        """In a group that repeats: the rounds so far, and the clock when this one began."""
        self.exits = ExitStack()
        """What is entered here, such as a child process, is closed when the lane ends."""
        self._shared, self._own = scheduler.shared, dict[object, object]()

    def is_lent(self) -> bool:
        """Whether its core works on parts of the proof."""
        ledger = self.ledger
        return bool(ledger.lent and self.number > ledger.settings.workers - ledger.lent)

    def shared(self, make: Callable[[Any], T]) -> T:
        """One object for all lanes, made from the ledger when it is first asked for."""
        if make not in self._shared:
            self._shared.setdefault(make, make(self.ledger))
        return cast(T, self._shared[make])

    def own(self, make: Callable[["Lane"], T]) -> T:
        """The same for this lane alone."""
        if make not in self._own:
            self._own[make] = make(self)
        return cast(T, self._own[make])


Share: TypeAlias = Callable[[Lane], float]
"""How long a turn may last, on the lane's clock."""


def share(of_limit: float = 1.0, most: float = math.inf) -> Share:
    return lambda lane: min(of_limit * lane.clock.limit, most)


@dataclass(frozen=True, kw_only=True)
class _Entry:
    applies: Callable[[Lane], object] = lambda _: True
    share: Share | None = None


@dataclass(frozen=True)
class Step(_Entry):
    """`run` improves the ledger, and asks `Stop` many times a second."""

    name: str
    run: Callable[[Lane, Stop], object]
    _: KW_ONLY
    optional: bool = False
    """If it crashes, that is only noted. Otherwise a crash ends its lane, or the run."""


@dataclass(frozen=True)
class Group(_Entry):
    """Steps with one condition or one share. If it `repeats`, it does so while it applies."""

    steps: "Table"
    _: KW_ONLY
    repeats: bool = False


@dataclass(frozen=True, kw_only=True)
class SideBySide(_Entry):
    """One lane raises the bound, and each further worker looks for better solutions.

    Once `bounding` has given up or failed, its lane improves too. With no time limit that would
    never end, so a failure then ends the run. With no `bounding`, all lanes improve.
    """

    opening: "Table" = ()
    """Quick bounds, which come before even the head start."""
    bounding: "Table" = ()
    improving: "Table"
    head_start: Share = lambda _: 1.0
    """How long a lone worker improves before it bounds, up to a third of the time."""
    until: float = 1.0
    """The share of the time limit at which the lanes end."""
    prover: Callable[[Lane], Prover | None] = lambda _: None
    """If the run has to prove its answer, the method whose model must not outgrow the memory."""


Table: TypeAlias = tuple[Step | Group | SideBySide, ...]


def by_itself(name: str, method: Callable[[Any], object], **options: Any) -> Step:
    """For a function of the ledger, which minds the clock itself."""
    return Step(name, lambda lane, _: method(lane.ledger), **options)


def proving(name: str, prover: Prover, **options: Any) -> Step:
    """The step in which this method raises the bound, in parts if the run has workers for that."""
    return Step(
        name, lambda lane, stop: prover.bound(lane.ledger, lane.must_prove, stop), **options
    )


def if_it_must_prove(prover: Prover) -> Callable[[Lane], Prover | None]:
    return lambda lane: prover if lane.must_prove else None


def refusal(prover: Callable[[Lane], Prover | None]) -> Step:
    """Refuses an instance that the run has to prove, and has no means to."""

    def check(lane: Lane, _: Stop) -> None:
        if needed := prover(lane):
            needed.check_fits(lane.ledger)

    return Step("memory check", check)


@dataclass(frozen=True)
class Portfolio:
    """A method that is a table."""

    table: Table
    must_prove: bool = False

    def __call__(self, ledger: Any) -> None:
        Scheduler(ledger, self.must_prove).run(self.table)


class _Yielding:
    """A lane's `stop`, which waits while the lane's core is lent to parts of the proof.

    If all are lent, the first lane still runs for a small share of the time.
    """

    def __init__(self, lane: Lane, stop: Stop) -> None:
        self._is_lent, self._number, self._stop = lane.is_lent, lane.number, stop
        self._awake_since: float | None = None

    def __call__(self) -> bool:
        if not self._is_lent():
            self._awake_since = None
        elif self._awake_since is None:
            self._awake_since = time.monotonic()
        elif (awake := time.monotonic() - self._awake_since) > _NAP_SECONDS:
            end = time.monotonic() + (awake / _SHARE_WHILE_LENT if self._number == 1 else math.inf)
            while time.monotonic() < end and self._is_lent() and not self._stop():
                time.sleep(_NAP_SECONDS)
            self._awake_since = time.monotonic()
        return self._stop()


class Scheduler:
    """Lanes and their objects last from one `run` to the next.

    With `new_clock` each lane has a clock of its own, and otherwise all have the run's.
    """

    def __init__(
        self, ledger: Any, must_prove: bool = False, new_clock: Callable[[], Clock] | None = None
    ) -> None:
        self.ledger, self.must_prove, self.shared = ledger, must_prove, dict[object, object]()
        self._new_clock = new_clock or (lambda: ledger.settings.clock)
        self._caller, self._lanes = Lane(self, 0, self._new_clock()), dict[int, Lane]()

    def run_until(self, table: Table, stop: Stop) -> None:
        """As a part of another run's lane. No step begins after `stop`."""
        lane = self._caller
        lane.stop = lambda: stop() or self.ledger.closed
        with lane.exits:
            self._go_through(table, lane, lane.stop, lane.stop)

    def run(self, table: Table) -> None:
        with self._caller.exits:
            self._go_through(table, self._caller, self._caller.stop, lambda: self.ledger.closed)

    def _go_through(self, table: Table, lane: Lane, stop: Stop, halt: Stop) -> bool:
        """No entry begins after `halt`. Returns whether any has run."""
        ran = False
        for entry in table:
            if lane.finished or halt():
                break
            if isinstance(entry, Step) and not self.ledger.settings.steps.allows(entry.name):
                continue
            if entry.applies(lane):
                turn = lane.clock.allowing(entry.share(lane), stop) if entry.share else stop
                ran |= self._enter(entry, lane, turn, turn if entry.share else halt)
        return ran

    def _enter(self, entry: Step | Group | SideBySide, lane: Lane, stop: Stop, halt: Stop) -> bool:
        if isinstance(entry, Step):
            guard: AbstractContextManager[None] = dispensable() if entry.optional else nullcontext()
            with self.ledger.settings.steps.running(entry.name), guard:
                entry.run(lane, stop)
        elif isinstance(entry, SideBySide):
            self._side_by_side(entry)
        elif entry.repeats:
            lane.rounds, lane.round_began = 0, lane.clock.seconds
            while entry.applies(lane) and self._go_through(entry.steps, lane, stop, halt):
                lane.rounds, lane.round_began = lane.rounds + 1, lane.clock.seconds
        else:
            return self._go_through(entry.steps, lane, stop, halt)
        return True

    def _side_by_side(self, lanes: SideBySide) -> None:
        settings = self.ledger.settings
        end = lanes.until * settings.clock.limit
        work = [partial(self._in_lane, lanes.improving, k) for k in range(settings.workers)]
        if lanes.bounding:
            work[0] = partial(self._bound, lanes, end)
        race(self.ledger, work, end)

    def _bound(self, lanes: SideBySide, end: float, stop: Stop) -> None:
        settings, lane = self.ledger.settings, Lane(self, 0, self._new_clock())
        lane.stop = stop
        with dispensable():
            self._go_through(lanes.opening, lane, stop, stop)
        if settings.workers == 1:
            with dispensable():
                turn = lane.clock.allowing(min(end / 3, lanes.head_start(lane)), stop)
                self._in_lane(lanes.improving, 0, turn)
        with failing_as(Stranded) if math.isinf(end) else dispensable(), lane.exits:
            self._go_through(lanes.bounding, lane, stop, stop)
        if not stop() and (prover := lanes.prover(lane)):
            prover.check_fits(self.ledger, midway=True)
        self._in_lane(lanes.improving, settings.workers, stop)

    def _in_lane(self, table: Table, number: int, stop: Stop) -> None:
        lane = self._lanes.setdefault(number, Lane(self, number, self._new_clock()))
        lane.stop = stop = _Yielding(lane, stop)
        with lane.exits:
            self._go_through(table, lane, stop, stop)
