"""Replays rounds of teleportation, and swaps with ancillas."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from optroute._errors import VerificationError, shown
from optroute.problems.graph import Graph
from optroute.problems.routing import RoutingInstance
from optroute.problems.teleportation import AncillaSchedule, TeleportSchedule
from optroute.verify.tokens import check_arrival


def _simple_path(graph: Graph, labels: Sequence[Hashable], where: str) -> list[int]:
    path = []
    for label in labels:
        if (position := graph._position(label)) is None:
            raise VerificationError(f"{where}: {graph._not_a_vertex(label)}")
        path.append(position)
    for u, v in pairwise(path):
        if v not in graph._neighbours[u]:
            u_shown, v_shown = shown(graph.vertices[u]), shown(graph.vertices[v])
            raise VerificationError(f"{where}: there is no edge from {u_shown} to {v_shown}")
    if len(set(path)) < len(path):
        raise VerificationError(f"{where}: it visits a vertex twice")
    return path


def replay_teleportation(instance: RoutingInstance, schedule: TeleportSchedule) -> int:
    """The number of rounds. Raises at the first wrong round."""
    graph = instance.graph
    token_on = np.arange(graph._n)
    for number, labelled in enumerate(schedule.rounds, 1):
        paths = [
            _simple_path(graph, path, f"round {number}, path {i}")
            for i, path in enumerate(labelled, 1)
        ]
        sent, received = Counter(path[0] for path in paths), Counter(path[-1] for path in paths)
        passed = Counter(v for path in paths for v in path[1:-1])
        for v in sorted({*sent, *received, *passed}):
            where, used = f"round {number}: vertex {shown(graph.vertices[v])}", 2 * passed[v]
            if sent[v] != received[v] or sent[v] > 1:
                raise VerificationError(
                    f"{where} sends {sent[v]} tokens and receives {received[v]}, "
                    "so the round is no permutation"
                )
            if (used := used + sent[v] + received[v]) > (instance.ancillas or 0):
                raise VerificationError(
                    f"{where} needs {used} ancillas and has {instance.ancillas}"
                )
        token_on[[path[-1] for path in paths]] = token_on[[path[0] for path in paths]]
    check_arrival(instance, token_on, f"after the last round ({len(schedule.rounds)})")
    return len(schedule.rounds)


def replay_with_ancillas(schedule: AncillaSchedule) -> None:
    graph = schedule.instance.graph
    data, empty = schedule.ancillas, -1
    # holder[v] is the ancillas of v, then its data qubit.
    holder = [[empty] * schedule.ancillas + [v] for v in range(graph._n)]
    for number, (kind, swaps) in enumerate(schedule.steps, 1):
        where, touched = f"step {number}", []
        for label, other in swaps:
            if kind == "edges":
                u, v = _simple_path(graph, (label, other), where)
                holder[u][data], holder[v][data] = holder[v][data], holder[u][data]
                touched += [u, v]
            elif kind == "ancillas" and other in range(schedule.ancillas):
                (v,) = _simple_path(graph, (label,), where)
                holder[v][data], holder[v][other] = holder[v][other], holder[v][data]
                touched.append(v)
            else:
                raise VerificationError(f"{where}: {shown((kind, label, other))} is no operation")
        if len(set(touched)) < len(touched):
            raise VerificationError(f"{where}: a vertex is used twice")
    for v, qubits in enumerate(holder):
        if qubits[data] == empty:
            raise VerificationError(f"at the end, vertex {shown(graph.vertices[v])} has no token")
    token_on = np.array([qubits[data] for qubits in holder], dtype=np.int64)
    check_arrival(schedule.instance, token_on, "after the last step")
