"""A fault in a search makes it refute the optimum. The checker must reject what it writes."""

from dataclasses import replace

import numpy as np
import pytest

import optroute
from optroute._arrays import frozen
from optroute.bounds import paths as path_bounds
from optroute.bounds.swaps import meetings, potentials
from optroute.checker.reading import Rejected
from optroute.encodings.solvers import sat
from optroute.prove import proofs, swaps
from optroute.prove.mapping import searches
from optroute.search.mapping import windows
from optroute.search.mapping.russian_doll import partial_layouts
from optroute.search.swaps import ida_star_steps
from optroute.search.worst_case import all_permutations
from optroute.verify.claims import Case, Claim
from tests.checker.test_damage import SAMPLES, sample
from tests.claims import job_for, written


def changing(owner, name, change):
    """A fault that changes what a function returns."""

    def put_in(monkeypatch):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: change(function(*a, **k)))

    return put_in


def overstated(found):
    return replace(found, table=np.where(found.table > 0, 100, 0).astype(np.int8))


def with_patterns_at_once(monkeypatch):
    monkeypatch.setattr(swaps, "next_group_size", lambda _, size, *__: 3 * (not size))
    changing(swaps, "build_patterns", overstated)(monkeypatch)


def twice_as_long(found):
    return found._replace(paths=[path + path for path in found.paths])


def with_a_wrong_clause(monkeypatch):
    """The solver is told that the formula's last variables are true, and not that it is wrong."""
    loaded = sat.loaded

    def faulty(name, formula, give_up, **options):
        last = max(np.abs(block).max() for block in formula.blocks)
        formula.blocks.append(np.arange(2, last + 1)[:, None])
        return loaded(name, formula, give_up, **options)

    monkeypatch.setattr(sat, "loaded", faulty)


def one_lower(found):
    table = found.table
    return found._replace(table=np.maximum(table - (table == table.max()), 0).astype(np.int8))


def dearer_swaps(device):
    return device._replace(
        swap_cost=device.swap_cost + 3, step_cost=device.step_cost + 3, price=2 * device.price
    )


FAULTS = {
    "jams count too much": (
        "route search tree",
        changing(ida_star_steps, "Board", lambda board: board._replace(least_waste=9)),
    ),
    "pattern databases overstate": ("route search tree", with_patterns_at_once),
    "a potential's bound is rounded up": (
        "route pair flows",
        lambda monkeypatch: [
            changing(potentials, "least_swaps", lambda bound: bound + 2)(monkeypatch),
            monkeypatch.setattr("optroute.solve.swaps.branch_and_bound._SHORTFALL", -2),
        ],
    ),
    "ways never meet": ("route meetings", changing(meetings, "_meetings", np.zeros_like)),
    "paths are too long": ("route meetings", changing(meetings, "ways_of", twice_as_long)),
    "diagrams overcharge": (
        "map decision diagrams",
        changing(searches, "priced_graph_of", dearer_swaps),
    ),
    "diagrams overstate the settling": (
        "map decision diagrams",
        changing(searches, "priced_graph_of", lambda d: d._replace(settling=d.settling + 10**5)),
    ),
    "the torus misses a kind of edge": (
        "map decision diagrams on a torus",
        changing(searches, "priced_graph_of", lambda d: d._replace(openings=d.openings[:0])),
    ),
    "suffixes overstate gaps": (
        "map suffixes",
        changing(
            partial_layouts,
            "rules_of",
            lambda r: r._replace(device=r.device._replace(hops=frozen(r.device.hops**2))),
        ),
    ),
    "windows overlap unseen": (
        "map windows",
        changing(windows._Cells, "of", lambda cells: cells[:1]),
    ),
    "prices prove too much": ("paths prices", changing(path_bounds, "_bound", lambda b: b + 1)),
    "a hardest permutation is missed": (
        "worst-case schedules",
        changing(all_permutations, "optima", one_lower),
    ),
} | {
    f"SAT has a wrong clause for {name}": (name, with_a_wrong_clause)
    for name in SAMPLES
    if "refutation" in name or "timetables" in name
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_checker_catches_the_false_bound(fault, monkeypatch):
    name, put_in = FAULTS[fault]
    problem, bound, *_ = sample(name)
    if name in ("route meetings", "map windows"):  # These need not reach the optimum.
        exact = "the tree of IDA*" if name.startswith("route") else "decision diagrams"
        bound = next(b for b in range(bound, 99) if not proves(problem, b + 1, exact))
    put_in(monkeypatch)
    with job_for(problem, bound + 1) as job:
        certificate = written(job, SAMPLES[name][1])
        assert certificate, "the fault has no effect"
        with pytest.raises(Rejected):
            if job.proven(certificate) <= bound:
                raise Rejected


def proves(problem, bound, what):
    with job_for(problem, bound) as job:
        return written(job, what)


def test_no_proof_is_handed_out_then(monkeypatch):
    problem, bound, *_ = sample("route search tree")
    FAULTS["jams count too much"][1](monkeypatch)
    with job_for(problem, 0) as job, pytest.raises(optroute.SolverError, match="checker rejects"):
        case = Case([Claim(problem, bound + 1)])
        proofs.write_claims([case], "search", job.files.folder, job.clock, job.report)
