"""Writes and checks single certificates in this process."""

import json
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

from pysat.formula import CNF
from pysat.solvers import Solver

from optroute.checker.reading import Part, Rejected
from optroute.prove import proofs
from optroute.prove.jobs import Disproved, Files, Job
from optroute.solve.clock import Clock
from optroute.verify.claims import cases_of, checker


def problem_of(instance):
    """The plain problem, of the first form if there are several."""
    result = SimpleNamespace(instance=instance, lower_bound=0, upper_bound=0, status="optimal")
    return next(cases_of(result)).claims[0].problem


@contextmanager
def job_for(problem, bound, method=""):
    with tempfile.TemporaryDirectory() as name:
        read = checker().PROBLEMS[problem["problem"]](Part(problem, Path(name)))
        files, clock = Files(Path(name)), Clock(20)
        yield Job(problem["problem"], read, bound, method, files, clock, lambda _: None, "glucose3")


def witnessed(job):
    """The kind and the bound of each witness that the checker takes."""
    found = []
    for witness in proofs.WRITERS[job.name][0](job):
        with suppress(Rejected):
            found.append((witness["kind"], job.proven(witness)))
    return found


def attempts(job):
    return {a.what: a for a in proofs.WRITERS[job.name][1] if a.applies(job)}


def written(job, what):
    """None if the attempt gives up, or finds that the bound is wrong."""
    with suppress(Disproved):
        return attempts(job)[what].write(job, job.clock.expired)
    return None


def raised(certificate, by=1):
    """The certificate as it would be for a bound that is so much higher."""
    found = json.loads(json.dumps(certificate))
    for part in (found, found.get("swaps", {})):
        part |= {name: part[name] + by for name in ("most", "bound") if name in part}
    return found


def accepts(problem, bound, certificate, folder):
    (folder / "proof.json").write_text(
        json.dumps(
            {
                "revision": 2,
                "claims": [{"problem": problem, "bound": bound, "certificate": certificate}],
            }
        )
    )
    try:
        checker().confirmed(folder)
    except Rejected:
        return False
    return True


def assert_tight(problem, optimum, complete=(), skipped=()):
    """No certificate passes the optimum, and those of the `complete` attempts reach it."""
    with job_for(problem, optimum + 1) as job:
        assert all(bound <= optimum for _, bound in witnessed(job))
        for what in attempts(job).keys() - set(skipped):
            assert written(job, what) is None, what
    with job_for(problem, optimum) as job:
        for what in attempts(job).keys() - set(skipped) if job.most >= 0 else ():
            if certificate := written(job, what):
                assert job.proven(certificate) == optimum, what
                assert not accepts(problem, optimum + 1, raised(certificate), job.files.folder)
            else:
                assert what not in complete, what


def is_satisfiable(formula):
    with Solver(bootstrap_with=CNF(from_string=formula.dimacs())) as solver:
        return solver.solve()
