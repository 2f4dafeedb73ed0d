"""Compiles the inner loops. Every index is checked, and nothing is kept on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

KERNELS: list[Any] = []
"""All of them, so that a program round the checker can give them a cache."""


def kernel(function: F) -> F:
    """A loop that makes no array, and so need not count references (`_nrt`)."""
    KERNELS.append(numba.njit(boundscheck=True, nogil=True, _nrt=False)(function))
    return cast(F, KERNELS[-1])


def step(function: F) -> F:
    """A function that kernels call."""
    return cast(F, register_jitable(boundscheck=True, forceinline=True)(function))
