"""Routing by swaps where every vertex has ancillas to hide a token in."""

from typing import Any

from optroute._api.routing import as_instance, unlimited_instance
from optroute._api.verifying import verify
from optroute._errors import InputError
from optroute.heuristics.teleportation.ancillas import Step, route_sparsely, simulate_round
from optroute.problems.result import Result
from optroute.problems.routing import RoutingInstance, Targets
from optroute.problems.teleportation import AncillaSchedule, TeleportSchedule
from optroute.solve.settings import checked_seed
from optroute.verify.teleportation import replay_with_ancillas


def route_with_ancillas(
    graph: Any, targets: Targets | str | None = None, seed: int = 0
) -> AncillaSchedule:
    """Route a permutation by swaps, on a graph where tokens can wait in ancillas.

    This is the sparse routing of Devulapalli et al., "Quantum Routing with Teleportation", Theorem
    3.5. If k tokens must move on a graph of radius r, the depth is at most 4r + 7k, with 2 ancillas
    at each vertex. See docs/guides/teleportation.md.

    Args:
        graph: The coupling graph, as anything that `load_graph` takes.
        targets: Where each token must end, as for `route`. Leave it out if `graph` is a
            `RoutingInstance` or its file.
        seed: The seed for the permutation, if `targets` names a kind.

    Returns:
        An `AncillaSchedule` that has been checked by replaying it. It comes with no lower bound.

    Raises:
        InputError: An argument is malformed, or a token cannot reach its target.
        NotApplicableError: The instance has a `max_depth`.
        LimitError: The graph is too large.

    Example:
        >>> import optroute
        >>> optroute.route_with_ancillas("path:3", [2, 1, 0]).ancillas
        2
    """
    given = unlimited_instance(graph, targets, checked_seed(seed), "routing with ancillas")
    instance = as_instance(given, None, "swap", None, None, seed)
    return _checked(instance, route_sparsely(instance._plain.graph, instance._plain.goal))


def simulate_teleportation(result: Result) -> AncillaSchedule:
    """Turn a teleportation schedule into one that uses only swaps and ancillas.

    On a graph of n vertices, each round of teleportation takes depth O(sqrt(n) + diameter). This is
    Lemma 6.3 of Devulapalli et al., "Quantum Routing with Teleportation".

    Args:
        result: A result of `route` in the model "teleport".

    Returns:
        An `AncillaSchedule` for the same targets, which has been checked by replaying it.

    Raises:
        InputError: The result is not in the model "teleport".
        VerificationError: The result does not pass `verify`.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", [2, 1, 0], model="teleport")
        >>> optroute.simulate_teleportation(result).instance.targets
        (2, 1, 0)
    """
    checked = verify(result).result
    graph, solution = checked.instance.graph, checked.solution
    if not isinstance(solution, TeleportSchedule):
        raise InputError("only a result in the teleport model can be simulated")
    rounds = [[[graph._index[v] for v in path] for path in paths] for paths in solution.rounds]
    instance = RoutingInstance(graph, checked.instance.targets)
    steps = [step for paths in rounds for step in simulate_round(graph._plain, paths)]
    return _checked(instance, steps)


def _checked(instance: RoutingInstance, steps: list[Step]) -> AncillaSchedule:
    labels = instance.graph.vertices
    slots = [slot for kind, swaps in steps if kind == "ancillas" for _, slot in swaps]
    schedule = AncillaSchedule(
        instance=instance,
        ancillas=max(slots, default=-1) + 1,
        steps=tuple(
            (kind, tuple((labels[u], labels[v] if kind == "edges" else v) for u, v in swaps))
            for kind, swaps in steps
            if swaps
        ),
    )
    replay_with_ancillas(schedule)
    return schedule
