"""The certificate of the search over trajectories: a ring on which it has refuted the budget."""

import math

from optroute.checker.mapping.from_swaps import price_of_readouts
from optroute.problems.mapping.skeleton import Skeleton
from optroute.prove.jobs import Job
from optroute.prove.mapping.skeletons import host_of, runs_of, skeleton_of
from optroute.search.mapping.trajectories.shares import UNIT, Shares, shares_of
from optroute.search.mapping.trajectories.tables import meetings_of, most_phases
from optroute.solve.lanes import Stop
from optroute.solve.mapping.trajectories import covers_to_try, is_layered, search_on
from optroute.verify.claims import Json


def has_layers(job: Job) -> bool:
    return is_layered(skeleton_of(job.problem))


def trajectories(job: Job, stop: Stop) -> Json | None:
    """For a problem whose cost is the SWAPs."""
    found = _refutation(skeleton_of(job.problem), None, job.bound - 1, stop)
    return found and {"kind": "trajectories"} | found


def priced_trajectories(job: Job, stop: Stop) -> Json | None:
    mapping, skeleton = job.problem, skeleton_of(job.problem)
    if not (mapping.pairs and (cheapest := min(mapping.edge_prices.tolist(), default=0))):
        return None
    shares = shares_of(skeleton, runs_of(mapping))
    cnots = math.ceil((job.bound - price_of_readouts(mapping)) / cheapest)
    found = _refutation(skeleton, shares, cnots - shares.cnots - 1, stop)
    priced = {"kind": "priced trajectories", "merging": shares.merging}
    return found and found | priced | with_shares(shares)


def with_shares(shares: Shares) -> Json:
    return {"unit": UNIT, "shares": shares.shares.tolist(), "tolls": shares.tolls.tolist()}


def _refutation(skeleton: Skeleton, shares: Shares | None, most: int, stop: Stop) -> Json | None:
    """The search goes through the lower budgets too, since it improves its ring on the way."""
    if most < 0:
        return {"most": -1}
    budget = 0
    for cover in covers_to_try(skeleton):
        search = search_on(skeleton, cover, shares, budget)
        if any(bound > most for bound in search.bounds(stop)):
            assert search.ring is not None
            return host_of(cover) | {
                "most": most,
                "phases": most_phases(skeleton),
                "ring": meetings_of(skeleton).qubits[search.ring.order].tolist(),
                "quotas": search.ring.quotas.tolist(),
            }
        budget = search.bound
    return None
