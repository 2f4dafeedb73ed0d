"""`optroute methods`, `optroute graphs` and `optroute library`."""

import json
from typing import Annotated

from typer import Argument

import optroute
from optroute._errors import InputError, shown
from optroute._streams import say
from optroute.cli import options
from optroute.cli.output import number, table


def methods(as_json: options.AsJson = False) -> None:
    """List the methods, each with its problem, source and guarantee.

    \b
    Example:
      optroute methods --json
    """
    found = optroute.methods()
    if as_json:
        public = [{k: v for k, v in vars(m).items() if not k.startswith("_")} for m in found]
        say(json.dumps(public, indent=2))
        return
    for method in found:
        objectives = ", ".join(method.objectives)
        scope = (
            f"({method.model}: {objectives}) on {method.graphs}"
            if method.model
            else f"({objectives})"
        )
        say(
            f"{method.name:18} {method.problem} {scope}\n"
            f"{'':18} guarantee: {method.guarantee}\n"
            f"{'':18} source: {method.source}"
        )


def graphs(as_json: options.AsJson = False) -> None:
    """List the graph families and devices that --graph takes by name.

    \b
    Example:
      optroute graphs
    """
    found = optroute.graphs()
    if as_json:
        say(json.dumps([vars(graph) for graph in found], indent=2))
    else:
        say(table([(graph.name, graph.description) for graph in found]))


def library(
    prefix: Annotated[str, Argument(metavar="[PREFIX]", help="Only names that start so.")] = "",
    as_json: options.AsJson = False,
) -> None:
    """List the solved instances that ship with optroute. Each name can stand for a file.

    \b
    Examples:
      optroute library route/falcon27
      optroute verify library:route/falcon27/depth/0
    """
    from optroute._api.files import document_of

    columns = ("status", "value", "lower_bound", "upper_bound")
    found = {name: document_of(name) for name in optroute.library(prefix.removeprefix("library:"))}
    if not found:
        raise InputError(f"no name in the library starts like {shown(prefix)}")
    rows = [{"name": name} | {key: data[key] for key in columns} for name, data in found.items()]
    if as_json:
        say(json.dumps(rows, indent=2))
    else:
        cells = [[x if isinstance(x, str) else number(x) for x in row.values()] for row in rows]
        say(table([("name", *columns), *cells]))
