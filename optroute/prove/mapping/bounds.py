"""The witnesses of the simple bounds on mapping, and the bounds that start from the SWAPs."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.mapping.conflicts import counted_conflicts
from optroute.bounds.mapping.simple import most_crowded
from optroute.checker.mapping.problem import SWAP, Mapping
from optroute.checker.mapping.simple import gap
from optroute.checker.mapping.timing import tails
from optroute.prove.jobs import Attempt, Disproved, Job, attempted
from optroute.prove.mapping import searches, trajectories
from optroute.prove.mapping.footprints import footprints, has_footprints
from optroute.prove.mapping.regions import with_a_cap
from optroute.prove.mapping.skeletons import skeleton_of
from optroute.prove.refutations import REFUTATION
from optroute.solve.lanes import Stop
from optroute.verify.claims import Json

_UNIT = 2**20


def witnesses(job: Job) -> Iterator[Json]:
    mapping, nodes = job.problem, range(len(job.problem.nodes))
    if mapping.cost == "swaps":
        yield from _of_swaps(mapping)
        return
    if mapping.cost == "price":
        yield {"kind": "gates alone"} | _with_shares(_shares(mapping, 0), 0)
    else:
        yield {"kind": "critical path"}
        times = [
            SWAP * ((gap(mapping, i) + 1) // 2) + tail for i, tail in enumerate(tails(mapping))
        ]
        yield {"kind": "late gate", "node": max(nodes, key=times.__getitem__, default=0)}
    if found := _from_swaps(job):
        certificate, counting = found
        if swaps := counting.first_that_holds(_of_swaps(counting.problem)):
            yield certificate | {"swaps": swaps}


def _of_swaps(mapping: Mapping) -> Iterator[Json]:
    skeleton = skeleton_of(mapping)
    if mapping.pairs and len(mapping.graph.edges):
        farthest = max(range(len(mapping.nodes)), key=lambda i: gap(mapping, i))
        yield {"kind": "distance", "node": farthest}
        yield {"kind": "partners", "qubits": [int(skeleton.interactions.degrees.argmax())]}
        yield {"kind": "partners", "qubits": most_crowded(skeleton)[1].tolist()}
    yield {"kind": "conflicts", "nodes": counted_conflicts(skeleton)[1].tolist()}


def _shares(mapping: Mapping, of_a_swap: int) -> Ints:
    """The greatest that the runs allow, if a SWAP has a share of so many CNOTs."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_matrix

    limits = [
        cost if with_swap < 0 else min(cost, with_swap - of_a_swap)
        for _, cost, with_swap in mapping.runs
    ]
    count = len(mapping.nodes)
    shares = _UNIT * np.array(limits[:count], dtype=np.int64)
    if longer := [run.nodes for run in mapping.runs[count:]]:
        shared, columns = np.unique(np.concatenate(longer), return_inverse=True)
        rows = csr_matrix((np.ones(len(columns)), columns, np.cumsum([0, *map(len, longer)])))
        ranges = [(None, limits[i]) for i in shared]
        best = linprog(-np.ones(len(shared)), A_ub=rows, b_ub=limits[count:], bounds=ranges).x
        shares[shared] = np.floor(_UNIT * best) - 1
    return np.where([bool(node.durations) for node in mapping.nodes], shares, 0)


def _with_shares(shares: Ints, of_a_swap: int) -> Json:
    return {"unit": _UNIT, "shares": shares.tolist(), "share_of_a_swap": _UNIT * of_a_swap}


def _from_swaps(job: Job) -> tuple[Json, Job] | None:
    """A certificate that lacks only a bound on the SWAPs, and the job of proving that."""
    mapping = job.problem
    counting = replace(job, problem=mapping.counting_swaps())
    if mapping.cost == "depth":
        spare = (job.bound - 1) * max(mapping.graph.n // 2, 1)
        spare -= sum(sum(node.durations) for node in mapping.nodes)
        return {"kind": "work"}, replace(counting, bound=spare // SWAP + 1)
    if not (cheapest := min(mapping.edge_prices.tolist(), default=0)):
        return None
    # With shares below zero no CNOT counts, so this gives the least price of the readouts.
    readouts = {"kind": "gates alone"} | _with_shares(np.full(len(mapping.nodes), -1), 0)
    cnots, options = math.ceil((job.bound - job.proven(readouts)) / cheapest), []
    for of_a_swap in range(1, SWAP + 1):
        shares = _shares(mapping, of_a_swap)
        swaps = ((cnots - 1) * _UNIT - int(shares.sum())) // (of_a_swap * _UNIT) + 1
        options.append((swaps, of_a_swap, _with_shares(shares, of_a_swap)))
    swaps, _, certificate = min(options)
    return {"kind": "priced swaps"} | certificate, replace(counting, bound=swaps)


def _by_counting(attempt: Attempt, job: Job, stop: Stop) -> Json | None:
    """A mapping with fewer SWAPs may well cost more, so finding one shows nothing."""
    with suppress(Disproved):
        if (found := _from_swaps(job)) and (swaps := attempt.write(found[1], stop)):
            return found[0] | {"swaps": swaps}
    return None


def _for_other_costs(attempt: Attempt) -> Attempt:
    """An attempt on the SWAPs. It is not what the bound of the search comes from."""
    return Attempt(
        f"{attempt.what} for the SWAPs",
        partial(_by_counting, attempt),
        tuple(method for method in attempt.methods if method != "search"),
        lambda job: job.problem.cost != "swaps" and attempt.applies(job),
    )


def _only_for(cost: str, attempt: Attempt) -> Attempt:
    return attempt._replace(applies=lambda job: job.problem.cost == cost and attempt.applies(job))


def _counted(job: Job, stop: Stop) -> Json | None:
    """For the CNOTs that the footprints start from. They make their own contact tables."""
    others = [attempt for attempt in _WITH_NO_CAP if attempt.what != "footprints"]
    return job.first_that_holds(witnesses(job)) or attempted(job, others, stop)


_DIAGRAMS = Attempt("decision diagrams", searches.decision_diagrams, ("search",))
_TRAJECTORIES = Attempt(
    "trajectories", trajectories.trajectories, ("trajectories",), trajectories.has_layers
)
_PRICED_TRAJECTORIES = _TRAJECTORIES._replace(
    what="priced trajectories", write=trajectories.priced_trajectories
)
_ON_THE_TORUS = Attempt(
    "a refutation on the torus", searches.refutation_on_the_torus, ("sat",), searches.is_roomy
)
_ON_SWAPS = (
    Attempt("suffixes", searches.suffixes, ("suffixes",), searches.has_torus),
    _TRAJECTORIES,
    _DIAGRAMS,
    # The solvers' SAT has implied clauses, without which another method may be far quicker.
    REFUTATION._replace(methods=()),
    Attempt("windows", searches.windows, ("windows",)),
)
_WITH_NO_CAP = (
    *(_only_for("swaps", attempt) for attempt in _ON_SWAPS),
    _only_for("depth", _ON_THE_TORUS),
    _only_for("depth", REFUTATION),
    _only_for("price", _DIAGRAMS),
    _only_for("price", _PRICED_TRAJECTORIES),
    Attempt("footprints", partial(footprints, _counted), ("footprints",), has_footprints),
    *map(_for_other_costs, _ON_SWAPS),
)
ATTEMPTS = with_a_cap(witnesses, _WITH_NO_CAP)
