"""The ledger for operator paths."""

from optroute.problems.network import Network, Rounds
from optroute.problems.paths import PathSchedule
from optroute.problems.result import Progress
from optroute.solve.ledger import Ledger, Rank
from optroute.verify.paths import replay


class PathsLedger(Ledger[Network, PathSchedule]):
    """For "max-set", the cost is the number of pairs left out."""

    def _ranked(self, found: Rounds) -> tuple[PathSchedule, Rank]:
        rounds = [paths for paths in found if paths]
        if self.instance.objective == "max-set":
            rounds = sorted(rounds, key=len)[-1:]
        schedule = PathSchedule(rounds)
        cost = self.instance.size - schedule.size if self.maximizing else len(rounds)
        return schedule, (cost, sum(len(path) for paths in rounds for path in paths))

    def _check(self, solution: PathSchedule) -> int:
        return replay(self.instance.instance, solution)

    @property
    def maximizing(self) -> bool:
        return self.instance.objective == "max-set"

    def value(self, cost: float) -> float:
        return self.instance.size - cost if self.maximizing else cost

    def _progress(self) -> Progress:
        seconds, proven, reached = super()._progress()
        return (
            Progress(seconds, reached or 0, proven)
            if self.maximizing
            else Progress(seconds, proven, reached)
        )
