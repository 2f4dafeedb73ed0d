"""`optroute worst-case`."""

from functools import partial
from typing import Annotated, Any

from typer import Option

import optroute
from optroute._errors import printable
from optroute.cli import options
from optroute.cli.output import found_by, number, solve_and_deliver, table, verdict

_MOST_SHOWN = 10


@options.with_shared_options()
def worst_case(
    shared: options.Shared,
    graph: options.RequiredGraph,
    graph_format: options.GraphFormat = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="swap (default), reversal or teleport.")
    ] = None,
    objective: options.RoutingObjective = None,
    ancillas: options.Ancillas = None,
    proof: options.Proof = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find a graph's hardest permutation: its routing number or routing size.

    \b
    Examples:
      optroute worst-case --graph cycle:7
      optroute worst-case --graph grid:3x3 --objective swaps
    """
    solve_and_deliver(
        partial(
            optroute.worst_case,
            options.in_format(graph, graph_format),
            model,
            objective,
            ancillas=ancillas,
            scheduler=scheduler,
        ),
        shared,
        "worst case",
        _summary,
        options.Destinations(proof=proof),
    )


def _summary(result: Any) -> str:
    found = result.solution
    lines = [f"worst {verdict(result)}", f"its schedule is {found_by(result)}"]
    lines.append(f"hardest targets found: {','.join(map(printable, found.targets))}")
    if found.distribution is None:
        return "\n".join([*lines, "The search was not complete, so there is no mean."])
    counts = [(number(value), count) for value, count in found.distribution]
    header = (result.instance.objective, "permutations")
    lines += [f"mean {number(found.mean)}", table([header, *counts])]
    if found.hardest:
        more = f" The first {_MOST_SHOWN}, of those that -o FILE or --json lists:" * (
            found.orbits > _MOST_SHOWN
        )
        hardest = "1 is" if found.orbits == 1 else f"{found.orbits:,} are"
        lines.append(f"Up to symmetry and inversion, {hardest} hardest.{more}")
        lines += [
            f"  {','.join(map(printable, targets))}" for targets in found.hardest[:_MOST_SHOWN]
        ]
    return "\n".join(lines)
