"""Reading, writing and verifying results."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from optroute._errors import InputError, shown
from optroute.bounds.report import GraphBounds
from optroute.formats import documents
from optroute.formats.graphs import graph_to_json
from optroute.formats.text import FilePath, parse_json, read_text, write_text
from optroute.problems.graph import Graph
from optroute.problems.result import Comparison, Result
from optroute.problems.routing import RoutingInstance
from optroute.verify.result import check_result


@dataclass(frozen=True)
class Verification:
    """What `verify` found to hold. `checked` is "solution": the lower bound is taken as stated."""

    result: Result
    checked: str = "solution"


def verify(result: Result | Mapping[str, Any] | FilePath) -> Verification:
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


def load_instance(
    source: RoutingInstance | Result | Mapping[str, Any] | FilePath,
) -> RoutingInstance:
    """An instance from its JSON form or file, or from those of a result."""
    if isinstance(source, RoutingInstance | Result):
        return source.instance if isinstance(source, Result) else source
    data = _document(source)
    inside = isinstance(data, Mapping) and "instance" in data
    return documents.instance_from_json(data["instance"] if inside else data)


def load_result(source: Result | Mapping[str, Any] | FilePath) -> Result:
    """A result from its JSON form or file, as it stands. `verify` checks it."""
    return source if isinstance(source, Result) else documents.result_from_json(_document(source))


def to_json(item: Result | RoutingInstance | Graph | GraphBounds | Comparison) -> dict[str, Any]:
    """The JSON form of a result, an instance or a graph, as plain dictionaries and lists."""
    if isinstance(item, Result):
        return documents.result_to_json(item)
    if isinstance(item, RoutingInstance):
        return documents.instance_to_json(item)
    if isinstance(item, Graph):
        return graph_to_json(item)
    if isinstance(item, Comparison):
        return documents.comparison_to_json(item)
    if isinstance(item, GraphBounds):
        return documents.graph_bounds_to_json(item)
    raise InputError(f"{shown(item)} is not a result, an instance or a graph")


def save(item: Result | RoutingInstance | Graph | GraphBounds | Comparison, path: FilePath) -> None:
    """Write the JSON form to a file, atomically."""
    write_text(path, documents.dumps(to_json(item)))
