"""Runs one compiler on a Clifford+T circuit."""

from dataclasses import replace

from optroute._errors import NoSolutionError
from optroute.bounds.surface import critical_path, cuts
from optroute.heuristics.paths.greedy import route_greedily
from optroute.heuristics.surface import edpc, swapping
from optroute.heuristics.surface.long_range import steps_needed
from optroute.problems.catalogue import named_graph
from optroute.problems.network import Network, Rounds
from optroute.problems.result import Result
from optroute.problems.surface import PatchOperation, SurfaceInstance, SurfaceSchedule
from optroute.solve.clock import Clock
from optroute.solve.ledger import Ledger, Rank
from optroute.solve.mapping.permuters import fitted
from optroute.solve.paths.run import solve_paths
from optroute.solve.registry import Method, method_for
from optroute.solve.settings import Settings
from optroute.verify.surface import replay

# The rest of the time limit is for writing the operations and checking them.
_SEARCH_SHARE = 0.7
# With more pairs than this, vertex-disjoint rounds are too many to be the quicker.
_FEW_PAIRS = 128


class SurfaceLedger(Ledger[SurfaceInstance, SurfaceSchedule]):
    interrupted = False

    def _ranked(self, found: list[PatchOperation]) -> tuple[SurfaceSchedule, Rank]:
        schedule = SurfaceSchedule(self.instance, found)
        return schedule, (schedule.steps, len(found))

    def _check(self, solution: SurfaceSchedule) -> int:
        return replay(self.instance, solution)


def solve_surface(
    instance: SurfaceInstance, method: Method, settings: Settings
) -> Result[SurfaceInstance, SurfaceSchedule]:
    """`method` is one for the surface code, or one for operator paths."""
    ledger = SurfaceLedger(instance, settings)

    def work() -> None:
        ledger.prove(critical_path(instance), "critical path")
        ledger.prove(cuts(instance), "cuts")
        compiler = method._load() if method.problem == "surface" else by_paths
        ledger.offer(compiler(ledger), method.name)

    result = ledger.run(work)
    return replace(result, interrupted=result.interrupted or ledger.interrupted)


def by_paths(ledger: SurfaceLedger) -> list[PatchOperation]:
    """Each layer gets its share of the time. After Ctrl-C, the layers that are left get none."""
    settings = ledger.settings
    method = method_for("paths", settings.method)
    left = sum(gate[0] == "cx" for gate in ledger.instance.gates)

    def find(network: Network) -> Rounds:
        nonlocal left
        seconds = settings.clock.limit - settings.clock.seconds
        if method.kind == "strategy":
            seconds = (
                (_SEARCH_SHARE * settings.clock.limit - settings.clock.seconds)
                * network.size
                / left
            )
        if ledger.interrupted or (method.kind == "strategy" and seconds <= 0):
            rounds = route_greedily(network, settings.seed)
        else:
            own = replace(settings, clock=Clock(max(seconds, 0)), progress=lambda _: None)
            result = solve_paths(network, method, own)
            ledger.interrupted, rounds = result.interrupted, list(map(list, result.solution.rounds))
        ours = method.name in ("auto", "heuristic") and network.objective == "rounds"
        if ours and 1 < network.size <= _FEW_PAIRS:
            # A vertex-disjoint round takes two steps instead of four.
            apart = replace(network, instance=replace(network.instance, vertex_disjoint=True))
            rounds = min(rounds, route_greedily(apart, 0), key=lambda r: sum(map(steps_needed, r)))
        left -= sum(map(len, rounds))
        return rounds

    return edpc.compile_circuit(ledger.instance, find)


def by_swaps(ledger: SurfaceLedger) -> list[PatchOperation]:
    floor, settings = ledger.instance._floor, ledger.settings
    grid = named_graph(f"grid:{len(floor.slots) // floor.width}x{floor.width}")

    def check_time() -> None:
        if settings.clock.expired():
            raise NoSolutionError(f"swap found no schedule in {settings.clock.limit:g} s")

    routers = fitted(grid, True, (), settings.seed)
    return swapping.compile_circuit(ledger.instance, grid, *routers, settings.seed, check_time)
