"""`optroute methods` and `optroute graphs`."""

import json

import optroute
from optroute.cli import options
from optroute.cli.output import table


def methods(as_json: options.AsJson = False) -> None:
    """List the methods, each with its problem, source and guarantee."""
    found = optroute.methods()
    if as_json:
        public = [{k: v for k, v in vars(m).items() if not k.startswith("_")} for m in found]
        print(json.dumps(public, indent=2))
        return
    for method in found:
        objectives = ", ".join(method.objectives)
        scope = (
            f"({method.model}: {objectives}) on {method.graphs}"
            if method.model
            else f"({objectives})"
        )
        print(
            f"{method.name:18} {method.problem} {scope}\n"
            f"{'':18} guarantee: {method.guarantee}\n"
            f"{'':18} source: {method.source}"
        )


def graphs(as_json: options.AsJson = False) -> None:
    """List the graph families and devices that --graph takes by name."""
    found = optroute.graphs()
    if as_json:
        print(json.dumps([vars(graph) for graph in found], indent=2))
    else:
        print(table([(graph.name, graph.description) for graph in found]))
