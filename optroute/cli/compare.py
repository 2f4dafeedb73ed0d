"""`optroute compare`."""

from typing import TYPE_CHECKING

import optroute
from optroute.cli import options
from optroute.cli.output import deliver, number, table, verdict

if TYPE_CHECKING:
    from optroute.problems.result import Comparison


def compare(
    instance: options.Instance = None,
    graph: options.Graph = None,
    targets: options.Targets = None,
    ancillas: options.Ancillas = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Route one permutation in all three models.

    The time limit is for each model.

    \b
    Example:
      optroute compare --graph wheel:9 --targets wheel:2
    """
    from optroute.formats.text import check_writable

    source = options.instance_or_graph(instance, graph, targets)
    if output:
        check_writable(output)
    found = optroute.compare(
        source, targets, method, time_limit, seed, ancillas=ancillas, workers=workers
    )
    deliver(found, _summary, output, as_json)


def _summary(comparison: "Comparison") -> str:

    rows = [("model", "result", "advantage over swaps")]
    for model, result in vars(comparison).items():
        advantage = " to ".join(dict.fromkeys(map(number, comparison.advantage(model))))
        rows.append((model, verdict(result), advantage))
    return table(rows)
