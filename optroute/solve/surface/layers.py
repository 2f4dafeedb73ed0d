"""The thesis's compilers, which finish one layer of gates before they start the next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from optroute._child import Abandoned, Child
from optroute._errors import NoSolutionError
from optroute.graphs.catalogue import named_graph
from optroute.heuristics.paths.colouring import colour_classes
from optroute.heuristics.paths.greedy import as_paths, greedy_routes
from optroute.heuristics.surface import edpc, swapping
from optroute.heuristics.surface.long_range import steps_needed
from optroute.problems.paths.instance import unpacked
from optroute.problems.paths.network import Network, Rounds
from optroute.problems.surface import PatchOperation, PlainSurface
from optroute.solve.clock import Clock
from optroute.solve.mapping.permuters import fitted
from optroute.solve.methods import Runnable
from optroute.solve.paths import methods as paths
from optroute.solve.paths.ledger import PathsLedger
from optroute.solve.runner import run_method
from optroute.solve.surface.ledger import SurfaceLedger

# The rest of the time limit, at least, is for writing the operations and checking them.
_SEARCH_SHARE = 0.7
# With more pairs than this, vertex-disjoint rounds are too many to be the quicker.
_FEW_PAIRS = 128
# Up to here a layer of the swap compiler takes a fraction of a second.
_FEW_QUBITS = 100


@dataclass(frozen=True, kw_only=True)
class LayerCompiler(Runnable):
    def run(self, ledger: SurfaceLedger) -> None:
        if ledger.instance.layout == "dense":  # Only swaps work there.
            ledger.offer(_by_swaps(ledger), "swap")
        else:
            found = edpc.compile_circuit(ledger.instance, (layers := _Layers(ledger)).find)
            stood_in = layers.hurried and self.name != "colouring"
            ledger.offer(found, self.name + "+colouring" * stood_in)


class _Layers:
    """Finds the paths of one layer after another, each with its share of the time to spare.

    After Ctrl-C, the layers that are left get none.
    """

    def __init__(self, ledger: SurfaceLedger) -> None:
        self._ledger, self._clock = ledger, ledger.settings.clock
        named = ledger.settings.method
        self._method = paths.METHODS["heuristic" if named == "edpc" else named]
        self._cnots = sum(gate[0] == "cx" for gate in ledger.instance.gates)
        self.hurried = False
        """Whether colouring has stood in for the method."""
        self._joined, self._not_writing = 0, self._clock.seconds

    def _spare_seconds(self) -> float:
        """What is left once all operations are written and checked, at the pace so far."""
        now, limit = self._clock.seconds, self._clock.limit
        written = now - self._not_writing
        writing = written * self._cnots / (self._joined + _FEW_PAIRS)
        return min(_SEARCH_SHARE * limit, limit - 2 * writing + written) - now

    def find(self, network: Network) -> Rounds:
        began, spare = self._clock.seconds, self._spare_seconds()
        if self._method.kind == "strategy":
            seconds = spare * network.size / (self._cnots - self._joined)
        else:
            seconds = self._clock.limit - began
        if self._ledger.interrupted or (seconds <= 0 and self._may_cut_corners()):
            hurried = self._ledger.interrupted or self._is_large()
            rounds, self.hurried = _at_once(network, hurried), self.hurried or hurried
        else:
            rounds = self._solved(network, seconds)
        ours = self._method.name in ("auto", "heuristic") and network.objective == "rounds"
        if ours and 1 < network.size <= _FEW_PAIRS and (spare > 0 or not self._is_large()):
            # A vertex-disjoint round takes two steps instead of four.
            apart = replace(network, instance=replace(network.instance, vertex_disjoint=True))
            rounds = min(rounds, _at_once(apart, False), key=lambda r: sum(map(steps_needed, r)))
        self._joined += sum(map(len, rounds))
        self._not_writing += self._clock.seconds - began
        return rounds

    def _may_cut_corners(self) -> bool:
        """An exact back end that is out of time has found nothing, and says so."""
        kind = self._method.kind
        return kind == "strategy" or (kind == "polynomial" and self._is_large())

    def _is_large(self) -> bool:
        return self._cnots > _FEW_PAIRS

    def _solved(self, network: Network, seconds: float) -> Rounds:
        own = self._ledger.settings.silent(clock=Clock(max(seconds, 0)))
        result = run_method(PathsLedger(network, own), self._method)
        self._ledger.interrupted |= result.interrupted
        return list(map(list, result.solution.rounds))


def _at_once(network: Network, hurried: bool) -> Rounds:
    """Colouring needs no network to be built, and takes time linear in its paths."""
    if hurried or network.size > _FEW_PAIRS:
        rounds = [list(unpacked(paths)) for paths in colour_classes(network)]
        return rounds if network.objective == "rounds" else rounds[:1]
    return as_paths(network, greedy_routes(network, lambda: False)[0])


def _by_swaps(ledger: SurfaceLedger) -> list[PatchOperation]:
    """One layer of a large circuit can take minutes, so that gets a process which can be killed."""
    instance, seed, clock = ledger.instance, ledger.settings.seed, ledger.settings.clock

    def check_time() -> None:
        if clock.expired():
            raise Abandoned

    try:
        if instance.qubits <= _FEW_QUBITS or math.isinf(clock.limit):
            return _swapped(instance, seed, check_time)
        with Child() as child:
            return child.call(_swapped, instance, seed, abandon=clock.expired)
    except Abandoned:
        raise NoSolutionError(f"swap found no schedule in {clock.limit:g} s") from None


def _swapped(
    instance: PlainSurface, seed: int, check_time: Callable[[], None] = lambda: None
) -> list[PatchOperation]:
    floor = instance.floor
    grid = named_graph(f"grid:{len(floor.slots) // floor.width}x{floor.width}")
    return swapping.compile_circuit(instance, grid, *fitted(grid, True, (), seed), seed, check_time)
