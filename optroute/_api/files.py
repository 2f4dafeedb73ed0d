"""Reading and writing instances, results and reports."""

import json
import os
from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

from optroute._errors import InputError, shown, without_notes
from optroute.columns.lookup import column_named, column_of
from optroute.formats import documents
from optroute.formats import library as shipped
from optroute.formats.certificates import certificate_from_json, certificate_to_json
from optroute.formats.graphs.objects import graph_to_json
from optroute.formats.mapping.grades import grade_to_json
from optroute.formats.rankings import is_ranking, ranking_from_json, ranking_to_json
from optroute.formats.text import FilePath, parse_json, read_text, write_text
from optroute.formats.trade_offs import trade_off_to_json
from optroute.graphs.timing import KINDS_OF_TIMES
from optroute.problems.certificate import Certificate
from optroute.problems.grade import Grade
from optroute.problems.graph import Graph
from optroute.problems.ranking import Ranking
from optroute.problems.result import Comparison, Result
from optroute.problems.trade_off import TradeOff
from optroute.problems.worst_case.report import GraphBounds

T = TypeVar("T")


def document_of(source: Any) -> Any:
    if not isinstance(source, str | os.PathLike):
        return source
    if (name := os.fspath(source)).startswith(shipped.PREFIX):
        return shipped.document(name.removeprefix(shipped.PREFIX))
    return parse_json(read_text(source), source)


def _codec_for(data: Any) -> documents.Codec:
    return column_named(*documents.problem_in(data)).codec


def _instance_from_json(data: Any) -> Any:
    return _codec_for(data).instance_from_json(data)


def is_instance(item: object) -> bool:
    return hasattr(item, "_maximizing")


def is_stored(source: object) -> bool:
    """Whether an argument that may be a circuit is an instance, a result or a file of one."""
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        return name.lower().endswith(".json") or name.startswith(shipped.PREFIX)
    return is_instance(source) or isinstance(source, Result | Mapping)


def load_instance(source: Any) -> Any:
    """Read an instance of any problem.

    An instance is a problem's input, without a solution. docs/reference/formats.md describes the
    files.

    Args:
        source: An instance or a result, or the JSON form or file of either. A name from `library`
            works too. For a certificate's JSON form or file, its witness is read.

    Returns:
        A `RoutingInstance`, `MappingInstance`, `PathsInstance`, `SurfaceInstance`,
        `TransposeInstance` or `WorstCaseInstance`.

    Raises:
        InputError: The source cannot be read, or holds no valid instance.
        LimitError: The file or the instance is too large.

    Example:
        >>> import optroute
        >>> optroute.load_instance({"graph": "path:3", "targets": [2, 1, 0]}).targets
        (2, 1, 0)
    """
    if isinstance(source, Result) or is_instance(source):
        return getattr(source, "instance", source)
    data = document_of(source)
    for holder in ("result", "instance", "witness"):
        if isinstance(data, Mapping) and holder in data:
            data = _with_limit_of(data, data[holder])
    return _instance_from_json(data)


def _with_limit_of(holder: Mapping[str, Any], held: Any) -> Any:
    """A list of cases may state `max_depth` beside the instance, which must not be passed over."""
    if (limit := holder.get("max_depth")) is None or not isinstance(held, Mapping):
        return held
    if held.get("max_depth") not in (None, limit):
        raise InputError(
            f"max_depth is {shown(held['max_depth'])} in the instance and {shown(limit)} beside it"
        )
    return {**held, "max_depth": limit}


def instance_of(kind: type[T], source: Any) -> T:
    """As `load_instance`, for one problem."""
    instance = load_instance(source)
    if not isinstance(instance, kind):
        wanted = vars(kind)["problem"]
        raise InputError(f"this instance is for {instance.problem!r}, not for {wanted!r}")
    return instance


def load_result(source: Result[Any, Any] | Mapping[str, Any] | FilePath) -> Result[Any, Any]:
    """Read a result as it was stored. This does not check it, as `verify` does.

    Args:
        source: A result's JSON form or file, or a name from `library`. A `Result` is returned as it
            is.

    Returns:
        A `Result`.

    Raises:
        InputError: The source cannot be read, or holds no result.
        LimitError: The file or its instance is too large.

    Example:
        >>> import optroute
        >>> optroute.load_result("library:route/falcon27/depth/0").status
        'optimal'
    """
    if isinstance(source, Result):
        return source
    with without_notes():  # They were given when the instance was solved.
        return documents.result_from_json(document_of(source), _codec_for)


def load_certificate(source: Mapping[str, Any] | FilePath) -> Certificate:
    """Read what `certify` returned for one method.

    Args:
        source: The certificate's JSON form or file.

    Returns:
        A `Certificate`.

    Raises:
        InputError: The source cannot be read, or holds no certificate. For a ranking of several
            methods, use `load_ranking`.

    Example:
        >>> import optroute
        >>> optroute.save(optroute.certify("path:3", "odd-even"), "certificate.json")
        >>> optroute.load_certificate("certificate.json").instances
        6
    """
    if is_ranking(data := document_of(source)):
        raise InputError("this is a ranking of several methods, which `load_ranking` reads")
    with without_notes():
        return certificate_from_json(data, _instance_from_json)


def load_ranking(source: Mapping[str, Any] | FilePath) -> Ranking:
    """Read what `certify` returned for several methods.

    Args:
        source: The ranking's JSON form or file.

    Returns:
        A `Ranking`.

    Raises:
        InputError: The source cannot be read, or holds no ranking.

    Example:
        >>> import optroute
        >>> optroute.save(optroute.certify("path:3", ["odd-even", "greedy"]), "ranking.json")
        >>> sorted(optroute.load_ranking("ranking.json").certificates)
        ['greedy', 'odd-even']
    """
    with without_notes():
        certificate = partial(certificate_from_json, instance_from_json=_instance_from_json)
        return ranking_from_json(document_of(source), certificate)


def library(prefix: str = "") -> list[str]:
    """List the solved instances that ship with optroute.

    docs/guides/library.md says what they are.

    Args:
        prefix: Only names that begin with this are listed. Write it without "library:".

    Returns:
        The names, each with ``library:`` in front. Such a name can stand wherever the file of an
        instance or a result can.

    Example:
        >>> import optroute
        >>> optroute.library("route/falcon27/depth")[0]
        'library:route/falcon27/depth/0'
    """
    return [shipped.PREFIX + name for name in shipped.names() if name.startswith(prefix)]


def to_json(item: Any) -> dict[str, Any]:
    """Convert a result, an instance, a graph or a report to its JSON form.

    docs/reference/formats.md describes each form.

    Args:
        item: An instance of any problem, or a `Result`, `Graph`, `Grade`, `Certificate`, `Ranking`,
            `Comparison`, `TradeOff` or `GraphBounds`.

    Returns:
        A dictionary that `json.dumps` can write. A vertex label that JSON has no form for becomes
        text.

    Raises:
        InputError: The item is none of those.

    Example:
        >>> import optroute
        >>> optroute.to_json(optroute.load_graph("path:2"))
        {'name': 'path:2', 'vertices': 2, 'edges': [[0, 1]]}
    """
    if isinstance(item, Result):
        return documents.result_to_json(item, column_of(item.instance).codec)
    if is_instance(item):
        return documents.instance_to_json(item, column_of(item).codec)
    if isinstance(item, Graph):
        return graph_to_json(item)
    if isinstance(item, Certificate):
        return certificate_to_json(item, to_json)
    if isinstance(item, Ranking):
        return ranking_to_json(item, to_json)
    if isinstance(item, Grade):
        return grade_to_json(item, to_json)
    if isinstance(item, Comparison):
        return documents.comparison_to_json(item, to_json)
    if isinstance(item, TradeOff):
        return trade_off_to_json(item, to_json)
    if isinstance(item, GraphBounds):
        return documents.graph_bounds_to_json(item)
    raise InputError(f"{shown(item)} is not a result, an instance or a graph")


def same_instance(first: Any, second: Any) -> bool:
    """Whether two JSON forms of instances are equal, as far as a solution can tell."""
    return content_of(first) == content_of(second)


def content_of(document: Any) -> str:
    """The JSON form of an instance as text, without what its graph has that cannot matter."""
    if isinstance(document.get("graph"), Mapping):
        unused = ("native", *(() if document.get("idling") else KINDS_OF_TIMES))
        graph = {key: value for key, value in document["graph"].items() if key not in unused}
        document = {**document, "graph": graph | {"name": ""}}
    return json.dumps(document, sort_keys=True)


def save(item: Any, path: FilePath) -> None:
    """Write a result, an instance, a graph or a report to a JSON file.

    The file is replaced in one step, so it has either its old content or all of the new.

    Args:
        item: Anything that `to_json` takes.
        path: The file to write.

    Raises:
        InputError: The item has no JSON form, or the file cannot be written.

    Example:
        >>> import optroute
        >>> optroute.save(optroute.route("path:3", [2, 1, 0]), "result.json")
        >>> optroute.load_result("result.json").value
        3
    """
    write_text(path, documents.dumps(to_json(item)))
