"""The certificate of the search by footprints. The checker searches anew, so it is short."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from optroute._errors import LimitError
from optroute.checker.mapping.footprints.cases import counting_cnots, loose
from optroute.prove.jobs import MOST_BYTES, Disproved, Files, Job
from optroute.prove.mapping.skeletons import host_of, runs_of, skeleton_of
from optroute.prove.mapping.trajectories import with_shares
from optroute.search.mapping.diagram.search import Limits
from optroute.search.mapping.footprints.circuit import has_one_footprint
from optroute.search.mapping.footprints.search import Footprints
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import cover_of
from optroute.verify.claims import Json

Certify = Callable[[Job, Stop], Json | None]
"""Tries every witness and every attempt."""
_FIRST_TURN, _GROWTH = 1.0, 4


def has_footprints(job: Job) -> bool:
    if job.problem.cost != "price" or not has_one_footprint(skeleton := skeleton_of(job.problem)):
        return False
    return skeleton.model.calibrated or cover_of(skeleton.graph) is not None


def footprints(certify: Certify, job: Job, stop: Stop) -> Json | None:
    """With calibration, the search and the count of CNOTs take turns, which get ever longer."""
    skeleton, symmetries = skeleton_of(job.problem), None
    if cover := None if skeleton.model.calibrated else cover_of(skeleton.graph):
        skeleton, symmetries = replace(skeleton, graph=cover.torus.graph), cover.torus.symmetries
    limits = Limits(MOST_BYTES, lambda: job.bound, stop)
    search = Footprints(skeleton, runs_of(job.problem), limits, symmetries)
    count, turn = _Count(certify, job, is_needed=cover is None), _FIRST_TURN
    while not _reaches(search, job.bound, over := job.clock.allowing(turn, stop)):
        if stop() or search.has_found_a_plan or not (over() or count.may_rise):
            return None
        count.climb(search.cases.cnots, job.clock.allowing(turn, stop))
        search.cases.given_cnots(count.proven)
        turn *= _GROWTH
    certificate = {"kind": "footprints", "bound": job.bound} | host_of(cover)
    certificate |= {"size": search.cases.size, "cap": search.cases.cap}
    if search.searches:
        certificate |= {"loads": True, "contacts": search.searches.has_contacts}
    else:
        certificate |= with_shares(search.shares)
    if count.proven < max(search.cases.cnots, 1):
        return certificate
    cnots = count.certificate(stop)
    return cnots and certificate | {"cnots": cnots}


def _reaches(search: Footprints, bound: int, stop: Stop) -> bool:
    """A cheaper plan ends the search. It shows nothing, since it is for a looser problem."""
    outcomes = search.outcomes(lambda: stop() or search.has_found_a_plan or search.is_blocked)
    return any(found >= bound for found, _ in outcomes)


class _Count:
    """Seeks the most CNOTs that can be certified. Its trials leave no file in the proof."""

    def __init__(self, certify: Certify, job: Job, is_needed: bool) -> None:
        self._certify, self.proven, self.may_rise = certify, 0, is_needed
        self._job = replace(job, problem=counting_cnots(loose(job.problem)), method="")

    def climb(self, known: int, stop: Stop) -> None:
        """Its steps double while they hold. One that fails is followed by the least."""
        step = 1
        while self.may_rise and not stop():
            if self._holds(cnots := max(self.proven, known) + step, stop):
                self.proven, step = cnots, 2 * step
            else:
                self.may_rise, step = step > 1 or stop(), 1

    def _holds(self, cnots: int, stop: Stop) -> bool:
        with tempfile.TemporaryDirectory(dir=self._job.files.folder) as folder:
            trial = replace(self._job, bound=cnots, files=Files(Path(folder)))
            try:
                return bool(self._certify(trial, stop))
            except (Disproved, LimitError):
                return False

    def certificate(self, stop: Stop) -> Json | None:
        return self._certify(replace(self._job, bound=self.proven), stop)
