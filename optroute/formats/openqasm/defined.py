"""What the reader makes, and the writer knows again, besides Qiskit's own classes."""

from collections.abc import Sequence
from typing import Any

from qiskit import circuit


class DefinedGate(circuit.Gate):  # type: ignore[misc]
    """A call of a program's own gate. `size` counts its gates, with all definitions expanded.

    `general` is a list of `Parameter`s and the definition in terms of those, if Qiskit can
    express that. With it one definition is written for all calls.
    """

    def __init__(
        self,
        name: str,
        arguments: Sequence[Any],
        body: Any,
        size: int,
        general: tuple[list[Any], Any] | None,
    ) -> None:
        super().__init__(name, body.num_qubits, list(arguments))
        self._definition, self.size, self.general = body, size, general

    @property
    def definition(self) -> Any:
        return self._definition

    @definition.setter
    def definition(self, body: Any) -> None:
        self._definition, self.general = body, None


class BoxNote(getattr(circuit, "Annotation", object)):  # type: ignore[misc]
    """Stands for an annotation of a box, of which a text has only the description."""

    namespace = "optroute"

    def __init__(self, description: str) -> None:
        self._description = description

    def __repr__(self) -> str:
        return self._description
