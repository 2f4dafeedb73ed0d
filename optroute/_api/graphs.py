"""Making graphs and targets."""

from collections.abc import Hashable, Iterable
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats.graphs.sources import as_graph, as_graph_in
from optroute.formats.targets import targets_of_kind
from optroute.graphs import families
from optroute.problems.graph import Graph, wrapped_graph
from optroute.solve import settings


def load_graph(source: Any, *, graph_format: str | None = None) -> Graph:
    """Make a `Graph` from a name, a file, a list of edges or another library's object.

    Directions of edges are dropped. A Qiskit `Target` or backend, IBM's backend properties and
    IBM's calibration table bring their error rates along. docs/reference/graphs.md lists the names,
    and docs/reference/formats.md the files.

    Args:
        source: A name such as "grid:3x3" or "falcon27", a file, or a list of edges. It may also be
            a networkx or rustworkx graph, a Qiskit `CouplingMap`, `Target` or backend, a Cirq or
            Braket device, or a tket architecture, `BackendInfo` or backend. A `Graph` is returned
            as it is.
        graph_format: The file's format, such as "edges", "adjlist" or "matrix". It is needed only
            where the content does not show the format.

    Returns:
        A `Graph`.

    Raises:
        InputError: The name is unknown, or the source cannot be read as a graph.
        LimitError: The graph or its file is too large.

    Example:
        >>> import optroute
        >>> optroute.load_graph("grid:2x2").edges
        ((0, 1), (0, 2), (1, 3), (2, 3))
    """
    return as_graph(source) if graph_format is None else as_graph_in(graph_format, source)


def permutation(graph: Any, kind: str = "random", seed: int = 0) -> list[Hashable | None]:
    """Make the targets of a permutation of a named kind, such as a random one.

    Args:
        graph: The coupling graph, as anything that `load_graph` takes.
        kind: One of "random", "reversal", "sparse:K", "shallow:K", "partial:K", "blocks:B",
            "overlapping:B", "thin:S", "diameter", "rainbow:K", "wheel:L" and "rotation". A capital
            stands for a number, and may be left out with its colon. docs/reference/graphs.md
            defines each kind.
        seed: The seed for random choices.

    Returns:
        The targets, as `route` takes them. The list has an entry for each of the graph's vertices,
        which is None if that token may end anywhere.

    Raises:
        InputError: An argument is malformed, or the kind does not fit this graph.

    Example:
        >>> import optroute
        >>> optroute.permutation("path:4", "reversal")
        [3, 2, 1, 0]
    """
    return targets_of_kind(as_graph(graph), str(kind), settings.checked_seed(seed))


def cartesian_product(first: Any, second: Any) -> Graph:
    """Make the Cartesian product of two graphs.

    Args:
        first: The first factor, as anything that `load_graph` takes.
        second: The second factor, likewise.

    Returns:
        A `Graph`. If `second` has n vertices, then the vertex ``i * n + j`` pairs the i-th vertex
        of `first` with the j-th of `second`.

    Raises:
        InputError: A factor cannot be read as a graph.
        LimitError: The product is too large.

    Example:
        >>> import optroute
        >>> optroute.cartesian_product("path:2", "path:2").edges
        ((0, 1), (0, 2), (1, 3), (2, 3))
    """
    factors = as_graph(first)._plain, as_graph(second)._plain
    return wrapped_graph(families.calibrated_product(*factors))


def hierarchical_product(first: Any, second: Any, communicators: Iterable[Hashable]) -> Graph:
    """Make a modular graph, in which copies of one graph are joined along another.

    Args:
        first: The graph that says which modules are joined, as anything that `load_graph` takes.
            There is a module for each of its vertices.
        second: The graph of one module, likewise.
        communicators: The vertices of `second` at which modules are joined. Each is joined to its
            own copy in every neighbouring module.

    Returns:
        A `Graph`, whose vertices are numbered as in `cartesian_product`.

    Raises:
        InputError: A factor cannot be read as a graph, or the communicators are not one or more
            distinct vertices of `second`.
        LimitError: The product is too large.

    Example:
        >>> import optroute
        >>> optroute.hierarchical_product("path:2", "path:2", [0]).edges
        ((0, 1), (0, 2), (2, 3))
    """
    module, positions = as_graph(second), set()
    if not isinstance(communicators, Iterable):
        raise InputError(f"communicators must be a list of vertices, not {shown(communicators)}")
    for label in communicators:
        if (position := module._position(label)) is None:
            raise InputError(f"the communicator {module._not_a_vertex(label)}")
        if position in positions:
            raise InputError(
                f"the communicator {shown(label)} is listed twice: give vertices, not bits"
            )
        positions.add(position)
    if not positions:
        raise InputError("a hierarchical product needs at least one communicator")
    product = families.calibrated_product(as_graph(first)._plain, module._plain, sorted(positions))
    return wrapped_graph(product)
