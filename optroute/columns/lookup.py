"""Finds a problem's record, which is imported when it is first needed, and its methods."""

from importlib import import_module
from typing import Any

from optroute._errors import NotApplicableError, unknown
from optroute.columns.record import Column
from optroute.solve.methods import Method, Runnable

_MODELS = {
    "swap": "swaps",
    "reversal": "reversals",
    "teleport": "teleportation",
    "hamiltonian": "hamiltonian",
}
_PROBLEMS = {
    "route": "swaps",
    "map": "mapping",
    "paths": "paths",
    "surface": "surface",
    "transpose": "transposition",
    "worst-case": "worst_case",
}


def _loaded(name: str) -> Column:
    column: Column = import_module(f"optroute.columns.{name}").COLUMN
    return column


def column_named(problem: Any, model: Any = None) -> Column:
    """An unknown model is left to the instance to refuse."""
    if not isinstance(problem, str) or problem not in _PROBLEMS:
        raise unknown("problem", problem, _PROBLEMS)
    return _loaded(_MODELS.get(str(model), "swaps") if problem == "route" else _PROBLEMS[problem])


def column_of(instance: Any) -> Column:
    return column_named(instance.problem, getattr(instance, "model", None))


def problems_with_exact_models() -> list[str]:
    return [problem for problem in _PROBLEMS if column_named(problem).bounds]


def methods() -> list[Method]:
    """List the methods that the argument `method` accepts, for every problem.

    docs/reference/methods.md has the same list as a table.

    Returns:
        A `Method` for each. A name such as "auto" appears once for each problem and model that has
        it.

    Example:
        >>> import optroute
        >>> [method.name for method in optroute.methods() if method.problem == "surface"]
        ['auto', 'heuristic', 'exact', 'space-time', 'critical-first', 'edpc', 'swap']
    """
    names = dict.fromkeys([*_MODELS.values(), *_PROBLEMS.values()])
    return [method.description() for name in names for method in _loaded(name).methods.values()]


def method_of(column: Column, name: object) -> Runnable:
    if isinstance(name, str) and (found := column.methods.get(name) or column.borrowed.get(name)):
        return found
    problem, model = column.methods["auto"].problem, column.methods["auto"].model
    own = [method for method in methods() if method.problem == problem]
    if other := next((method for method in own if method.name == name), None):
        raise NotApplicableError(f"method {name!r} is for the {other.model} model, not {model}")
    if other := next((method for method in methods() if method.name == name), None):
        raise NotApplicableError(f"method {name!r} is for {other.problem}, not for {problem}")
    names = dict.fromkeys(method.name for method in own)
    raise unknown("method", name, names, "`optroute methods` lists the names")
