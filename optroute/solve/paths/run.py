"""Runs one method on a network of operator paths."""

from optroute.problems.network import Network
from optroute.problems.paths import PathSchedule
from optroute.problems.result import Result
from optroute.solve.paths.ledger import PathsLedger
from optroute.solve.registry import Method
from optroute.solve.settings import Settings


def solve_paths(
    network: Network, method: Method, settings: Settings
) -> Result[Network, PathSchedule]:
    ledger = PathsLedger(network, settings)

    def work() -> None:
        ledger.prove_simple_bounds()
        if not network.size:
            ledger.offer([], method.name)
        elif method.kind == "polynomial":
            ledger.offer(method._load()(network, settings.seed), method.name)
        elif method.kind == "exact":
            method._load().settle(ledger)
        else:
            method._load()(ledger)

    return ledger.run(work)
