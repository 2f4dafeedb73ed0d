"""What Qiskit's operations do: a matrix, or a description. Names count only for standard gates.

A gate with free parameters has a stack of matrices, one for each of its angles' stand-ins.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from optroute.formats.circuits import PLAIN, formula, is_standard
from optroute.formats.mapping.angles import current_angles
from optroute.problems.mapping.unitaries import SAMPLES, on_pair


def is_free(value: Any) -> bool:
    return bool(getattr(value, "parameters", None))


def _is_simple(native: Any) -> bool:
    """Whether it is defined by standard gates. Qiskit's `Operator` is far slower for those."""
    body = getattr(native, "definition", None)
    return body is not None and all(item.is_standard_gate() and item.qubits for item in body.data)


class Actions:
    """Gates that do the same get the same object. `named` says which parameters are the same."""

    def __init__(self, named: Callable[[str], str] = str) -> None:
        self._named = named
        self._known: dict[Hashable, Any] = {}
        self._angles = current_angles()
        self._numbers: dict[Any, tuple[float, ...]] = {}
        self._counters: list[Any] = []

    @contextmanager
    def counting(self, parameter: Any) -> Iterator[None]:
        """Within a loop. Its parameter is known by how deep the loop lies, not by its name."""
        self._counters.append(parameter)
        self._numbers.clear()
        yield
        self._counters.pop()
        self._numbers.clear()

    def of(self, native: Any) -> Any:
        if native.name in PLAIN:
            return native.name
        if native.num_clbits:
            return repr([native.name, *map(self._comparable, native.params)])
        key = self._key(native)
        if (found := self._known.get(key)) is None:
            found = self._known[key] = self._worked_out(native)
        return found

    def number(self, value: Any) -> Any:
        """The value itself, unless it has free parameters."""
        return self._stand_ins(value)[0]

    def _stand_ins(self, value: Any) -> tuple[Any, ...]:
        if not is_free(value):
            return (value,) * SAMPLES
        # Qiskit compares expressions loosely, and cannot hash one that has become a constant.
        key = formula(value), frozenset(value.parameters)
        if (found := self._numbers.get(key)) is None:
            names = {p: f"free {self._named(p.name)}" for p in value.parameters}
            names |= {p: f"loop {depth}" for depth, p in enumerate(self._counters) if p in names}
            found = self._numbers[key] = self._angles.stand_ins(value, names)
        return found

    def _key(self, native: Any) -> Hashable:
        values = tuple(
            value.tobytes() if isinstance(value, np.ndarray) else self._comparable(value)
            for value in native.params
        )
        if is_standard(native) or (native.name == "unitary" and hasattr(native, "__array__")):
            return native.base_class, values
        if (body := getattr(native, "definition", None)) is None:
            return native.name, native.num_qubits, values, object()
        return (
            native.num_qubits,
            formula(body.global_phase),
            *(
                (self._key(item.operation), *map(body.qubits.index, item.qubits))
                for item in body.data
            ),
        )

    def _comparable(self, value: Any) -> Hashable:
        value = self.number(value)
        return value if isinstance(value, float | int | complex) else formula(value)

    def _worked_out(self, native: Any) -> Any:
        from qiskit import QiskitError
        from qiskit.quantum_info import Operator

        try:
            if any(map(is_free, native.params)):
                if not is_standard(native):
                    return self._composed(native, SAMPLES)
                points = zip(*map(self._stand_ins, native.params), strict=True)
                return np.array([native.base_class(*point).to_matrix() for point in points])
            if hasattr(native, "__array__"):
                return native.to_matrix()
            return self._composed(native, 1)[0] if _is_simple(native) else Operator(native).data
        except (QiskitError, TypeError, ValueError):
            return self._described(native)

    def _composed(self, native: Any, points: int) -> Any:
        """The matrices of a gate's definition at so many of the points."""
        if (body := native.definition) is None:
            raise TypeError
        phases = np.array(self._stand_ins(body.global_phase)[:points], dtype=float)
        whole = np.exp(1j * phases)[:, None, None] * np.eye(2**native.num_qubits)
        for item in body.data:
            if item.qubits and item.name != "barrier":
                if isinstance(matrix := self.of(item.operation), str):
                    raise TypeError
                on = tuple(map(body.qubits.index, item.qubits))
                whole = (on_pair(matrix, on, (0, 1)) if body.num_qubits == 2 else matrix) @ whole
        return whole

    def _described(self, native: Any) -> str:
        """An opaque gate goes by its name, and a gate made of such by its parts."""
        return repr(list(self._leaves(native, list(range(native.num_qubits)))))

    def _leaves(self, native: Any, on: list[int]) -> Iterator[list[object]]:
        if not is_standard(native) and (body := getattr(native, "definition", None)) is not None:
            for item in body.data:
                yield from self._leaves(
                    item.operation, [on[body.qubits.index(q)] for q in item.qubits]
                )
        elif on:
            values = [self._comparable(value) for value in native.params]
            yield [
                native.name,
                on,
                *(f"{v:.9g}" if isinstance(v, float | int) else v for v in values),
            ]
