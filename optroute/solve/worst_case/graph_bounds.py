"""Measures a graph, with a solver for its expansions while time lasts, and applies the theorems."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from optroute._arrays import Floats
from optroute._child import Abandoned, Child
from optroute._errors import InputError
from optroute.bounds.worst_case import theorems
from optroute.bounds.worst_case.expansion import boundary, expansion_floor, ratio, swept_cut
from optroute.encodings.worst_case.expansion import narrower_cut
from optroute.graphs.plain import PlainGraph
from optroute.graphs.products import as_hierarchical
from optroute.graphs.shapes import as_barbell
from optroute.graphs.shortest import landmarks
from optroute.graphs.spectrum import second_eigenpair, spectral_gap
from optroute.heuristics.hamiltonian import pipelined, w_state
from optroute.heuristics.swaps.products.fitting import fit_any
from optroute.heuristics.swaps.products.hierarchical import worst_depth
from optroute.problems.graph import wrapped_graph
from optroute.problems.worst_case.report import Expansion, GraphBounds
from optroute.solve.clock import Clock
from optroute.solve.lanes import dispensable
from optroute.solve.settings import Settings

_MAX_SOLVER_EDGES = 50_000


class _ExpansionSearch:
    """Every set that beats `cut` is known to have a boundary of `least` or more."""

    def __init__(
        self, graph: PlainGraph, by_edges: bool, pair: tuple[float, Floats], seed: int
    ) -> None:
        self._graph, self._by_edges, self._connectivity = graph, by_edges, pair[0]
        self.cut, self._least = swept_cut(graph, pair[1], by_edges, seed), 1

    def interval(self) -> tuple[Fraction, Fraction]:
        upper = ratio(self._graph, self.cut, self._by_edges)
        lower = expansion_floor(self._graph, self._connectivity, self._by_edges, self._least)
        return min(lower, upper), upper

    def narrow(self, child: Child, clock: Clock, until: float, seed: int, workers: int) -> None:
        """Small boundaries are ruled out first, so the interval shrinks as time passes."""
        while (interval := self.interval())[0] < interval[1] and clock.seconds < until:
            widest = self._least + self._least // 4
            question = self._graph, self._by_edges, interval[1], widest, seed, workers
            try:
                cut = child.call(narrower_cut, *question, abandon=lambda: clock.seconds >= until)
            except Abandoned:
                return
            if cut is None:
                self._least = widest + 1
            else:
                self.cut = cut

    def expansion(self, labels: Sequence[Hashable]) -> Expansion:
        lower, upper = self.interval()
        return Expansion(
            lower=float(lower),
            upper=float(upper),
            cut=tuple(labels[v] for v in self.cut.tolist()),
            boundary=boundary(self._graph, self.cut, self._by_edges),
        )


def graph_bounds(graph: PlainGraph, labels: Sequence[Hashable], settings: Settings) -> GraphBounds:
    clock, seed, workers = settings.clock, settings.seed, settings.workers
    if graph.n < 2:
        raise InputError("these bounds need a graph with at least two vertices")
    if not graph.connected:
        raise InputError("the graph is not connected; these bounds are for one component at a time")
    diameter, gap = landmarks.diameter(graph), spectral_gap(graph)
    readings = [
        (product, worst_depth(product, fit_any(product.first, seed), fit_any(product.second, seed)))
        for product in as_hierarchical(graph)
    ]
    swap_bounds = theorems.product_bounds(readings)
    swap_bounds += theorems.depth_ceilings(graph, gap, fit_any(graph, seed).worst_depth)
    pair = second_eigenpair(graph, normalized=False)
    by_vertices, by_edges = (_ExpansionSearch(graph, edges, pair, seed) for edges in (False, True))
    interrupted = False
    if len(graph.ends) <= _MAX_SOLVER_EDGES:
        try:
            with dispensable(), Child() as child:
                for search, share in ((by_vertices, 0.5), (by_edges, 1), (by_vertices, 1)):
                    search.narrow(child, clock, share * clock.limit, seed, workers)
        except KeyboardInterrupt:
            interrupted = True
    found = theorems.depth_floors(graph, diameter, by_vertices.cut) + swap_bounds
    found += theorems.hamiltonian_floors(graph, float(by_edges.interval()[1]), gap)
    if as_barbell(graph) and (size := graph.n // 2) > 1:
        found += theorems.barbell_bounds(w_state.worst_time(size), pipelined.worst_time(size))
    models = ("swap", "gate", "hamiltonian", "hamiltonian+ancilla")
    return GraphBounds(
        graph=wrapped_graph(graph, labels),
        diameter=diameter,
        vertex_expansion=by_vertices.expansion(labels),
        edge_expansion=by_edges.expansion(labels),
        spectral_gap=gap,
        bounds=tuple(sorted(found, key=lambda bound: (models.index(bound.model), bound.side))),
        seconds=clock.seconds,
        interrupted=interrupted,
    )
