"""SAT on the chip's torus, where the busiest qubit may be taken to begin in one of a few places."""

from dataclasses import replace

import numpy as np

from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.solve import provers
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import Cover, cover_of
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.params import PROVING
from optroute.solve.mapping.searcher import is_like_a_torus


class _OnTheTorus(MappingLedger):
    """Its bounds hold on the chip. Its plans count there if they fit."""

    def __init__(self, chip: MappingLedger, cover: Cover) -> None:
        graph, symmetries = cover.torus
        origins = tuple(np.unique(symmetries.min(axis=0)).tolist())
        hosted = replace(chip.instance, graph=graph, origins=origins)
        super().__init__(hosted, chip.settings.silent())
        self._chip, self._cover, self.lower = chip, cover, chip.lower
        self.has_a_plan = False

    @property
    def upper(self) -> float:
        return min(super().upper, self._chip.upper)

    def prove(self, bound: int, method: str) -> None:
        self._chip.prove(bound, method)
        self.lower = self._chip.lower

    def offer(self, found: Plan, method: str) -> None:
        if plan := self._cover.on_device(self._chip.instance, found):
            self._chip.offer(plan, method)
        self.has_a_plan = True


def has_a_large_torus(skeleton: Skeleton) -> bool:
    """SAT on a small chip is quicker than on its torus."""
    large = skeleton.graph.n >= PROVING.large_chip
    return bool(large and is_like_a_torus(skeleton) and cover_of(skeleton.graph))


def climb_on_the_torus(ledger: MappingLedger, stop: Stop) -> None:
    """It ends at the torus's optimum."""
    cover = cover_of(ledger.instance.graph)
    assert cover is not None
    inner = _OnTheTorus(ledger, cover)
    provers.SAT.climb(inner, lambda: stop() or inner.has_a_plan or inner.lower >= inner.upper)
