"""One permutation in every model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._api.routing import as_instance, route, unlimited_instance
from optroute._errors import InputError, shown
from optroute._interrupts import keeping, take_signal
from optroute.graphs.shapes import as_barbell
from optroute.problems.result import Comparison, Result
from optroute.problems.routing import Targets
from optroute.solve.settings import checked_seed

_STRATEGIES = ("auto", "heuristic", "exact")


def compare(
    graph: Any,
    targets: Targets | str | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    ancillas: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Route one permutation in every model, to see what each model gains over swaps.

    The models are swaps (for the least depth), reversals and teleportation. On a vertex barbell,
    Hamiltonian routing joins them. After Ctrl-C, each model that is left gives only its first
    answer. For the arguments that all solving functions share, see docs/reference/results.md.

    Args:
        graph: The coupling graph, as anything that `load_graph` takes.
        targets: Where each token must end, as for `route`. Leave it out if `graph` is a
            `RoutingInstance` or its file.
        method: "auto", "heuristic" or "exact". Hamiltonian routing has no exact method, and runs
            "auto" in its place.
        time_limit: Seconds of wall-clock time for each model. The default is 10 for "auto", and no
            limit for other methods.
        seed: The seed for random choices, and for the permutation if `targets` names a kind.
        ancillas: For teleportation, the number of ancillas at each vertex. The default is 6.
        workers: The number of cores to use. The default is two, if there are two.

    Returns:
        A `Comparison`, which has a `Result` for each model.

    Raises:
        InputError: An argument is malformed, or a token cannot reach its target.
        NotApplicableError: The instance has a `max_depth`.
        LimitError: The input, or the exact model that the method needs, is too large.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> comparison = optroute.compare("path:6", "diameter")
        >>> comparison.swap.value, comparison.teleport.value
        (5, 1)
        >>> comparison.advantage("teleport")
        (5.0, 5.0)
    """
    if method not in _STRATEGIES:
        raise InputError(f"a comparison takes {', '.join(_STRATEGIES)}, not {shown(method)}")
    given = unlimited_instance(graph, targets, checked_seed(seed), "a comparison")
    instance = as_instance(given, None, "teleport", None, ancillas, seed)
    models = ["swap", "reversal", "teleport"]
    if as_barbell(instance._plain.graph):
        models.append("hamiltonian")

    def routed(model: str, hurried: bool) -> Result:
        own = "auto" if (model, method) == ("hamiltonian", "exact") else method
        own, seconds = ("heuristic", 0) if hurried else (own, time_limit)
        return route(instance, None, model, None, own, seconds, seed, workers=workers)

    with keeping():
        return Comparison(**_in_turn(models, routed))


def _in_turn(models: list[str], routed: Callable[[str, bool], Result]) -> dict[str, Result]:
    """A signal costs no model's result, even if it comes before the next has a schedule."""
    results: dict[str, Result] = {}
    for model in models:
        try:
            results[model] = routed(model, any(own.interrupted for own in results.values()))
        except KeyboardInterrupt:
            if not results or not take_signal():
                raise
            results[model] = replace(routed(model, True), interrupted=True)
    return results
