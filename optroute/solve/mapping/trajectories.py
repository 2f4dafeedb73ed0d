"""The search over trajectories, as work that one lane or several can do."""

import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optroute._arrays import FREE
from optroute._errors import LimitError
from optroute.bounds.mapping.priced import cheapest_edge, least_readout
from optroute.bounds.mapping.simple import given_swaps
from optroute.bounds.named import Bound
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.heuristics.mapping.cost_graph import cost_graph_of
from optroute.heuristics.mapping.swap_beam.routes import Direction, Route
from optroute.problems.mapping.cost_model import GATES
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.trajectories.depth_first import Question
from optroute.search.mapping.trajectories.params import TRAJECTORIES
from optroute.search.mapping.trajectories.search import Solution, TrajectorySearch
from optroute.search.mapping.trajectories.shares import Shares, shares_of
from optroute.search.mapping.trajectories.tables import host_of, meetings_of, prices_of
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import Cover, cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import offer_finished

NAME = "trajectories"


def _groups_of_gates(skeleton: Skeleton) -> list[int]:
    """Their number on each qubit that has a gate."""
    gates = set(skeleton.gates.tolist())
    wires = (skeleton.groups[q] for q in np.unique(skeleton.ends))
    return [sum(not gates.isdisjoint(group) for group in groups) for groups in wires]


def is_layered(skeleton: Skeleton) -> bool:
    """Whether the circuit is a few layers of commuting gates, which is what the search is for."""
    if not (skeleton.commutes and 0 < len(np.unique(skeleton.ends)) <= TRAJECTORIES.most_qubits):
        return False
    groups = _groups_of_gates(skeleton)
    few = sum(groups) <= TRAJECTORIES.most_layers * len(groups)
    return few and 2 * len(skeleton.gates) >= TRAJECTORIES.least_group * sum(groups)


def is_one_free_layer(skeleton: Skeleton) -> bool:
    """Whether the search ignores nothing that matters, but perhaps how cheaply a SWAP merges."""
    free = skeleton.layout is None and not (skeleton.restore or skeleton.pins)
    plain = not (skeleton.model.calibrated or skeleton.model.timed)
    return free and plain and is_layered(skeleton) and max(_groups_of_gates(skeleton)) == 1


def covers_to_try(skeleton: Skeleton) -> list[Cover | None]:
    """The chip's torus if it has one, and then None for the device itself."""
    return [cover, None] if (cover := cover_of(skeleton.graph)) else [None]


def search_on(
    skeleton: Skeleton, cover: Cover | None, shares: Shares | None, budget: int, seed: int = 0
) -> TrajectorySearch:
    """With shares its budgets are in CNOTs, and else in SWAPs. It may raise `LimitError`."""
    meetings = meetings_of(skeleton)
    host = host_of(*cover.torus) if cover else host_of(skeleton.graph)
    return TrajectorySearch(Question(host, meetings, prices_of(meetings, shares), budget), seed)


def plan_of(skeleton: Skeleton, cover: Cover | None, solution: Solution) -> Plan | None:
    """None if it does not fit the chip, or breaks an order that the search does not know."""
    hosted = replace(skeleton, layout=None, restore=False)
    if cover:
        model = GATES.counting(skeleton.gate) if skeleton.model.priced else skeleton.model
        hosted = replace(hosted, graph=cover.torus.graph, model=model, times=None)
    layout = np.full(skeleton.qubits, FREE)
    layout[np.unique(skeleton.ends)] = solution.layout
    route = Route(hosted.completed(layout), solution.swaps)
    forward = Direction(hosted, cost_graph_of(hosted))
    if forward.cost(route) == np.inf:
        return None
    plan = forward.plan(route)
    return cover.on_device(replace(hosted, graph=skeleton.graph), plan) if cover else plan


class Tracer:
    """It can be stopped and run on, by several threads at once."""

    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger, self._lock = ledger, threading.Lock()
        self._covers: list[Cover | None] = []
        self._search: TrajectorySearch | None = None
        self._shares: Shares | None = None
        self.finished = False
        """Whether it has nothing left to try."""
        self.cnots = 0
        """For `gates` and `error`: every mapping has at least so many."""

    def run(self, stop: Stop) -> None:
        """A failure finishes it, so that no other thread waits for the part that is lost."""
        is_paused = False
        try:
            with suppress(LimitError):
                is_paused = self._runs_until(lambda: self.finished or stop())
        finally:
            if not is_paused:
                self.finished = True

    def _runs_until(self, stop: Stop) -> bool:
        """Returns whether it was stopped."""
        while search := self._search_in_hand():
            for bound in search.bounds(stop):
                self._prove(bound)
            if search.solution is None:
                return True
        return False

    def _search_in_hand(self) -> TrajectorySearch | None:
        """If a solution on the torus does not fit the chip, the chip itself is searched next."""
        with self._lock:
            if self.finished:
                return None
            if self._search is None:
                self._begin()
            elif solution := self._search.solution:
                self.finished = self._offer(self._covers.pop(0), solution) or not self._covers
                if not self.finished:
                    self._search = self._new_search(self._search.bound)
            return None if self.finished else self._search

    def _begin(self) -> None:
        skeleton, budget = self._ledger.instance, int(self._ledger.lower)
        meetings_of(skeleton)  # It refuses what is too large.
        self._covers = covers_to_try(skeleton)
        if skeleton.model.priced:
            self._shares = shares_of(skeleton, convex_sets_of(skeleton))
            self._prove(0)
            budget -= self._shares.cnots
        is_known = not (skeleton.model.timed or skeleton.model.calibrated)
        self._search = self._new_search(max(budget, 0) if is_known else 0)

    def _new_search(self, budget: int) -> TrajectorySearch:
        ledger, for_gates = self._ledger, self._shares.cnots if self._shares else 0
        seed = ledger.settings.seed
        search = search_on(ledger.instance, self._covers[0], self._shares, budget, seed)
        search.known_cost = lambda: ledger.upper - for_gates
        return search

    def _prove(self, bound: int) -> None:
        skeleton = self._ledger.instance
        if self._shares is None:
            self._ledger.prove(*given_swaps(skeleton, Bound(bound, NAME)))
        else:
            self.cnots = max(self.cnots, self._shares.cnots + bound)
            self._ledger.prove(self.cnots * cheapest_edge(skeleton) + least_readout(skeleton), NAME)

    def _offer(self, cover: Cover | None, solution: Solution) -> bool:
        """Returns whether it is a plan on the chip."""
        skeleton = self._ledger.instance
        plan = plan_of(skeleton, cover, solution)
        if skeleton.layout is None:
            offer_finished(self._ledger, plan, NAME)
        return plan is not None
