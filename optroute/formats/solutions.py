"""Each model's `solution` as JSON."""

from itertools import pairwise
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats.labels import from_json, label_to_json
from optroute.formats.text import checked_object
from optroute.problems.result import Solution
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.schedule import SwapSchedule
from optroute.problems.teleportation import TeleportSchedule


def solution_to_json(solution: Solution) -> dict[str, Any]:
    if isinstance(solution, SwapSchedule):
        labels = [label_to_json(label) for label in solution._labels]
        swaps = [[labels[u], labels[v]] for u, v in solution._ends.tolist()]
        return {"layers": [swaps[begin:end] for begin, end in pairwise(solution._starts.tolist())]}
    if isinstance(solution, ReversalSchedule):
        reversals = [{"path": label_to_json(p), "start": start} for p, start in solution.reversals]
        return {"reversals": reversals, "tight_time": solution.tight_time}
    return {"rounds": label_to_json(solution.rounds)}


def solution_from_json(data: Any, model: str) -> Solution:
    if model == "reversal":
        # The tighter time follows from the reversals, so it is worked out again.
        entries = checked_object(data, "the solution", ("reversals",), ("tight_time",))["reversals"]
        found = [
            checked_object(entry, "a reversal", ("path", "start")) for entry in _listed(entries)
        ]
        return ReversalSchedule((from_json(entry["path"]), entry["start"]) for entry in found)
    key = "layers" if model == "swap" else "rounds"
    steps = from_json(
        [_listed(step) for step in _listed(checked_object(data, "the solution", (key,))[key])]
    )
    return SwapSchedule(steps) if model == "swap" else TeleportSchedule(steps)


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"the solution has {shown(value)} where a list belongs")
    return list(value)
