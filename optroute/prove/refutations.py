"""Has a SAT solver refute one of the checker's formulas."""

from collections.abc import Callable

import numpy as np

from optroute._errors import LimitError
from optroute.checker import formulas
from optroute.encodings.formula import Formula
from optroute.encodings.solvers import sat
from optroute.prove.jobs import Attempt, Disproved, Job
from optroute.solve.lanes import Stop
from optroute.verify.claims import Json, checker


def refuted(job: Job, build: Callable[[], formulas.Formula], stop: Stop) -> Json | None:
    """The files of the formula and of its refutation. Raises `Disproved` if it has a model."""
    try:
        formula = build()
        refutation = sat.refutation(_in_blocks(formula), job.solver, stop)
    except formulas.TooLarge as error:
        raise LimitError(str(error)) from None
    except sat.Undecided:
        return None
    if refutation is None:
        raise Disproved
    return {
        "formula": job.files.text("formula", ".cnf", formula.dimacs()),
        "refutation": job.files.text("refutation", ".drat", refutation),
    }


def _in_blocks(formula: formulas.Formula) -> Formula:
    literals, blocks = np.array(formula.literals, dtype=np.int32), Formula()
    ends = np.flatnonzero(literals == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    blocks.blocks = [
        literals[ends[lengths == length, None] + np.arange(-length, 0)]
        for length in np.unique(lengths)
    ]
    return blocks


def by_refutation(job: Job, stop: Stop, certificate: Json | None = None) -> Json | None:
    """`certificate` has whatever else the formula depends on."""
    certificate = {"kind": "refutation", "most": job.most} | (certificate or {})
    encoding = checker().ENCODINGS[job.name, certificate["kind"]]
    files = refuted(job, lambda: encoding(job.problem, job.most, job.part(certificate)), stop)
    return files and certificate | files


REFUTATION = Attempt("a refutation by SAT", by_refutation, ("sat", "cpsat", "mip", "space-time"))
