"""The kernels that a mapping is likely to need. Any other is compiled when it is first called."""

from optroute._compiling.forecasts import Forecast
from optroute.heuristics.mapping.gate_beam import halving
from optroute.problems.mapping.skeleton import Skeleton
from optroute.solve.mapping.params import FIRST_CALL

_SWEEPS = (
    "bounds.mapping.conflicts._count",
    "graphs.shortest.distances._search",
    "heuristics.mapping.layout.embedding._search",
    "heuristics.mapping.swap_beam.beam.search",
    "heuristics.mapping.swap_beam.routes._follow",
    "heuristics.sequences._replay",
)
_IDLING = ("heuristics.mapping.idling._fill",)
_HALVING = ("heuristics.mapping.gate_beam.strides.search",)
_RUSSIAN_DOLLS = ("search.mapping.russian_doll.depth_first.descend",)
_DIAGRAMS = ("search.mapping.diagram.relaxed.advance", "search.mapping.diagram.restricted.advance")
_REGIONS = ("search.mapping.regions.tables._fill", "search.mapping.regions.forward.advance")
_FOOTPRINTS = (
    "search.mapping.contacts.graphs._pair_up",
    "search.mapping.contacts.graphs._sort_in",
    "search.mapping.contacts.tables._fill",
    "search.mapping.footprints.backward.advance",
    "search.mapping.footprints.endings._fill",
    "search.mapping.footprints.endings._list",
    "search.mapping.footprints.loads._fill",
)
_TRAJECTORIES = (
    "search.mapping.trajectories.depth_first._descend",
    "search.mapping.trajectories.rings._anneal",
)


def for_sweeps(skeleton: Skeleton, bounding: bool = False, at_length: bool = False) -> Forecast:
    """`bounding` adds the search that first raises the bound on a circuit with many SWAPs.

    Sweeps that go on `at_length` are worth compiling for any circuit.
    """
    kernels = _SWEEPS + _IDLING * bool(skeleton.model.idling)
    if _needs_many_swaps(skeleton):
        kernels += _HALVING * bool(halving.suits(skeleton))
        kernels += _RUSSIAN_DOLLS * (bounding and _suits_dolls(skeleton))
    return Forecast(kernels, _is_small(skeleton) and not at_length)


def for_searches(skeleton: Skeleton) -> list[Forecast]:
    """One for each exact search, so that only those are compiled that the run gets to."""
    small = _is_small(skeleton)
    return [
        Forecast(_DIAGRAMS, small),
        Forecast(_REGIONS, small),
        Forecast(_FOOTPRINTS),
        Forecast(_TRAJECTORIES),
    ]


def _is_small(skeleton: Skeleton) -> bool:
    few_qubits = skeleton.qubits <= FIRST_CALL.small_qubits
    few_nodes = len(skeleton.nodes) <= FIRST_CALL.small_nodes
    return few_qubits and few_nodes and skeleton.graph.n <= FIRST_CALL.small_device


def _needs_many_swaps(skeleton: Skeleton) -> bool:
    """It has many gates, and more pairs of qubits than any part of the device has edges."""
    wanted, degree = skeleton.interactions, skeleton.graph.degrees.mean()
    is_dense = 2 * len(wanted.ends) > degree * (wanted.degrees > 0).sum()
    return bool(is_dense and len(skeleton.ends) >= FIRST_CALL.many_gates)


def _suits_dolls(skeleton: Skeleton) -> bool:
    is_thin = skeleton.graph.degrees.max() <= FIRST_CALL.lattice_degree
    return bool(is_thin and not skeleton.model.timed)
