"""Which step runs when, in `auto` and `exact` for swaps. The tables are last."""

import math
from functools import partial

import numpy as np

from optroute._child import Child
from optroute.encodings.catalogue import sat_memory
from optroute.encodings.solvers import sat
from optroute.encodings.swaps.reach import count_arcs
from optroute.solve import provers
from optroute.solve.lanes import Stop, race
from optroute.solve.parts.climbing import workers_for_parts
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    SideBySide,
    Step,
    by_itself,
    proving,
    refusal,
    share,
)
from optroute.solve.swaps.belief_propagation import BeliefPropagation
from optroute.solve.swaps.branch_and_bound import BranchAndBound
from optroute.solve.swaps.few_tokens import bound_by_meetings, bound_by_timetables
from optroute.solve.swaps.first_steps import (
    HEURISTICS,
    LATER_BOUNDS,
    OPTIMAL_ROUTER,
    for_depth,
    route_at_once,
)
from optroute.solve.swaps.improvers import can_reinsert, depth_rounds, reinsert, swap_rounds
from optroute.solve.swaps.params import COUNT, DEPTH
from optroute.solve.swaps.parts import SEARCH, climb_by_programs, climb_by_subtrees
from optroute.solve.swaps.pathfinder import PathFinder
from optroute.solve.swaps.searcher import Searcher


def _gap(lane: Lane) -> float:
    return float(lane.ledger.upper - lane.ledger.lower)


def _is_searchable(lane: Lane) -> bool:
    return bool(lane.ledger.instance.graph.n <= COUNT.searchable_vertices)


def _needed_prover(lane: Lane) -> provers.Prover | None:
    if not (lane.must_prove and lane.ledger.lower):
        return None
    return provers.SAT if for_depth(lane) else SEARCH


def _quick_sat(lane: Lane, _: Stop) -> None:
    settle = partial(provers.settle_if_small, lane.ledger)
    race(lane.ledger, [settle], DEPTH.share * lane.clock.limit / 2)


def _quick_search(lane: Lane, _: Stop) -> None:
    until = min(lane.clock.seconds + COUNT.tiny_seconds, lane.clock.limit / 2)
    race(lane.ledger, [lane.shared(Searcher).climb], until)


class _ForDepth:
    """One lane's search for shallower schedules.

    Belief propagation is the best for whole permutations, and PathFinder with free tokens. Whenever
    they stall and SAT has a chance, SAT gets a longer turn.
    """

    def __init__(self, lane: Lane) -> None:
        self._lane, ledger = lane, lane.ledger
        self.beliefs = BeliefPropagation(ledger, lane.number)
        self.pathfinder = PathFinder(ledger, lane.number)
        self._annealing = depth_rounds(ledger, lane.number, lane.stop)
        self._arcs, self._variant = count_arcs(ledger.instance, ledger.lower), lane.number
        self.patience = DEPTH.patience + (self._arcs / DEPTH.easy_arcs) ** 3
        self._best, self._since = ledger.upper, lane.clock.seconds
        self._child = lane.exits.enter_context(Child())

    def anneal(self, stop: Stop) -> None:
        exhausted = not any(stop() for _ in self._annealing)
        self._lane.finished = exhausted and not self.beliefs.useful

    def calls_for_sat(self) -> bool:
        lane = self._lane
        if lane.ledger.upper < self._best:
            self._best, self._since = lane.ledger.upper, lane.clock.seconds
        promising = self._arcs <= DEPTH.easy_arcs or _gap(lane) <= DEPTH.narrow_gap
        is_due = lane.clock.seconds >= self._since + self.patience
        return promising and is_due and not lane.is_lent()

    def bisect_by_sat(self, stop: Stop) -> None:
        ledger, settings = self._lane.ledger, self._lane.ledger.settings
        decide = partial(sat.decide, name=sat.SOLVERS[self._variant % len(sat.SOLVERS)])
        while not stop():
            value = (ledger.lower + ledger.below_upper()) // 2
            if sat_memory(ledger.instance, value) * settings.workers > settings.memory:
                break
            provers.ask(ledger, stop, self._child, "sat", decide, value, self._variant)
        self.patience, self._since = 2 * self.patience, settings.clock.seconds
        self._variant += 1


def _believes(lane: Lane) -> bool:
    return lane.own(_ForDepth).beliefs.useful


class _ForSwaps:
    """One lane's search for fewer swaps. Annealing sets the pace for the other steps."""

    def __init__(self, lane: Lane) -> None:
        self._lane, self._coolings = lane, swap_rounds(lane.ledger, lane.number, lane.stop)
        self._rng = np.random.default_rng([lane.ledger.settings.seed, lane.number])
        self._pace = COUNT.tiny_seconds

    def anneal(self, _: Stop) -> None:
        lane = self._lane
        lane.finished = next(self._coolings, True) is True
        self._pace = lane.clock.seconds - lane.round_began

    def reinsert(self, stop: Stop) -> None:
        lane = self._lane
        seconds = min(COUNT.reinserting * self._pace, (lane.clock.limit - lane.clock.seconds) / 2)
        reinsert(lane.ledger, seconds, 1000 * lane.number + lane.rounds + 1, stop)

    def diving_seconds(self) -> float:
        """Annealing is the only hope while the gap is wide, and little use once it is narrow."""
        near = _gap(self._lane) <= COUNT.dive_reach
        return self._pace * (COUNT.near_dives if near else COUNT.far_dives)

    def dive(self, stop: Stop) -> None:
        lane, above = self._lane, int(self._rng.choice([0, 2, COUNT.dive_reach]))
        value = min(lane.ledger.below_upper(), lane.ledger.lower + above)
        lane.shared(Searcher).dive(value, self._rng, lambda: stop() or _has_a_tree(lane))


def _has_a_tree(lane: Lane) -> bool:
    """Where pair flows are of use, they find better schedules than all other steps."""
    return lane.shared(BranchAndBound).useful


def _ida_star(lane: Lane, stop: Stop) -> None:
    lane.shared(Searcher).climb(stop)


def _pair_flows(lane: Lane, stop: Stop) -> None:
    (tree := lane.shared(BranchAndBound)).begin(stop)
    workers = workers_for_parts(lane.ledger.settings, lane.must_prove, fewest=math.inf)
    if workers and tree.useful and not stop():
        tree.useful = False  # The other lanes leave it to the parts.
        climb_by_programs(lane.ledger, tree.root, workers, stop)
    tree.work(lane.number, stop)


def _ida_star_to_the_end(lane: Lane, stop: Stop) -> None:
    workers = workers_for_parts(lane.ledger.settings, lane.must_prove)
    if workers and lane.shared(Searcher).useful:
        _ida_star(lane, lane.clock.allowing(COUNT.first_seconds, stop))
        if not stop():
            climb_by_subtrees(lane.ledger, workers, stop)
    _ida_star(lane, stop)


def _timetables(lane: Lane, stop: Stop) -> None:
    needed = _is_searchable(lane) or lane.ledger.settings.workers == 1
    bound_by_timetables(lane.ledger, COUNT.timetable_share if needed else 1.0, stop)


def _search_share(lane: Lane) -> float:
    return share(1.0 if lane.must_prove or _is_searchable(lane) else COUNT.search_share)(lane)


def _head_start(lane: Lane) -> float:
    return float(lane.ledger.instance.graph.n / 50)


MEETINGS = Step("meetings", lambda lane, stop: bound_by_meetings(lane.ledger, stop))
_IF_TINY = (
    by_itself("greedy", route_at_once),
    LATER_BOUNDS,
    Step("quick SAT", _quick_sat, applies=for_depth),
    Step("quick IDA*", _quick_search, applies=lambda lane: not for_depth(lane)),
)
_LOWERING_THE_DEPTH = (
    Step(
        "PathFinder",
        lambda lane, stop: lane.own(_ForDepth).pathfinder.take_turn(DEPTH.pathfinder_seconds, stop),
        applies=lambda lane: not (_believes(lane) and lane.ledger.instance.total),
    ),
    Step(
        "belief propagation",
        lambda lane, stop: lane.own(_ForDepth).beliefs.take_turn(stop),
        applies=_believes,
    ),
    Step(
        "annealing",
        lambda lane, stop: lane.own(_ForDepth).anneal(stop),
        applies=lambda lane: _gap(lane) > DEPTH.narrow_gap or not _believes(lane),
        share=lambda lane: DEPTH.annealing_share * (lane.clock.seconds - lane.round_began),
    ),
    Step(
        "SAT from above",
        lambda lane, stop: lane.own(_ForDepth).bisect_by_sat(stop),
        applies=lambda lane: lane.own(_ForDepth).calls_for_sat(),
        share=lambda lane: 2 * lane.own(_ForDepth).patience,
    ),
)
_PAIR_FLOWS = (
    Step("IDA*", _ida_star, share=lambda _: COUNT.first_seconds),
    Step("pair flows", _pair_flows, optional=True),
)
_BOUNDING_THE_SWAPS = (
    Group(_PAIR_FLOWS, applies=lambda lane: lane.shared(BranchAndBound).suits),
    Step("IDA*", _ida_star_to_the_end),
)
_LOWERING_THE_SWAPS = (
    Step("annealing", lambda lane, stop: lane.own(_ForSwaps).anneal(stop)),
    Step(
        "reinsertion",
        lambda lane, stop: lane.own(_ForSwaps).reinsert(stop),
        applies=lambda lane: can_reinsert(lane.ledger),
    ),
    Step(
        "dives",
        lambda lane, stop: lane.own(_ForSwaps).dive(stop),
        applies=_is_searchable,
        share=lambda lane: lane.own(_ForSwaps).diving_seconds(),
    ),
    Step(
        "pair flows",
        lambda lane, stop: lane.shared(BranchAndBound).work(lane.number, stop),
        applies=_has_a_tree,
    ),
)
_AUTO = (
    OPTIMAL_ROUTER,
    refusal(_needed_prover),
    Group(_IF_TINY, applies=lambda lane: lane.ledger.instance.graph.n <= COUNT.tiny_vertices),
    *HEURISTICS,
    SideBySide(
        applies=lambda lane: for_depth(lane) and not lane.ledger.hurried,
        bounding=(proving("SAT", provers.SAT),),
        improving=(Group(_LOWERING_THE_DEPTH, repeats=True),),
        head_start=_head_start,
        until=DEPTH.share,
        prover=_needed_prover,
    ),
    SideBySide(
        applies=lambda lane: not for_depth(lane) and not lane.ledger.hurried,
        opening=(MEETINGS, Step("timetables", _timetables)),
        bounding=(Group(_BOUNDING_THE_SWAPS, share=_search_share),),
        improving=(Group(_LOWERING_THE_SWAPS, repeats=True),),
        head_start=_head_start,
        prover=_needed_prover,
    ),
)
AUTO, EXACT = Portfolio(_AUTO), Portfolio(_AUTO, must_prove=True)
