"""The ledger for mapping."""

from optroute.bounds.mapping import simple_bounds
from optroute.problems.skeleton import Plan, Skeleton
from optroute.solve.ledger import Ledger, Rank
from optroute.verify.plans import replay_plan


class MappingLedger(Ledger[Skeleton, Plan]):
    seconds_in_process = 0.1  # The beam search competes for the interpreter.

    def _ranked(self, found: Plan) -> tuple[Plan, Rank]:
        swaps, depth = len(found.swaps), replay_plan(self.instance, found)
        return found, (depth, swaps) if self.instance.objective == "depth" else (swaps, depth)

    def _check(self, solution: Plan) -> None:
        """Ranking has replayed it."""

    def prove_simple_bounds(self) -> None:
        for bound, name in simple_bounds(self.instance):
            self.prove(bound, name)
