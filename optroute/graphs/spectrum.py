"""The low end of a connected graph's Laplacian spectrum."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from optroute._arrays import Floats
from optroute.graphs.plain import PlainGraph

# Up to this size a dense matrix takes about a tenth of a second.
_DENSE = 1_000
# ARPACK's vectors, and the restarts after which another way is likely to be quicker.
_BASIS, _VERTICES_PER_RESTART, _INVERSE_RESTARTS = 40, 100, 5
_HALVINGS, _UNDER_ZERO = 16, -1e-9


def random_walk_depth(graph: PlainGraph, gap: float) -> float:
    """Thesis, Corollary 5.14, where d* is the greatest degree over the least."""
    degree_ratio = float(graph.degrees.max() / graph.degrees.min())
    return 160_000 * degree_ratio * (math.log(graph.n) / gap) ** 2


def spectral_gap(graph: PlainGraph) -> float:
    """The second smallest eigenvalue of I - T^(-1/2) A T^(-1/2) (thesis, equation 5.48)."""
    return second_eigenpair(graph, normalized=True)[0]


def second_eigenpair(graph: PlainGraph, normalized: bool) -> tuple[float, Floats]:
    """Of the normalized Laplacian, or of T - A."""
    from scipy import sparse
    from scipy.linalg import eigh
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import ArpackNoConvergence

    first, heads = graph.adjacency
    adjacency = sparse.csr_matrix((np.ones(len(heads)), heads.copy(), first.copy()))
    matrix = laplacian(adjacency, normed=normalized).tocsc()
    if graph.n <= _DENSE:
        return _greatest(*eigh(matrix.toarray(), subset_by_index=(0, 1)))
    if not _factorizes_cheaply(graph):
        with suppress(ArpackNoConvergence):
            return _by_lanczos(matrix)
    with suppress(ArpackNoConvergence):
        return _above(matrix, _UNDER_ZERO, count=2, restarts=_INVERSE_RESTARTS)
    if (shift := _just_under_second(matrix)) > 0:
        return _above(matrix, shift, count=1)
    return _above(matrix, _UNDER_ZERO, count=2)


def _greatest(values: Floats, vectors: Floats) -> tuple[float, Floats]:
    return float(values.max()), vectors[:, values.argmax()]


def _factorizes_cheaply(graph: PlainGraph) -> bool:
    """A long or tree-like graph does, and has a tiny gap. An expander is the other way round."""
    if len(graph.ends) < graph.n + _DENSE:
        return True
    return bool(graph.distances_from(np.arange(1)).max() > 3 * np.log2(graph.n))


def _eigenpairs(matrix: Any, count: int, restarts: int | None, **shifting: Any) -> Any:
    from scipy.sparse.linalg import eigsh

    start = np.random.default_rng(0).random(matrix.shape[0])
    return eigsh(
        matrix, count, which="LA", v0=start, ncv=_BASIS, maxiter=restarts, tol=1e-13, **shifting
    )


def _by_lanczos(matrix: Any) -> tuple[float, Floats]:
    """Lanczos can miss the eigenvalue 0, so it looks at the top of the spectrum turned over."""
    from scipy.sparse import identity

    n, top = matrix.shape[0], 2 * matrix.diagonal().max()
    values, vectors = _eigenpairs(top * identity(n) - matrix, 2, n // _VERTICES_PER_RESTART)
    return _greatest(top - values, vectors)


def _factors(matrix: Any, shift: float) -> Any:
    """With pivots on the diagonal only, so that U's diagonal is the D of L D L^T."""
    from scipy.sparse import identity
    from scipy.sparse.linalg import splu

    shifted = matrix - shift * identity(matrix.shape[0], format="csc")
    return splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _above(
    matrix: Any, shift: float, count: int, restarts: int | None = None
) -> tuple[float, Floats]:
    """The last of the next `count` eigenpairs above `shift`."""
    from scipy.sparse.linalg import LinearOperator

    inverse = LinearOperator(matrix.shape, _factors(matrix, shift).solve, dtype=float)
    return _greatest(*_eigenpairs(matrix, count, restarts, sigma=shift, OPinv=inverse))


def _just_under_second(matrix: Any) -> float:
    """A shift that tells the second eigenvalue from a crowd just above it, as on a wheel.

    By Sylvester's law of inertia, D has a negative entry for each eigenvalue under the shift. The
    search starts from an irrational number, so that it meets no whole eigenvalue.
    """
    low, step = 0.0, float(matrix.diagonal().min()) / math.sqrt(2)
    for _ in range(_HALVINGS):
        if np.count_nonzero(_factors(matrix, low + step).U.diagonal() < 0) < 2:
            low += step
        step /= 2
    return low - step
