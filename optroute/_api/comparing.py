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
    """Route by swaps for depth, by reversals and by teleportation. The arguments are `route`'s.

    On a vertex barbell the Hamiltonian model joins them. It has no exact method, and runs "auto"
    in its place. `time_limit` is for each model. After Ctrl-C, the models that are left get no
    time.

    >>> compare("path:6", "diameter").advantage("teleport")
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
