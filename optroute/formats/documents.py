"""Instances and results as JSON. docs/reference/formats.md describes both."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from optroute._errors import InputError, shown
from optroute.formats.graphs.objects import graph_to_json
from optroute.formats.labels import label_to_json
from optroute.formats.text import checked_number, checked_object
from optroute.problems.graph import is_integer
from optroute.problems.result import Comparison, Progress, Result
from optroute.problems.worst_case.report import Expansion, GraphBounds

T = TypeVar("T")

FORMAT = 1
MODELS = ("swap", "reversal", "teleport")
"""Those that every comparison has."""

ENVELOPE = ("format", "problem", "name")
"""The keys that every instance may have."""
_TELLING_KEYS = {
    "targets": "route",
    "qasm": "map",
    "pairs": "paths",
    "gates": "surface",
    "cycles": "transpose",
}
_NUMBERS = ("value", "lower_bound", "upper_bound", "seconds")


def dumps(data: Mapping[str, Any]) -> str:
    """One key a line: readable at the top, and compact where the bulk is."""
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


class Codec(NamedTuple):
    """One problem's instances and solutions as JSON, and as OpenQASM where that has a meaning."""

    instance_to_json: Callable[[Any], dict[str, Any]]
    instance_from_json: Callable[[Any], Any]
    solution_to_json: Callable[[Any], dict[str, Any]]
    solution_from_json: Callable[[Any, Any], Any]
    to_qasm: Callable[..., str] | None = None
    instance_of_solution: Callable[[Any, Any], Any] | None = None
    """Reads a result's instance, if its meaning depends on the JSON form of the solution."""


def problem_in(data: Any) -> tuple[Any, Any]:
    """The problem and the model that an instance's JSON form names. Neither is checked."""
    check_format(data)
    fields = data if isinstance(data, Mapping) else {}
    told = next((problem for key, problem in _TELLING_KEYS.items() if key in fields), "route")
    return fields.get("problem", told), fields.get("model")


def instance_to_json(instance: Any, codec: Codec) -> dict[str, Any]:
    return {"format": FORMAT, "problem": instance.problem} | codec.instance_to_json(instance)


def result_to_json(result: Result[Any, Any], codec: Codec) -> dict[str, Any]:
    swaps = result.swaps_lower_bound
    return {
        "format": FORMAT,
        "status": result.status,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
        **({} if swaps is None else {"swaps_lower_bound": swaps}),
        "method": result.method,
        "bound_method": result.bound_method,
        "seconds": result.seconds,
        "interrupted": result.interrupted,
        "instance": instance_to_json(result.instance, codec),
        "solution": codec.solution_to_json(result.solution),
        "history": [list(entry) for entry in result.history],
    }


def result_from_json(data: Any, codec_for: Callable[[Any], Codec]) -> Result[Any, Any]:
    """`codec_for` takes the JSON form of the result's instance."""
    check_format(data)
    if isinstance(data, Mapping) and ("targets" in data or "problem" in data):
        raise InputError("this is an instance, not a result: it has no solution")
    if isinstance(data, Mapping) and ("worst_ratio" in data or "certificates" in data):
        raise InputError("this is a certificate, not a result: to check it, run certify again")
    if isinstance(data, Mapping) and "under_bound" in data:
        raise InputError("this is a grade, which has our own result under 'result'")
    if is_comparison(data):
        raise InputError(
            f"this is a comparison, which has a result under each of {', '.join(MODELS)}"
        )
    if is_trade_off(data):
        raise InputError(
            "this is a trade-off, which has its results under least_depth, fewest_swaps and points"
        )
    if isinstance(data, Mapping) and "spectral_gap" in data:
        raise InputError("this is a report on a graph, not a result: to check it, run bounds again")
    required = ("instance", "status", "method", "solution", *_NUMBERS)
    optional = ("format", "bound_method", "history", "interrupted", "swaps_lower_bound")
    fields = checked_object(data, "the result", required, optional)
    codec = codec_for(fields["instance"])
    if codec.instance_of_solution:
        instance = codec.instance_of_solution(fields["instance"], fields["solution"])
    else:
        instance = codec.instance_from_json(fields["instance"])
    return Result(
        instance=instance,
        status=str(fields["status"]),
        value=checked_number(fields["value"], "value"),
        lower_bound=checked_number(fields["lower_bound"], "lower_bound"),
        upper_bound=checked_number(fields["upper_bound"], "upper_bound"),
        method=typed(fields, "method", ""),
        seconds=checked_number(fields["seconds"], "seconds"),
        solution=codec.solution_from_json(fields["solution"], instance),
        bound_method=typed(fields, "bound_method", ""),
        history=_history(fields.get("history", [])),
        interrupted=typed(fields, "interrupted", False),
        swaps_lower_bound=_count(fields, "swaps_lower_bound"),
    )


def _count(fields: Mapping[str, Any], key: str) -> int | None:
    if (value := fields.get(key)) is not None and not (is_integer(value) and value >= 0):
        raise InputError(f"{key} must be a whole number, 0 or more, not {shown(value)}")
    return value


def typed(fields: Mapping[str, Any], key: str, default: T) -> T:
    if not isinstance(value := fields.get(key, default), type(default)):
        kind = "text" if default == "" else "true or false"
        raise InputError(f"{key} must be {kind}, not {shown(value)}")
    return value


def graph_bounds_to_json(report: GraphBounds) -> dict[str, Any]:
    def expansion(found: Expansion) -> dict[str, Any]:
        return vars(found) | {"exact": found.exact, "cut": [label_to_json(v) for v in found.cut]}

    return (
        {"format": FORMAT}
        | vars(report)
        | {
            "graph": graph_to_json(report.graph),
            "vertex_expansion": expansion(report.vertex_expansion),
            "edge_expansion": expansion(report.edge_expansion),
            "bounds": [dict(vars(bound)) for bound in report.bounds],
        }
    )


def comparison_to_json(comparison: Comparison, to_json: Callable[[Result], Any]) -> dict[str, Any]:
    results = {model: to_json(result) for model, result in comparison._results.items()}
    advantage = {model: list(comparison.advantage(model)) for model in results if model != "swap"}
    return {"format": FORMAT, "advantage": advantage} | results


def is_comparison(data: Any) -> bool:
    return (
        isinstance(data, Mapping) and "solution" not in data and not data.keys().isdisjoint(MODELS)
    )


def is_trade_off(data: Any) -> bool:
    keys = ("least_depth", "fewest_swaps", "points")
    return isinstance(data, Mapping) and "solution" not in data and not data.keys().isdisjoint(keys)


def _history(entries: Any) -> tuple[Progress, ...]:
    if not isinstance(entries, list) or any(
        not isinstance(e, list) or len(e) != 3 for e in entries
    ):
        raise InputError("history must be a list of [seconds, lower bound, upper bound]")
    what = "an entry of history"
    return tuple(
        Progress(
            checked_number(t, what),
            checked_number(low, what),
            None if up is None else checked_number(up, what),
        )
        for t, low, up in entries
    )


def check_format(data: Any) -> None:
    if isinstance(data, Mapping) and (
        data.get("format", FORMAT) != FORMAT or data.get("format") is True
    ):
        raise InputError(
            f"the file has format {shown(data['format'])}, and this release reads format {FORMAT}"
        )
