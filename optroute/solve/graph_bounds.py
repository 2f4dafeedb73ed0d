"""Measures a graph, with a solver for its expansions while time lasts, and applies the theorems."""

from fractions import Fraction

from optroute._errors import InputError
from optroute.bounds import worst_case
from optroute.bounds.expansion import boundary, expansion_floor, ratio, swept_cut
from optroute.bounds.report import Expansion, GraphBounds
from optroute.encodings.expansion import narrower_cut
from optroute.heuristics.hierarchical import worst_depth
from optroute.heuristics.product_routers import fit_any
from optroute.problems.arrays import Floats
from optroute.problems.graph import Graph
from optroute.problems.products import as_hierarchical
from optroute.problems.spectrum import second_eigenpair, spectral_gap
from optroute.solve.child import Abandoned, Child
from optroute.solve.clock import Clock

_MAX_SOLVER_EDGES = 50_000


class _ExpansionSearch:
    """Every set that beats `cut` is known to have a boundary of `least` or more."""

    def __init__(self, graph: Graph, by_edges: bool, pair: tuple[float, Floats], seed: int) -> None:
        self._graph, self._by_edges, self._connectivity = graph, by_edges, pair[0]
        self.cut, self._least = swept_cut(graph, pair[1], by_edges, seed), 1

    def interval(self) -> tuple[Fraction, Fraction]:
        upper = ratio(self._graph, self.cut, self._by_edges)
        lower = expansion_floor(self._graph, self._connectivity, self._by_edges, self._least)
        return min(lower, upper), upper

    def narrow(self, child: Child, clock: Clock, until: float, seed: int, workers: int) -> None:
        """Small boundaries are ruled out first, so the interval shrinks as time passes."""
        plain = Graph(self._graph._n, self._graph._ends)
        while (interval := self.interval())[0] < interval[1] and clock.seconds < until:
            widest = self._least + self._least // 4
            question = plain, self._by_edges, interval[1], widest, seed, workers
            try:
                cut = child.call(narrower_cut, *question, abandon=lambda: clock.seconds >= until)
            except Abandoned:
                return
            if cut is None:
                self._least = widest + 1
            else:
                self.cut = cut

    def expansion(self) -> Expansion:
        lower, upper = self.interval()
        return Expansion(
            lower=float(lower),
            upper=float(upper),
            cut=tuple(self._graph.vertices[v] for v in self.cut.tolist()),
            boundary=boundary(self._graph, self.cut, self._by_edges),
        )


def graph_bounds(graph: Graph, clock: Clock, seed: int, workers: int) -> GraphBounds:
    if graph._n < 2:
        raise InputError("these bounds need a graph with at least two vertices")
    if not graph._connected:
        raise InputError("the graph is not connected; these bounds are for one component at a time")
    diameter, gap = int(graph._distances.max()), spectral_gap(graph)
    readings = [
        (product, worst_depth(product, fit_any(product.first, seed), fit_any(product.second, seed)))
        for product in as_hierarchical(graph)
    ]
    swap_bounds = worst_case.product_bounds(readings)
    swap_bounds += worst_case.depth_ceilings(graph, gap, fit_any(graph, seed).worst_depth)
    pair = second_eigenpair(graph, normalized=False)
    by_vertices, by_edges = (_ExpansionSearch(graph, edges, pair, seed) for edges in (False, True))
    interrupted = False
    if len(graph._ends) <= _MAX_SOLVER_EDGES:
        try:
            with Child() as child:
                for search, share in ((by_vertices, 0.5), (by_edges, 1), (by_vertices, 1)):
                    search.narrow(child, clock, share * clock.limit, seed, workers)
        except KeyboardInterrupt:
            interrupted = True
    found = worst_case.depth_floors(graph, diameter, by_vertices.cut) + swap_bounds
    found += worst_case.hamiltonian_floors(graph, by_edges.expansion().upper, gap)
    models = ("swap", "gate", "hamiltonian")
    return GraphBounds(
        graph=graph,
        diameter=diameter,
        vertex_expansion=by_vertices.expansion(),
        edge_expansion=by_edges.expansion(),
        spectral_gap=gap,
        bounds=tuple(sorted(found, key=lambda bound: (models.index(bound.model), bound.side))),
        seconds=clock.seconds,
        interrupted=interrupted,
    )
