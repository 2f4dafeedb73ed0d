"""Routing instances, and each model's `solution`, as JSON."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from optroute._errors import InputError
from optroute.formats.codecs import ENVELOPE
from optroute.formats.graph_objects import graph_from_json, graph_to_json, labels_to_json
from optroute.formats.labels import from_json, label_to_json
from optroute.formats.text import checked_list, checked_object
from optroute.problems.arrays import FREE
from optroute.problems.result import Solution
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule
from optroute.problems.teleportation import TeleportSchedule


def instance_to_json(instance: RoutingInstance) -> dict[str, Any]:
    labels = labels_to_json(instance.graph)
    return {
        "graph": graph_to_json(instance.graph),
        "targets": [None if goal == FREE else labels[goal] for goal in instance._goal.tolist()],
        "model": instance.model,
        "objective": instance.objective,
    } | ({"ancillas": instance.ancillas} if instance.ancillas else {})


def instance_from_json(data: Any) -> RoutingInstance:
    optional = (*ENVELOPE, "model", "objective", "ancillas")
    fields = checked_object(data, "the instance", ("graph", "targets"), optional)
    if isinstance(fields["targets"], Mapping):
        raise InputError("in a file, targets is a list with an entry for each vertex")
    return RoutingInstance(
        graph_from_json(fields["graph"]),
        from_json(fields["targets"]),
        fields.get("model", "swap"),
        fields.get("objective"),
        fields.get("ancillas"),
    )


def solution_to_json(solution: Solution) -> dict[str, Any]:
    if isinstance(solution, SwapSchedule):
        labels = [label_to_json(label) for label in solution._labels]
        swaps = [[labels[u], labels[v]] for u, v in solution._ends.tolist()]
        return {"layers": [swaps[begin:end] for begin, end in pairwise(solution._starts.tolist())]}
    if isinstance(solution, ReversalSchedule):
        reversals = [{"path": label_to_json(p), "start": start} for p, start in solution.reversals]
        return {"reversals": reversals, "tight_time": solution.tight_time}
    return {"rounds": label_to_json(solution.rounds)}


def solution_from_json(data: Any, instance: RoutingInstance) -> Solution:
    model = instance.model
    if model == "reversal":
        # The tighter time follows from the reversals, so it is worked out again.
        entries = checked_object(data, "the solution", ("reversals",), ("tight_time",))["reversals"]
        found = [
            checked_object(entry, "a reversal", ("path", "start"))
            for entry in checked_list(entries)
        ]
        return ReversalSchedule((from_json(entry["path"]), entry["start"]) for entry in found)
    key = "layers" if model == "swap" else "rounds"
    steps = from_json(
        [
            checked_list(step)
            for step in checked_list(checked_object(data, "the solution", (key,))[key])
        ]
    )
    return SwapSchedule(steps) if model == "swap" else TeleportSchedule(steps)
