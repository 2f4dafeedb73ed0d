"""Writes a whole proof into an empty folder, and has the checker confirm each certificate."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from optroute._errors import LimitError, NoSolutionError, SolverError, VerificationError
from optroute.checker.reading import Part, Rejected
from optroute.encodings.solvers import sat
from optroute.prove import paths, routing, surface, swaps, transposition, worst_cases
from optroute.prove.jobs import Attempt, Disproved, Files, Job, attempted
from optroute.prove.mapping import bounds as mapping
from optroute.prove.refutations import REFUTATION
from optroute.solve.clock import Clock
from optroute.verify.claims import SIMPLE, Case, Claim, Json, checker

WRITERS: dict[str, tuple[Callable[[Job], Iterable[Json]], Iterable[Attempt]]] = {
    "route": (routing.witnesses, swaps.ATTEMPTS),
    "worst-case": (worst_cases.witnesses, worst_cases.ATTEMPTS),
    "map": (mapping.witnesses, mapping.ATTEMPTS),
    "paths": (paths.witnesses, paths.ATTEMPTS),
    "surface": (
        surface.witnesses,
        [REFUTATION._replace(applies=lambda job: not job.problem.dense)],
    ),
    "transpose": (transposition.witnesses, [REFUTATION]),
}


def write_claims(
    cases: list[Case], method: str, folder: Path, clock: Clock, report: Callable[[str], None]
) -> tuple[str, list[Json]]:
    """The proof's kind and its claims, for the first case that can be proven."""
    files = Files(folder)

    def job_for(claim: Claim) -> Job:
        name = claim.problem["problem"]
        problem = checker().PROBLEMS[name](Part(claim.problem, folder))
        return Job(name, problem, claim.bound, method, files, clock, report, sat.SOLVERS[0])

    for case in cases:
        found = []
        for claim in case.claims:
            if not (certified := _certified(job_for(claim), case)):
                break
            found.append(certified)
        else:
            claims = [
                claim._asdict() | {"certificate": certificate}
                for claim, (_, certificate) in zip(case.claims, found, strict=True)
            ]
            return next((kind for kind, _ in found if kind != SIMPLE), SIMPLE), claims
    raise NoSolutionError(
        f"no method with a certificate reaches the bound from {method or 'this file'}"
    )


def _certified(job: Job, case: Case) -> tuple[str, Json | None] | None:
    if job.bound <= 0 and job.name != "worst-case":
        return SIMPLE, None
    witnesses, attempts = WRITERS[job.name]
    job.report("the simple bounds")
    if witness := job.first_that_holds(w for w in witnesses(job) if case.kind in (None, w["kind"])):
        return SIMPLE, witness
    try:
        certificate = None if case.kind else _searched(job, attempts)
    except (Disproved, LimitError) as error:
        if not case.exact:
            return None
        if isinstance(error, LimitError):
            raise
        found = "a harder permutation" if job.name == "worst-case" else "a better solution"
        raise VerificationError(f"the bound is wrong: there is {found}") from None
    return (certificate.get("swaps", certificate)["kind"], certificate) if certificate else None


def _searched(job: Job, attempts: Iterable[Attempt]) -> Json | None:
    """A SAT solver's refutation is at times cut short, and then the next solver is asked."""
    for solver in sat.SOLVERS:
        if not (certificate := attempted(replace(job, solver=solver), attempts, job.clock.expired)):
            return None
        job.report("the check of the certificate")
        try:
            if (proven := job.proven(certificate)) >= job.bound:
                return certificate
            reason = f"it proves only {proven}"
        except Rejected as error:
            reason = str(error)
        if ".drat" not in str(certificate):
            break
    raise SolverError(f"the checker rejects our own certificate ({reason}); please report this")
