"""The certificates of the searches for routing."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.swaps import meetings, potentials
from optroute.bounds.swaps.patterns import Patterns, build_patterns
from optroute.bounds.swaps.simple import free_potential
from optroute.checker.reading import NONE, Rejected
from optroute.checker.routing.meetings import Ways
from optroute.prove.jobs import MOST_BYTES, Attempt, Disproved, Job
from optroute.prove.refutations import REFUTATION, by_refutation
from optroute.prove.routing import plain_routing
from optroute.search.swaps.ida_star import SwapSearch
from optroute.search.swaps.pair_flows import PairFlows
from optroute.solve.lanes import Stop
from optroute.solve.swaps.branch_and_bound import PATIENCE, Node, solved_root, visited
from optroute.solve.swaps.searcher import next_group_size
from optroute.verify.claims import Json

_NODES_A_SLICE = 10_000
_UNVISITED = np.iinfo(np.int32).min


def _search_tree(job: Job, stop: Stop) -> Json | None:
    """A tree holds for one set of pattern databases, so the search starts again as they grow."""
    instance, size, nodes = plain_routing(job.problem), 0, 0
    patterns, search = build_patterns(instance, 0, stop), SwapSearch(instance, job.most)
    tree, settled = list[Ints](), False
    while not settled:
        if stop():
            return None
        if larger := next_group_size(instance, size, nodes, MOST_BYTES):
            size, patterns = larger, build_patterns(instance, larger, stop)
            tree, search = [], SwapSearch(instance, job.most)
        log = np.full(_NODES_A_SLICE, _UNVISITED, dtype=np.int32)
        settled, nodes = search.run(len(log), patterns, log), nodes + len(log)
        edges = np.maximum(log[log != _UNVISITED], NONE)
        tree.append(edges.astype(np.min_scalar_type(-len(instance.graph.ends) - 1)))
        job.files.check_room(len(tree) * tree[0].nbytes)
    if search.schedule() is not None:
        if job.problem.max_depth is None:
            raise Disproved
        return None
    return {
        "kind": "search tree",
        "most": job.most,
        "heights": free_potential(instance).tolist(),
        "patterns": _groups(job, patterns),
        "tree": job.files.array(np.concatenate(tree)) or [NONE],
    }


def _groups(job: Job, patterns: Patterns) -> list[Json]:
    found = []
    for group in range(len(patterns.offset) - 1):
        tokens = np.flatnonzero(patterns.group == group)
        table = patterns.table[patterns.offset[group] : patterns.offset[group + 1]]
        in_order = tokens[np.argsort(patterns.weight[tokens])]
        found.append({"tokens": in_order.tolist(), "table": job.files.array(table)})
    return found


def _pair_flows(job: Job, stop: Stop) -> Json | None:
    root = solved_root(potentials.Moves(plain_routing(job.problem)), stop)
    tree = _splits(job, Node(root), stop)
    return tree and {"kind": "pair flows", "most": job.most, "tree": tree}


def _splits(job: Job, node: Node, stop: Stop) -> Json | None:
    _, refuting, children = visited(node, job.most, stop)
    if refuting:
        return _leaf(job, refuting)
    if stop() or node.visits >= PATIENCE:
        return None
    if len(children) == 1:
        return _splits(job, children[0], stop)
    weights, least = (part[-1] for part in children[0].flows.conditions)
    edge, _, token = np.argwhere(weights)[0].tolist()
    split = {"edge": edge, "token": token, "weights": weights[edge, :, token].tolist()}
    first = _splits(job, children[0], stop)
    second = first and _splits(job, children[1], stop)
    return second and split | {"least": int(least), "halves": [first, second]}


def _leaf(job: Job, flows: PairFlows) -> Json:
    heights, hints, rewards = potentials.in_units(flows.potential)
    return {
        "unit": potentials.UNIT // 2,
        "heights": job.files.array(heights[..., : len(heights)]),
        "hints": job.files.array(hints[..., : len(heights)]),
        "rewards": rewards.tolist(),
    }


def _ways(job: Job, for_choices: bool, stop: Stop) -> Json:
    listed = meetings.listed_ways(plain_routing(job.problem), for_choices, stop)
    longest = 3 * job.problem.graph.n
    lengths = [[own.unlisted, own.unlisted if for_choices else last] for own, last in listed]
    certificate = {"lengths": np.minimum(lengths, longest).tolist(), "unit": meetings.SCALE}
    ways = Ways(job.problem, job.part(certificate))
    shifts = meetings.shifts(ways.first, ways.lengths, ways.meet, stop)
    return certificate | {"shifts": job.files.array(shifts)}


def _meetings(job: Job, stop: Stop) -> Json | None:
    instance = plain_routing(job.problem)
    bounds = meetings.meeting_bounds(instance, lambda: job.most, stop)
    if not any(bound > job.most for bound in bounds):
        return None
    return {"kind": "meetings", "most": job.most} | _ways(job, False, lambda: False)


def _timetables(job: Job, stop: Stop) -> Json | None:
    """The formula is a relaxation, so a model of it shows nothing."""
    with suppress(Disproved, Rejected):
        return by_refutation(job, stop, {"kind": "timetables"} | _ways(job, True, stop))
    return None


def _counted(job: Job, stop: Stop) -> Json | None:
    return by_refutation(
        job, stop, {"heights": free_potential(plain_routing(job.problem)).tolist()}
    )


def _of_swaps(suits: Callable[..., bool], job: Job) -> bool:
    return job.problem.cost == "swaps" and suits(plain_routing(job.problem))


ATTEMPTS = (
    Attempt("the tree of IDA*", _search_tree, ("search",), lambda job: job.problem.cost == "swaps"),
    Attempt("pair flows", _pair_flows, ("pair flows",), partial(_of_swaps, potentials.suits)),
    Attempt("meetings", _meetings, ("meetings",), partial(_of_swaps, meetings.suits)),
    Attempt("timetables", _timetables, ("timetables",), partial(_of_swaps, meetings.suits)),
    REFUTATION._replace(write=_counted, applies=lambda job: job.problem.max_depth is not None),
    REFUTATION._replace(applies=lambda job: job.problem.cost in ("depth", "reversal", "teleport")),
)
