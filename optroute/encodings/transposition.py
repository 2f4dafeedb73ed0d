"""A shortest circuit of X, CNOT and Toffoli gates as SAT, run on every basis state at once.

Sound: each gate's clauses fix the bits after it from those before. Complete: neighbours that
commute can be put in the order of their targets.
"""

import numpy as np

from optroute._arrays import Bools
from optroute.encodings.formula import FALSE, TRUE, Formula, holds, rows_of
from optroute.problems.transposition.instance import Gate, PlainTranspose

_BYTES_PER_BIT = 1500


def _width(instance: PlainTranspose, value: int) -> int:
    """An ancilla that is of any use is the target of two gates."""
    return instance.qubits + min(instance.ancillas, value // 2)


def memory_needed(instance: PlainTranspose, value: int) -> int:
    return _BYTES_PER_BIT * (value + 1) * _width(instance, value) << min(instance.qubits, 200)


class GateEncoding:
    """Satisfiable exactly if at most `value` gates are enough."""

    def __init__(self, instance: PlainTranspose, value: int, seed: int = 0) -> None:
        self.formula = formula = Formula()
        n, width = instance.qubits, _width(instance, value)
        # A gate with no target does nothing.
        self._target, self._control = target, control = formula.fresh(
            np.ones((2, value, width), bool), "gate {1} has the {0} {2}", ("target", "control")
        )
        formula.at_most_one(target)
        formula.at_most(control, 2)
        formula.add(-target, -control)
        states = [f"{number:0{n}b}" for number in range(2**n)]
        first, last = (
            np.where([[c == "1" for c in state.ljust(width, "0")] for state in listed], TRUE, FALSE)
            for listed in (states, [instance.images.get(state, state) for state in states])
        )
        # fires[g, s]: all its controls are 1.
        bit = formula.fresh(
            np.ones((value + 1, 2**n, width), dtype=bool),
            "after {} gates, from the state {}, qubit {} is 1",
            None,
            states,
        )
        formula.add(bit[0] * first)
        formula.add(bit[-1] * last)
        fires = formula.fresh(np.ones((value, 2**n, 1), dtype=bool))
        blocks = formula.fresh(np.ones((value, 2**n, width), dtype=bool))
        formula.add(-fires, -control[:, None], bit[:-1])
        formula.add(-blocks, control[:, None])
        formula.add(-blocks, -bit[:-1])
        formula.add_rows(rows_of(fires, blocks))
        for before, after in ((bit[:-1], bit[1:]), (-bit[:-1], -bit[1:])):
            formula.add(-before, after, fires)
            formula.add(-before, after, target[:, None])
            formula.add(-before, -after, -fires, -target[:, None])
        formula.gaps_last(target)
        high, low = np.tril_indices(width, -1)
        formula.add(-target[:-1, high], -target[1:, low], control[:-1, low], control[1:, high])

    def solution(self, true: Bools) -> list[Gate]:
        gates = []
        for target, control in zip(
            holds(true, self._target), holds(true, self._control), strict=True
        ):
            if target.any():
                controls = np.flatnonzero(control).tolist()
                gates.append(("c" * len(controls) + "x", *controls, int(target.argmax())))
        return gates
