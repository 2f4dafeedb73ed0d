"""The exact search for mapping, and the bounds from suffixes and from windows, as lanes."""

from dataclasses import replace

import numpy as np

from optroute._arrays import FREE
from optroute._child import Crashed
from optroute._errors import LimitError
from optroute.bounds.mapping.simple import given_swaps
from optroute.bounds.named import Bound
from optroute.heuristics.mapping.cost_graph import cost_graph_of
from optroute.heuristics.mapping.swap_beam.routes import Direction, Route
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.diagram.search import Limits, check_searchable, outcomes
from optroute.search.mapping.russian_doll.search import RussianDolls
from optroute.search.mapping.windows import Packing
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import Cover, cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import PROVING
from optroute.solve.mapping.sweeper import offer_finished
from optroute.solve.provers import Prover


def lane_memory(ledger: MappingLedger) -> float:
    return ledger.settings.memory / min(ledger.settings.workers, 2)


def is_like_a_torus(skeleton: Skeleton) -> bool:
    """Whether the optimum is likely to be the same on the chip's torus, if it has one."""
    free = skeleton.layout is None and not skeleton.restore and not skeleton.model.calibrated
    roomy = PROVING.vertices_per_qubit * int((skeleton.interactions.degrees > 0).sum())
    return free and skeleton.graph.n >= min(PROVING.large_chip, roomy)


def search(ledger: MappingLedger, stop: Stop) -> None:
    """Raises `LimitError` if the circuit or the table grows too large."""
    skeleton = ledger.instance
    limits = Limits(lane_memory(ledger), lambda: ledger.provable, stop)
    check_searchable(skeleton)
    if is_like_a_torus(skeleton) and (cover := cover_of(skeleton.graph)):
        _search_cover(ledger, cover, limits)
    for bound, plan in () if stop() else outcomes(skeleton, limits):
        if plan:
            ledger.offer(plan, "search")
        ledger.prove(bound, "search")


def _search_cover(ledger: MappingLedger, cover: Cover, limits: Limits) -> None:
    """Every plan on the device is one on the torus, so its bounds hold. Its plans may not fit."""
    relaxed = replace(ledger.instance, graph=cover.torus.graph)
    for bound, plan in outcomes(relaxed, limits, cover.torus.symmetries):
        if plan and (moved := cover.on_device(ledger.instance, plan)):
            ledger.offer(moved, "search")
        ledger.prove(bound, "search")


def bound_by_suffixes(ledger: MappingLedger, stop: Stop) -> bool:
    """Returns whether the chip has a torus and the circuit is small enough."""
    skeleton = ledger.instance
    if (cover := cover_of(skeleton.graph)) is None:
        return False
    try:
        suffixes = RussianDolls(skeleton, *cover.torus, lane_memory(ledger), stop)
    except LimitError:
        return False
    for swaps in suffixes.bounds(stop):
        ledger.prove(*given_swaps(skeleton, Bound(swaps, "suffixes")))
    if suffixes.route and skeleton.layout is None:
        _offer_route(ledger, cover, Route(*suffixes.route))
    return True


def _offer_route(ledger: MappingLedger, cover: Cover, route: Route) -> None:
    relaxed = replace(ledger.instance, graph=cover.torus.graph)
    placed = route.layout[route.layout != FREE]
    if len(np.unique(placed)) < len(placed):
        return
    forward = Direction(relaxed, cost_graph_of(relaxed))
    route = route._replace(layout=relaxed.completed(route.layout))
    if forward.cost(route) < np.inf:
        offer_finished(ledger, cover.on_device(ledger.instance, forward.plan(route)), "suffixes")


def pack_windows(ledger: MappingLedger, stop: Stop) -> None:
    skeleton, cover = ledger.instance, cover_of(ledger.instance.graph)
    if cover is None and skeleton.graph.n > PROVING.large_chip:
        return
    graph, symmetries = cover.torus if cover else (skeleton.graph, None)
    for swaps in Packing(skeleton, graph, symmetries, ledger.settings.seed).bounds(stop):
        ledger.prove(*given_swaps(skeleton, Bound(swaps, "windows")))


def _memory_needed(skeleton: Skeleton, value: int) -> int:
    """It fits its table to the memory that there is."""
    check_searchable(skeleton)
    return 0


def _climb(ledger: MappingLedger, stop: Stop) -> None:
    try:
        search(ledger, stop)
    except LimitError as error:
        if ledger.best is None:
            raise
        raise Crashed(str(error)) from None


SEARCH = Prover("search", _memory_needed, _climb)
