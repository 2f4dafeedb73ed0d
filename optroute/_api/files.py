"""Reading, writing and verifying results."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from optroute._errors import InputError, shown
from optroute.bounds.report import GraphBounds
from optroute.formats import documents
from optroute.formats.graphs import graph_to_json
from optroute.formats.text import FilePath, parse_json, read_text, write_text
from optroute.problems.graph import Graph
from optroute.problems.result import Comparison, Result
from optroute.verify.result import check_result

T = TypeVar("T")


@dataclass(frozen=True)
class Verification:
    """What `verify` found to hold. `checked` is "solution": the lower bound is taken as stated."""

    result: Result[Any, Any]
    checked: str = "solution"


def verify(result: Result[Any, Any] | Mapping[str, Any] | FilePath) -> Verification:
    """Replay a result, its JSON form or its file.

    Raises:
        VerificationError: The solution or its numbers are wrong. The message names the step.
    """
    loaded = load_result(result)
    check_result(loaded)
    return Verification(loaded)


def _document(source: Any) -> Any:
    if isinstance(source, str | os.PathLike):
        return parse_json(read_text(source), source)
    return source


def is_instance(item: object) -> bool:
    return hasattr(item, "_maximizing")


def is_stored(source: object) -> bool:
    """Whether an argument that may be a circuit is an instance, a result or a file of one."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).lower().endswith(".json")
    return is_instance(source) or isinstance(source, Result | Mapping)


def load_instance(source: Any) -> Any:
    """An instance of any problem from its JSON form or file, or from a result or its file."""
    if isinstance(source, Result) or is_instance(source):
        return getattr(source, "instance", source)
    data = _document(source)
    inside = isinstance(data, Mapping) and "instance" in data
    return documents.instance_from_json(data["instance"] if inside else data)


def instance_of(kind: type[T], source: Any) -> T:
    """As `load_instance`, for one problem."""
    instance = load_instance(source)
    if not isinstance(instance, kind):
        wanted = vars(kind)["problem"]
        raise InputError(f"this instance is for {instance.problem!r}, not for {wanted!r}")
    return instance


def load_result(source: Result[Any, Any] | Mapping[str, Any] | FilePath) -> Result[Any, Any]:
    """A result from its JSON form or file, as it stands. `verify` checks it."""
    return source if isinstance(source, Result) else documents.result_from_json(_document(source))


def to_json(item: Any) -> dict[str, Any]:
    """The JSON form of a result, an instance, a graph or a report, as dictionaries and lists."""
    if isinstance(item, Result):
        return documents.result_to_json(item)
    if is_instance(item):
        return documents.instance_to_json(item)
    if isinstance(item, Graph):
        return graph_to_json(item)
    if isinstance(item, Comparison):
        return documents.comparison_to_json(item)
    if isinstance(item, GraphBounds):
        return documents.graph_bounds_to_json(item)
    raise InputError(f"{shown(item)} is not a result, an instance or a graph")


def save(item: Any, path: FilePath) -> None:
    """Write the JSON form to a file, atomically."""
    write_text(path, documents.dumps(to_json(item)))
