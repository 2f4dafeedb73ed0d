"""Solutions that use ancillas: rounds of teleportation, and swaps with ancillas to hide in."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from optroute._errors import InputError, shown
from optroute.problems.graph import Graph
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import Schedule, as_path

Rounds = tuple[tuple[tuple[Hashable, ...], ...], ...]
NumberedRounds = list[list[list[int]]]
"""What a router returns: the same, with positions in place of labels."""


class TeleportSchedule(Schedule):
    """A solution of `route` in the model "teleport", which is rounds of paths.

    It can also be read like a dictionary, with the keys of its JSON form. See
    docs/guides/teleportation.md.

    Args:
        rounds: The paths of each round. A path carries the token on its first vertex to its last.

    Raises:
        InputError: A round is not a list of paths of two or more vertices.

    Example:
        >>> import optroute
        >>> optroute.TeleportSchedule([[(0, 1, 2), (2, 1, 0)]]).size
        2
    """

    _key, _model = "rounds", "teleport"

    def __init__(self, rounds: Iterable[Iterable[Any]]) -> None:
        try:
            self._rounds = tuple(tuple(map(as_path, paths)) for paths in rounds)
        except TypeError:
            raise InputError(f"{shown(rounds)} is not a list of rounds of paths") from None

    @property
    def rounds(self) -> Rounds:
        """The paths of each round, each as a tuple of vertices."""
        return self._rounds

    @property
    def size(self) -> int:
        """The number of paths."""
        return sum(map(len, self._rounds))

    def _entries(self) -> Rounds:
        return self._rounds

    def __hash__(self) -> int:
        return hash(self._rounds)

    def __repr__(self) -> str:
        return f"<TeleportSchedule {self.size} paths in {len(self._rounds)} rounds>"


def labelled_rounds(graph: Graph, rounds: NumberedRounds) -> TeleportSchedule:
    labels = list(graph.vertices)
    return TeleportSchedule([[labels[v] for v in path] for path in paths] for paths in rounds)


def numbered_rounds(graph: Graph, schedule: TeleportSchedule) -> NumberedRounds:
    return [list(map(graph._numbers, paths)) for paths in schedule.rounds]


@dataclass(frozen=True, kw_only=True)
class AncillaSchedule:
    """A schedule of swaps in which tokens may wait in ancillas.

    `route_with_ancillas` and `simulate_teleportation` return one.

    Attributes:
        instance: The `RoutingInstance` that the schedule solves.
        ancillas: The number of ancillas at each vertex. They start and end empty.
        steps: The steps in order, each as (kind, pairs). The kind "edges" is a layer of swaps
            between the data qubits of each pair (u, v). The kind "ancillas" takes no time, and for
            each pair (v, slot) swaps the data qubit of v with that ancilla of v.
    """

    instance: RoutingInstance = field(repr=False)
    ancillas: int
    steps: tuple[tuple[str, tuple[tuple[Hashable, Any], ...]], ...] = field(repr=False)

    @property
    def depth(self) -> int:
        """The number of layers of swaps along edges."""
        return sum(kind == "edges" for kind, _ in self.steps)
