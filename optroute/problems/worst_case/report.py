"""What `optroute bounds` finds out about a graph."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from optroute.problems.graph import Graph


@dataclass(frozen=True, kw_only=True)
class Expansion:
    """A graph's vertex or edge expansion, which measures its narrowest bottleneck.

    It is the least ratio of a set's boundary to its size, over all sets of at most half the
    vertices.

    Attributes:
        lower: The expansion is at least this.
        upper: The expansion is at most this.
        cut: A set of vertices whose ratio is `upper`.
        boundary: The size of that set's boundary. For the edge expansion it counts the edges that
            leave the set, and for the vertex expansion the vertices outside that they reach.
    """

    lower: float
    upper: float
    cut: tuple[Hashable, ...]
    boundary: int

    @property
    def exact(self) -> bool:
        """Whether `lower` and `upper` meet."""
        return self.lower == self.upper


@dataclass(frozen=True, kw_only=True)
class WorstCaseBound:
    """One bound on the cost of a graph's hardest permutation, as `bounds` lists it.

    It says nothing about any other permutation.

    Attributes:
        model: "swap" or "gate" for a bound in layers of swaps or of any two-qubit gates, or
            "hamiltonian" for a bound in the time of one swap. A vertex barbell also has
            "hamiltonian+ancilla", which is the model that `route` calls "hamiltonian".
        side: "lower" or "upper".
        value: The bound.
        source: The statement in Schoute's thesis that gives the bound, or "optroute".
        formula: How the bound is worked out, as text.
    """

    model: str
    side: str
    value: float
    source: str
    formula: str


@dataclass(frozen=True, kw_only=True)
class GraphBounds:
    """A graph's measures and the bounds on routing that follow, as `bounds` returns them.

    Attributes:
        graph: The `Graph` that was measured.
        diameter: The largest distance between two vertices.
        vertex_expansion: The `Expansion` by the vertices that a set is adjacent to.
        edge_expansion: The `Expansion` by the edges that leave a set.
        spectral_gap: The second smallest eigenvalue of the normalized Laplacian.
        bounds: Each `WorstCaseBound` that applies.
        seconds: How long the run took.
        interrupted: Whether Ctrl-C ended the search for the expansions early.
    """

    graph: Graph = field(repr=False)
    diameter: int
    vertex_expansion: Expansion
    edge_expansion: Expansion
    spectral_gap: float
    bounds: tuple[WorstCaseBound, ...]
    seconds: float
    interrupted: bool = False
