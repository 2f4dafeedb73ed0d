"""The general transformation (thesis, 2.2.2): a mapper places gates, and a permuter gets there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optroute._deadline import check_deadline
from optroute.graphs.matchings import maximum_matching
from optroute.heuristics.mapping.layout.placement import matched_layout
from optroute.heuristics.mapping.thesis import mappers
from optroute.heuristics.mapping.thesis.front import Front
from optroute.heuristics.router import Router
from optroute.heuristics.sequences import layers_of, shallowest
from optroute.problems.mapping.skeleton import Plan, Skeleton


@dataclass(frozen=True)
class Permuting:
    mapper: mappers.Mapper
    for_depth: bool

    def transform(
        self, skeleton: Skeleton, seed: int, trials: Sequence[Router], estimator: Router
    ) -> Plan:
        """The best of `trials` does each permutation. The mapper asks `estimator`."""
        matching, rng = maximum_matching(skeleton.graph), np.random.default_rng(seed)
        costs = mappers.Costs(skeleton.graph, estimator, self.for_depth, matching, rng)
        front = Front(skeleton, matched_layout(skeleton, matching))
        front.run_all()
        while front.gates:
            check_deadline()
            goal = self.mapper(costs, front.ends())
            ways = [trial.route(goal) for trial in trials]
            swaps = shallowest(goal, ways) if self.for_depth else min(ways, key=len)
            for layer in layers_of(goal, swaps):
                for u, v in layer:
                    front.swap(u, v)
            front.run_all()
        return front.plan()


GREEDY_DEPTH = Permuting(mappers.greedy, for_depth=True)
INCREMENTAL_DEPTH = Permuting(mappers.incremental, for_depth=True)
GREEDY_SIZE = Permuting(mappers.greedy, for_depth=False)
SIMPLE_SIZE = Permuting(mappers.simple, for_depth=False)
EXTENSION_SIZE = Permuting(mappers.extension, for_depth=False)
QISKIT_BASED = Permuting(mappers.qiskit_based, for_depth=False)
