"""A system of linear constraints on 0/1 variables, for CP-SAT and MIP solvers alike."""

import math
from typing import Any

import numpy as np

from optroute._arrays import Ints
from optroute.encodings.formula import Formula
from optroute.encodings.names import Names


class LinearModel:
    """Variables and constraints are numbered; both are made a whole array at a time."""

    def __init__(self, relaxes_well: bool = False) -> None:
        self.relaxes_well = relaxes_well
        """Whether its linear relaxation is tight enough for CP-SAT to lean on."""
        self.variables, self.names = 0, Names(first=0)
        self.lower: Ints = np.zeros(0, dtype=np.int64)
        self.upper: Ints = np.zeros(0, dtype=np.int64)
        self._terms: list[Ints] = [np.zeros((3, 0), dtype=np.int64)]

    @classmethod
    def of_formula(cls, formula: Formula) -> "LinearModel":
        """A constraint for each clause. Variable x of the formula is number x - 1."""
        model = cls()
        model.fresh(formula.variables)
        model.names = Names(first=1)
        model.names.adopt(formula.names, shift=-1)
        for block in formula.blocks:
            rows = model.constraints((len(block),), 1 - (block < 0).sum(axis=1), block.shape[1])
            model.add(rows[:, None], np.abs(block) - 1, np.sign(block))
        return model

    def fresh(self, *shape: int) -> Ints:
        numbers = self.variables + np.arange(math.prod(shape)).reshape(shape)
        self.variables += numbers.size
        return numbers

    def constraints(self, shape: tuple[int, ...], lower: Any, upper: Any) -> Ints:
        """New constraints lower <= sum <= upper, whose sums `add` fills."""
        numbers = len(self.lower) + np.arange(math.prod(shape)).reshape(shape)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        return numbers

    def add(self, constraints: Any, variables: Any, coefficient: Any = 1) -> None:
        """Add each variable to its constraint's sum. The arrays are broadcast together."""
        terms = np.broadcast_arrays(constraints, variables, coefficient)
        self._terms.append(np.stack([column.ravel() for column in terms]))

    def matrix(self) -> Any:
        """The coefficients as a SciPy matrix of compressed rows."""
        from scipy.sparse import csr_matrix

        rows, columns, values = np.concatenate(self._terms, axis=1)
        return csr_matrix((values, (rows, columns)), shape=(len(self.lower), self.variables))
