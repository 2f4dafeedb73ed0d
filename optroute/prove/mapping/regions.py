"""The certificates of bounds that hold only under a cap on spare qubits."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from optroute._errors import LimitError
from optroute.checker.mapping.regions import regions_of
from optroute.checker.reading import Rejected
from optroute.problems.mapping.cost_model import DEPTH
from optroute.problems.mapping.skeleton import Skeleton
from optroute.prove.jobs import MOST_BYTES, Attempt, Disproved, Job, attempted
from optroute.prove.mapping.skeletons import runs_of, skeleton_of
from optroute.prove.refutations import by_refutation
from optroute.search.mapping.regions.listing import Allowance, TooMany
from optroute.search.mapping.regions.params import REGIONS
from optroute.search.mapping.regions.search import Circuit, Limits, ShapeSearch, Stopped, suits
from optroute.search.mapping.regions.shapes import Shape, shapes_of
from optroute.solve.lanes import Stop
from optroute.solve.mapping.region_search import METHOD
from optroute.verify.claims import Json

Witnesses = Callable[[Job], Iterable[Json]]


def with_a_cap(witnesses: Witnesses, attempts: Sequence[Attempt]) -> tuple[Attempt, ...]:
    """The attempts for any problem, from those for one with no cap."""
    each = partial(_each_region, witnesses, attempts)
    return (
        Attempt("the search by regions", _search, (METHOD,), _suits),
        Attempt("each region", each, (METHOD,), lambda job: job.problem.is_capped),
        *(own._replace(write=partial(_uncapped, own)) for own in attempts),
    )


def _uncapped(attempt: Attempt, job: Job, stop: Stop) -> Json | None:
    """A bound for no cap holds under any. A cheaper mapping may break it, and so shows nothing."""
    if not job.problem.is_capped or attempt.write is by_refutation:  # A formula has the cap.
        return attempt.write(job, stop)
    with suppress(Disproved):
        return attempt.write(job, stop)
    return None


def _capped(job: Job) -> Skeleton:
    skeleton = replace(skeleton_of(job.problem), spare=job.problem.spare)
    return replace(skeleton, model=DEPTH) if job.problem.cost == "depth" else skeleton


def _suits(job: Job) -> bool:
    return job.problem.is_capped and suits(_capped(job))


def _shapes(skeleton: Skeleton, stop: Stop) -> list[Shape]:
    try:
        return shapes_of(skeleton, Allowance(REGIONS.most_listed, stop))
    except TooMany:
        raise Stopped if stop() else LimitError("there are too many regions") from None


def _search(job: Job, stop: Stop) -> Json | None:
    """The checker searches by itself. Our search comes first since it is quicker, and can stop."""
    skeleton, limits = _capped(job), Limits(MOST_BYTES, lambda: job.bound, lambda _: stop())
    with suppress(Stopped):
        circuit = Circuit(skeleton, limits, runs=runs_of(job.problem))
        for shape in _shapes(skeleton, stop):
            (search := ShapeSearch(circuit, shape)).survey(limits)
            if any(search.plans(limits)):
                raise Disproved
            if search.bound < job.bound:
                return None
        return {"kind": "region search", "bound": job.bound}
    return None


def _each_region(
    witnesses: Witnesses, attempts: Sequence[Attempt], job: Job, stop: Stop
) -> Json | None:
    try:
        _shapes(_capped(job), stop)  # The checker's own list cannot be stopped.
        regions = regions_of(job.problem)
    except Stopped:
        return None
    except Rejected as error:
        raise LimitError(str(error)) from None
    found = []
    for region in regions:
        method = "search" if job.problem.cost == "price" else ""
        own = replace(job, problem=region.problem(job.problem), method=method)
        certificate = None if stop() else own.first_that_holds(witnesses(own))
        if not (certificate := certificate or attempted(own, attempts, stop)):
            return None
        found.append(certificate)
    return {"kind": "regions", "regions": found}
