"""The ledger and the methods for routing by reversals."""

from functools import partial

import numpy as np

from optroute._arrays import Ints
from optroute.bounds import reversals as bounds
from optroute.graphs.shapes import is_path
from optroute.heuristics.reversals import binary_sort, chains, lookahead, products, sparse
from optroute.heuristics.router import Fit, fit_components
from optroute.problems.reversals import TICKS, PlainReversals
from optroute.solve.lanes import Stop
from optroute.solve.ledger import Rank
from optroute.solve.methods import declared
from optroute.solve.portfolio import (
    Group,
    Lane,
    Step,
    by_itself,
)
from optroute.solve.routing import FittedMethod, RoutingLedger
from optroute.solve.stronger_models import SWAPS, general_methods, in_time
from optroute.solve.swaps.first_steps import LATER_BOUNDS, route_at_once
from optroute.solve.swaps.haste import route_in_haste
from optroute.solve.swaps.routers import ROUTERS
from optroute.verify.reversals import check_plain

_PAPER = "Bapat et al."
# Past this, choosing split points takes many seconds and gains little.
_LOOKAHEAD_VERTICES = 2_000
_SHORT_PIECE = 64
# Odd-even sort wins only if tokens stay near home, and gathering only if few must move.
_FEW_SWAPS = 2_000_000
_FEW_TOKENS = 100


class ReversalLedger(RoutingLedger[PlainReversals]):
    ticks = TICKS

    def ranked(self, found: Ints | list[list[int]]) -> tuple[PlainReversals, Rank]:
        sequence = chains.from_paths(found) if isinstance(found, list) else found
        timed = chains.scheduled(self.instance, sequence)
        end = (timed.ticks + np.diff(timed.offsets) + 1).max(initial=0)
        return timed, (int(end), len(timed.ticks))

    def _check(self, solution: PlainReversals) -> None:
        check_plain(self.instance, solution)

    def from_swaps(self, swaps: Ints) -> Ints:
        return chains.from_swaps(swaps)

    def prove_first_bounds(self) -> None:
        self.prove(bounds.distance(self.for_bounds), "distance")

    def prove_later_bounds(self) -> None:
        if not self.closed:
            self.prove(bounds.cuts(self.instance), "cuts")


def _on_path(lane: Lane) -> bool:
    return is_path(lane.ledger.instance.graph)


def _first_schedule(lane: Lane, _: Stop) -> None:
    if _on_path(lane):
        _ROUTERS["tbs"].attempt(lane.ledger)
    elif not route_in_haste(lane.ledger):
        route_at_once(lane.ledger)


def _few_tokens(lane: Lane, _: Stop) -> None:
    _ROUTERS["middle-exchange" if _on_path(lane) else "sparse"].attempt(lane.ledger)


def _attempt(ledger: ReversalLedger, name: str, fit: Fit) -> None:
    if router := fit_components(fit, ledger.instance.graph, ledger.settings.seed):
        ledger.offer(router.route(ledger.instance.goal), name)


def _along_a_line(lane: Lane, stop: Stop) -> None:
    if lane.ledger.instance.graph.n <= _LOOKAHEAD_VERTICES:
        _attempt(lane.ledger, "lookahead", partial(products.fit_line, stop=stop))
    else:
        _attempt(lane.ledger, "tbs+atbs", lambda graph, _: binary_sort.fit_gdc(graph, _SHORT_PIECE))


def _by_factors(lane: Lane, stop: Stop) -> None:
    _attempt(lane.ledger, "product", partial(products.fit, stop=stop))


def _has_few_tokens(lane: Lane) -> bool:
    return in_time(lane) and (lane.ledger.instance.lengths > 0).sum() <= _FEW_TOKENS


def _suits_odd_even(lane: Lane) -> bool:
    return _on_path(lane) and in_time(lane) and lane.ledger.instance.lengths.sum() <= _FEW_SWAPS


_LATER_ROUTERS = (
    Step("few tokens", _few_tokens, applies=_has_few_tokens),
    Step("line", _along_a_line, applies=in_time),
    Group(
        (Step("product", _by_factors, applies=in_time), SWAPS),
        applies=lambda lane: not _on_path(lane),
    ),
    by_itself("odd-even", ROUTERS["odd-even"].attempt, applies=_suits_odd_even),
)
_HEURISTICS = (
    Step("first schedule", _first_schedule),
    LATER_BOUNDS,
    Group(_LATER_ROUTERS, applies=lambda lane: _on_path(lane) or not lane.ledger.hurried),
)
_ROUTERS = declared(
    FittedMethod(
        name="tbs",
        fit=binary_sort.fit_tbs,
        graphs="a path",
        source=f"{_PAPER}, GDC(TBS)",
        guarantee="mean time 2n/3 + o(n)",
    ),
    FittedMethod(
        name="atbs",
        fit=binary_sort.fit_atbs,
        graphs="a path",
        source=f"{_PAPER}, GDC(ATBS)",
        guarantee="time <= 0.966 n + O(log^2 n)",
    ),
    FittedMethod(name="lookahead", fit=lookahead.fit, graphs="a path"),
    FittedMethod(
        name="middle-exchange",
        fit=sparse.fit_middle_exchange,
        graphs="a path",
        source=f"{_PAPER}, Algorithm 3.1",
        guarantee="time <= n/3 + O(k^2)",
    ),
    FittedMethod(
        name="sparse",
        fit=sparse.fit_sparse,
        source=f"{_PAPER}, Algorithm 3.2",
        guarantee="time <= 2r/3 + O(k^2)",
    ),
    FittedMethod(
        name="product",
        fit=products.fit,
        graphs="a product of graphs",
        source="short-round or hierarchical, over lookahead",
    ),
    problem="route",
    model="reversal",
    objectives=("time",),
)
METHODS = declared(
    *general_methods("reversal", _HEURISTICS),
    *_ROUTERS.values(),
    problem="route",
    model="reversal",
    objectives=("time",),
)
