"""Runs the method under test: one of ours, or the user's own function."""

import contextlib
import math
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache, reduce
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from optroute._api.solving import solve_instance
from optroute._errors import (
    InputError,
    NotApplicableError,
    OptrouteError,
    VerificationError,
    in_one_line,
    shown,
)
from optroute._extras import required
from optroute.columns.lookup import column_of, method_of
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.router import Router, fit_components
from optroute.problems.graph import Graph, as_pair
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import Schedule
from optroute.problems.swaps import SwapSchedule
from optroute.solve.methods import Method
from optroute.solve.routing import FittedMethod
from optroute.solve.settings import checked_settings

_UNTIMED = checked_settings("heuristic", None, 0)
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_IMPORT_MACHINERY = import_module.__code__.co_filename
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class Answer(NamedTuple):
    """A verified solution. `method` is None for a user's, and `router` unless it was fitted."""

    value: float
    solution: Any
    method: Method | None = None
    router: Router | None = None
    finished: bool = False


def rustworkx_router(
    graph: Graph, targets: Sequence[Hashable | None], trials: int = 4, seed: int = 0
) -> list[tuple[Hashable, Hashable]]:
    """rustworkx's token swapper, as a router for `certify`."""
    rustworkx = required("rustworkx", "qiskit", "this router")
    theirs, labels = rustworkx.PyGraph(), graph.vertices
    theirs.add_nodes_from(labels)
    theirs.add_edges_from_no_data(list(map(tuple, graph._plain.ends.tolist())))
    mapping = {v: graph._index[target] for v, target in enumerate(targets) if target is not None}
    return [
        (labels[u], labels[v])
        for u, v in rustworkx.graph_token_swapper(theirs, mapping, trials, seed)
    ]


def users_function(method: Any) -> Callable[..., Any] | None:
    """None for one of our methods. A module is also looked for in the current folder."""
    if callable(method) or method == "rustworkx":
        return method if callable(method) else rustworkx_router
    if not isinstance(method, str) or ":" not in method:
        return None
    module, _, name = method.rpartition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        with contextlib.redirect_stdout(sys.stderr):
            found = reduce(getattr, name.split("."), import_module(module.removesuffix(".py")))
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {shown(method)}: {_located(error)}") from error
    if not callable(found):
        raise InputError(f"{shown(method)} is not a function")
    return found


def _located(error: BaseException) -> str:
    return in_one_line(error) + _users_line(error)


def _users_line(error: BaseException) -> str:
    """Where it was raised: the last line that is neither ours nor, if possible, a library's."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((_PACKAGE, "<frozen", _IMPORT_MACHINERY))
    ]
    own = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)] or frames
    if not own:
        return ""
    last = own[-1]
    place = f"{last.filename}, line {last.lineno}, in {last.name}"
    return f" ({place}: {last.line})" if last.line else f" ({place})"


def answer(method: Any, instance: Any, seed: int, seconds: float) -> Answer:
    if function := users_function(method):
        if function is rustworkx_router and getattr(instance, "model", None) != "swap":
            raise NotApplicableError("rustworkx's token swapper routes in the swap model only")
        return _users_answer(function, instance)
    column = column_of(instance)
    chosen = method_of(column, method)
    if isinstance(chosen, FittedMethod) and (
        router := _fitted(chosen, instance._plain.graph, seed)
    ):
        ledger: Any = column.ledger(instance._plain, _UNTIMED)
        found = router.route(instance._plain.goal)
        found = ledger.from_swaps(found) if chosen.model == "swap" else found
        solution = column.solution(instance, ledger.ranked(found)[0])
        return Answer(_replayed(instance, solution), solution, chosen, router, finished=True)
    limit = None if chosen.kind == "polynomial" else seconds
    result = solve_instance(instance, method=method, seed=seed, workers=1, time_limit=limit)
    if result.interrupted:
        raise KeyboardInterrupt
    finished = limit is None or result.seconds < limit
    return Answer(result.value, result.solution, chosen, finished=finished)


@lru_cache(maxsize=4)
def _fitted(method: FittedMethod, graph: PlainGraph, seed: int) -> Router | None:
    """Fitting a router takes far longer than using it."""
    return fit_components(method.fit, graph, seed)


def _replayed(instance: Any, solution: Any) -> float:
    return column_of(instance).verifier.replay(instance, solution)


def _users_answer(function: Callable[..., Any], instance: Any) -> Answer:
    routing = instance.problem == "route"
    about = (
        f"on the targets {shown(list(instance.targets))}" if routing else f"on {shown(instance)}"
    )
    try:
        with contextlib.redirect_stdout(sys.stderr):  # Standard output is for the certificate.
            given = (
                function(instance.graph, list(instance.targets)) if routing else function(instance)
            )
            given = given if isinstance(given, Mapping) or not routing else list(given)
    except KeyboardInterrupt:
        raise
    except OptrouteError as error:
        raise type(error)(f"{error}{_users_line(error)}") from error
    except BaseException as error:
        raise VerificationError(f"the router failed {about}: {_located(error)}") from error
    try:
        solution = _solution(given, instance)
        return Answer(_replayed(instance, solution), solution)
    except (InputError, VerificationError) as error:
        raise VerificationError(f"the router's answer {about} is wrong: {error}") from None


def _solution(given: Any, instance: Any) -> Any:
    if isinstance(given, Schedule) or hasattr(given, "initial_layout"):
        return given
    if isinstance(given, Mapping) or getattr(instance, "model", None) != "swap":
        return column_of(instance).codec.solution_from_json(given, instance)
    given = [item.tolist() if isinstance(item, np.ndarray) else item for item in given]
    return (
        _layered(instance, given)
        if all(_is_swap(instance.graph, x) for x in given)
        else SwapSchedule(given)
    )


def _is_swap(graph: Graph, item: Any) -> bool:
    return (
        isinstance(item, Sequence)
        and len(item) == 2
        and all(graph._position(end) is not None or not isinstance(end, Sequence) for end in item)
    )


def _layered(instance: RoutingInstance, swaps: list[Any]) -> SwapSchedule:
    """Every swap, as early as those before it allow."""
    layers: list[list[Any]] = []
    ready: dict[int | None, int] = {}
    for swap in map(as_pair, swaps):
        ends = list(map(instance.graph._position, swap))
        layer = max(ready.get(end, 0) for end in ends)
        ready |= dict.fromkeys(ends, layer + 1)
        layers += [[]] * (layer == len(layers))
        layers[layer].append(swap)
    return SwapSchedule(layers)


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
