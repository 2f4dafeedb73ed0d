"""Runs the method under test: one of ours, another tool's, or the user's own."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import count
from typing import Any, NamedTuple

from optroute._api.solving import solve_instance
from optroute._api.starts import as_solution
from optroute._errors import InputError, NotApplicableError, VerificationError, shown, unknown
from optroute._extras import required
from optroute.columns.lookup import column_of, method_of, methods
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.router import Router, fit_components
from optroute.problems.graph import Graph
from optroute.problems.result import Result
from optroute.solve.clock import Clock
from optroute.solve.methods import Method
from optroute.solve.routing import FittedMethod
from optroute.solve.settings import checked_settings
from optroute.studies.routers.circuit_routers import ROUTERS, NamedRouter
from optroute.studies.routers.users_code import is_pass_manager, loaded, required_arguments, running

_UNTIMED = checked_settings("heuristic", None, 0)


class Answer(NamedTuple):
    """A checked answer. `method` is None unless it is ours, and `router` unless it was fitted.

    `solution` is None for a circuit that is outside our model, as one with merged gates is.
    """

    value: float
    solution: Any
    seconds: float
    method: Method | None = None
    router: Router | None = None
    finished: bool = False
    checked: str = ""


def rustworkx_router(
    graph: Graph, targets: Sequence[Hashable | None], trials: int = 4, seed: int = 0
) -> list[tuple[Hashable, Hashable]]:
    """Route a permutation with rustworkx's token swapper.

    This has the form of a router that `certify` takes. It needs the extra "qiskit".

    Args:
        graph: The coupling graph, as a `Graph`.
        targets: The target of each vertex's token, in the order of `graph.vertices`. None lets a
            token end anywhere.
        trials: The number of random trials, of which rustworkx keeps the best.
        seed: The seed for random choices.

    Returns:
        The swaps in order, each as a pair of vertices. They have not been checked.

    Raises:
        InputError: rustworkx is not installed.

    Example:
        >>> import optroute
        >>> optroute.rustworkx_router(optroute.load_graph("path:3"), [2, None, None])
        [(0, 1), (1, 2)]
    """
    rustworkx = required("rustworkx", "qiskit", "this router")
    theirs, labels = rustworkx.PyGraph(), graph.vertices
    theirs.add_nodes_from(labels)
    theirs.add_edges_from_no_data(list(map(tuple, graph._plain.ends.tolist())))
    mapping = {v: graph._index[target] for v, target in enumerate(targets) if target is not None}
    return [
        (labels[u], labels[v])
        for u, v in rustworkx.graph_token_swapper(theirs, mapping, trials, seed)
    ]


class Contender(NamedTuple):
    """`method` is a name, "module:function", a function or a Qiskit pass manager."""

    name: str
    method: Any

    @property
    def is_ours(self) -> bool:
        named = isinstance(self.method, str) and ":" not in self.method
        return named and self.method not in (*ROUTERS, "rustworkx")

    @property
    def routes_circuits(self) -> bool:
        return is_pass_manager(self.method) or self.library is not None

    @property
    def library(self) -> NamedRouter | None:
        return ROUTERS.get(self.method) if isinstance(self.method, str) else None


def contenders(given: Any) -> list[Contender]:
    """From one method, names with commas between them, a list, or methods by their names."""
    if isinstance(given, Mapping):
        found = [Contender(str(name), method) for name, method in given.items()]
    else:
        several = isinstance(given, Iterable) and not (callable(given) or is_pass_manager(given))
        listed = given.split(",") if isinstance(given, str) else given if several else [given]
        found = []
        for method in listed:
            if not (isinstance(method, str) and any(own.method == method for own in found)):
                found.append(Contender(_fresh_name(method, found), method))
    if not found:
        raise InputError("give a method")
    for contender in found:
        _check(contender)
    return found


def _fresh_name(method: Any, others: list[Contender]) -> str:
    name = method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)
    names = (name if k == 1 else f"{name}-{k}" for k in count(1))
    return next(own for own in names if all(own != other.name for other in others))


def _check(contender: Contender) -> None:
    """Raises if there is no such method, or its library is missing."""
    method, known = contender.method, dict.fromkeys(method.name for method in methods())
    if contender.library:
        contender.library.checked_version()
    elif not (users_function(method) or (isinstance(method, str) and method in known)):
        hint = f"`optroute methods` lists ours, and the others are {', '.join(ROUTERS)}, rustworkx"
        raise unknown("method", method, [*known, *ROUTERS, "rustworkx"], hint)


def users_function(method: Any) -> Callable[..., Any] | None:
    """None for a method that has only a name."""
    if method == "rustworkx":
        return rustworkx_router
    found = loaded(method) if isinstance(method, str) and ":" in method else method
    if is_pass_manager(found):
        return partial(_run_passes, found)
    if found is not method and not callable(found):
        raise InputError(f"{shown(method)} is not a function")
    return found if callable(found) else None


def _run_passes(manager: Any, circuit: Any, _: Graph) -> Any:
    return manager.run(circuit)


def answer(
    contender: Contender, instance: Any, seed: int, seconds: float, given_circuit: bool = False
) -> Answer:
    """With `given_circuit` a function of one argument gets the circuit, and else the instance."""
    function = users_function(contender.method)
    if function is rustworkx_router and getattr(instance, "model", None) != "swap":
        raise NotApplicableError("rustworkx's token swapper routes in the swap model only")
    if contender.routes_circuits and instance.problem != "map":
        raise NotApplicableError(
            f"{contender.name} maps circuits, and is not for {instance.problem}"
        )
    if library := contender.library:
        (given, layout), took = library.run(_circuit(instance), instance, seed, seconds)
        return _checked(given, layout, instance, took)
    if function:
        arguments, clock = _arguments(function, instance, given_circuit), Clock()
        with running(f"the router failed{_about(instance)}"):
            given = function(*arguments)
            lazy = instance.problem == "route" and not isinstance(given, Mapping | Result)
            given = list(given) if lazy else given
        return _checked(getattr(given, "solution", given), None, instance, clock.seconds)
    return _our_answer(contender.method, instance, seed, seconds)


def _our_answer(method: str, instance: Any, seed: int, seconds: float) -> Answer:
    column, began = column_of(instance), Clock()
    chosen = method_of(column, method)
    if isinstance(chosen, FittedMethod) and (
        router := _fitted(chosen, instance._plain.graph, seed)
    ):
        ledger: Any = column.ledger(instance._plain, _UNTIMED)
        found = router.route(instance._plain.goal)
        found = ledger.from_swaps(found) if chosen.model == "swap" else found
        solution = column.solution(instance, ledger.ranked(found)[0])
        return Answer(_replayed(instance, solution), solution, began.seconds, chosen, router, True)
    limit = None if chosen.kind == "polynomial" else seconds
    result = solve_instance(instance, method=method, seed=seed, workers=1, time_limit=limit)
    if result.interrupted:
        raise KeyboardInterrupt
    finished = limit is None or result.seconds < limit
    return Answer(result.value, result.solution, result.seconds, chosen, finished=finished)


@lru_cache(maxsize=4)
def _fitted(method: FittedMethod, graph: PlainGraph, seed: int) -> Router | None:
    """Fitting a router takes far longer than using it."""
    return fit_components(method.fit, graph, seed)


def _replayed(instance: Any, solution: Any) -> float:
    return column_of(instance).verifier.replay(instance, solution)


def _circuit(instance: Any) -> Any:
    from optroute.formats.mapping.writing import to_qiskit

    return to_qiskit(instance._original)


def _arguments(function: Callable[..., Any], instance: Any, given_circuit: bool) -> tuple[Any, ...]:
    if instance.problem == "route":
        return instance.graph, list(instance.targets)
    if instance.problem == "map" and required_arguments(function) == 2:
        return _circuit(instance), instance.graph
    return (_circuit(instance) if given_circuit else instance,)


def _about(instance: Any) -> str:
    """A circuit is named by its row."""
    if instance.problem == "route":
        return f" on the targets {shown(list(instance.targets))}"
    return "" if instance.problem == "map" else f" on {shown(instance)}"


def _checked(given: Any, layout: list[int] | None, instance: Any, seconds: float) -> Answer:
    try:
        return _priced(given, layout, instance, seconds)
    except (InputError, VerificationError) as error:
        raise VerificationError(
            f"the router's answer{_about(instance)} is wrong: {error}"
        ) from None


def _priced(given: Any, layout: list[int] | None, instance: Any, seconds: float) -> Answer:
    if instance.problem != "map" or isinstance(given, Mapping):
        solution = as_solution(given, instance)
        checked = "replay" * (instance.problem == "map")
        return Answer(_replayed(instance, solution), solution, seconds, checked=checked)
    from optroute.grading.assessing import assessed_as_an_answer

    found = assessed_as_an_answer(instance, given, layout)
    return Answer(found.value, found.solution, seconds, checked=found.finding.checked)


def keeps_guarantee(found: Answer, instance: Any, optimum: float) -> bool | None:
    """Were this the optimum. None if there is no promise that can be checked."""
    if found.method is None:
        return None
    name, objective = found.method.name, instance.objective
    if objective in found.method.optimal_for:
        better = optimum - found.value if instance._maximizing else found.value - optimum
        return better < 1e-9 if found.finished else None
    if found.router and objective == "depth" and found.router.worst_depth < math.inf:
        return found.value <= found.router.worst_depth
    if instance.problem == "transpose":
        n, count = instance.qubits, len(instance._plain.transpositions)
        if name == "even" and n >= 4:
            return bool(found.solution.counts["ccx"] <= (count // 2 + 1) * max(4 * n - 14, 3))
        most = {"conjugation": 2 * n - 5, "theorem-3a": 12 * n - 36, "theorem-3b": 4 * n - 6}
        return (
            found.solution.counts["ccx"] <= count * most[name] if name in most and n >= 4 else None
        )
    if (name, objective) == ("token-swapping", "swaps"):
        return found.value <= 4 * optimum
    if (name, objective) == ("ladder", "rounds"):
        return found.value <= 1
    if (name, objective) == ("colouring", "rounds") and not instance.vertex_disjoint:
        return bool(found.value < max(instance.rows // 2 + instance.cols // 2, 1))
    if (name, objective) == ("iterated-maximum", "rounds") and found.finished:
        return found.value <= optimum * (1 + math.log(max(len(instance.pairs), 1)))
    return None
