"""What reversals and teleportation share. Both can do whatever swaps can, and SAT decides both."""

from functools import partial
from typing import Any

from optroute._child import Child
from optroute.encodings.catalogue import sat_memory
from optroute.encodings.solvers import sat
from optroute.problems.routing import PlainRouting
from optroute.solve import provers
from optroute.solve.lanes import Stop
from optroute.solve.methods import BEST_IN_TIME, Exact, Runnable, Strategy
from optroute.solve.portfolio import (
    Lane,
    Portfolio,
    SideBySide,
    Step,
    Table,
    by_itself,
    if_it_must_prove,
    proving,
    refusal,
)
from optroute.solve.routing import RoutingLedger
from optroute.solve.swaps import first_steps
from optroute.solve.swaps.ledger import SwapLedger


def _try_swaps(ledger: RoutingLedger[Any]) -> None:
    """What the swap model's heuristic finds is a schedule here too, if it can be a better one."""
    instance = PlainRouting(ledger.instance.graph, ledger.instance.goal)
    inner = SwapLedger(instance, ledger.settings.silent())
    inner.prove_first_bounds()
    inner.prove_later_bounds()
    if inner.lower * ledger.ticks < ledger.upper:
        first_steps.HEURISTIC(inner)
        ledger.offer_swaps(inner.swaps, inner.method)


def in_time(lane: Lane) -> bool:
    return not lane.ledger.settled()


SWAPS = by_itself("swaps", _try_swaps, applies=in_time)


def sat_fits(lane: Lane) -> bool:
    """Whether each worker has room to ask for one less."""
    ledger, settings = lane.ledger, lane.ledger.settings
    return bool(
        sat_memory(ledger.instance, ledger.below_upper()) * settings.workers <= settings.memory
    )


def _ask_for_less(lane: Lane, stop: Stop) -> None:
    ledger, decide = (
        lane.ledger,
        partial(sat.decide, name=sat.SOLVERS[-lane.number % len(sat.SOLVERS)]),
    )

    def ends() -> bool:
        """Its solver would go on running while the lane waits for its core."""
        return stop() or lane.is_lent()

    with Child() as child:
        while not ends() and sat_fits(lane):
            provers.ask(ledger, ends, child, "sat", decide, ledger.below_upper(), lane.number)


def general_methods(model: str, heuristics: Table, retries: Table = ()) -> list[Runnable]:
    """The three strategies, and `sat`. `retries` run in the lanes, before SAT from above."""
    lanes = SideBySide(
        applies=lambda lane: retries or not lane.ledger.hurried,
        bounding=(proving("SAT", provers.SAT),),
        improving=(*retries, Step("SAT from above", _ask_for_less)),
        prover=if_it_must_prove(provers.SAT),
    )
    # It refuses only after the heuristics, since these often meet the bound.
    table = (*heuristics, refusal(lanes.prover), lanes)
    return [
        Strategy(name="auto", steps=Portfolio(table), guarantee=BEST_IN_TIME),
        Strategy(
            name="heuristic",
            steps=Portfolio(heuristics),
            guarantee="that of the best router; fixed by the seed",
        ),
        Strategy(name="exact", steps=Portfolio(table, must_prove=True), guarantee="optimal"),
        Exact(name="sat", prover=provers.SAT, source=f"{model} encoding; python-sat"),
    ]
