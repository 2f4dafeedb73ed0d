"""Certifies a method's ratio to the optimum."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, TypeAlias, cast

import numpy as np

from optroute._arrays import Ints
from optroute._errors import (
    LimitError,
    NoSolutionError,
    VerificationError,
    note_no_effect,
)
from optroute._interrupts import keeping, searching, take_signal
from optroute.columns.lookup import methods
from optroute.formats.text import FilePath
from optroute.problems.ranking import Ranking
from optroute.solve.clock import Clock
from optroute.solve.parts.workers import note_unused_workers, run_tasks
from optroute.solve.settings import AUTO_SECONDS, Settings, checked_amount, checked_settings
from optroute.studies.instances import families
from optroute.studies.instances.families import Code, Family
from optroute.studies.instances.scope import MAX_INSTANCES, Scope, whole
from optroute.studies.journal import Journal
from optroute.studies.ratios import Judge, Rated
from optroute.studies.reports import check_outputs, report
from optroute.studies.routers.contenders import Contender, contenders
from optroute.studies.study import Study

# By default a family is listed in full up to these sizes, and sampled beyond.
_LISTED_PERMUTATIONS, _LISTED, _SAMPLES = 50_000, 1_000, 100
# So much is done in this process, which also shows how long an instance takes.
_LOCAL_SECONDS, _TASK_SECONDS = 3.0, 0.5


def certify(
    graph: Any = None,
    method: Any = "heuristic",
    model: str | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    problem: str | None = None,
    samples: int | str | None = None,
    search: int = 0,
    guarantee: float | None = None,
    targets: str | None = None,
    size: int | None = None,
    instances: Any = None,
    ancillas: int | None = None,
    instance_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    commute: bool = False,
    optima: FilePath | None = None,
    summary: FilePath | None = None,
    plot: FilePath | None = None,
) -> Any:
    """Measure a method's ratio to the optimum, over a family of instances or a sample.

    A family is, for example, all permutations of a graph. The method may be one of optroute's,
    another tool's or your own. After Ctrl-C, the instances rated so far make a sample. See
    docs/guides/ground-truth.md and, for circuits, docs/guides/grading.md.

    A function of your own is called in one of these ways. It may always return a solution's JSON
    form.

    - For routing, it gets a `Graph` and a list of targets. It returns swaps or layers of swaps.
    - For mapping, it gets a `QuantumCircuit` and a `Graph`. It returns the routed circuit, or a
      pair of that and its initial layout.
    - If it takes one argument, it gets each circuit if you gave circuits, and else the instance.

    Args:
        graph: For "route" and "map", the graph, as anything that `load_graph` takes. For "paths",
            the data qubits, as "grid:RxC".
        method: The method to rate. It is a name that `methods` lists, another tool ("qiskit-0" to
            "qiskit-3", "tket", "cirq", "qmap" or "rustworkx"), a Qiskit pass manager, your own
            function, or "module:function". To rank several, give a list, a dictionary from names to
            methods, or names with commas between them.
        model: For routing, the model, as for `route`.
        objective: What to optimize, as for the function that solves the problem.
        time_limit: Seconds for the whole run, which is only a sample if the limit cuts it short. By
            default there is no limit.
        seed: The seed for the sample, and for the methods' random choices.
        problem: "route", "map", "paths" or "transpose". The default is the first of these that has
            the method.
        samples: The number of random instances to rate, or "all". The default is all of a small
            family, and else 100.
        search: The number of further instances to try near the worst one, in search of a worse one.
        guarantee: A ratio to hold the method to, in place of its stated guarantee.
        targets: For routing, a kind of `permutation` to sample.
        size: For "map", the number of CNOTs in a circuit, by default 6. For "transpose", the number
            of bits, by default 3.
        instances: Your own instances of one problem, or circuits for `graph`, in place of a family.
            They are given as for `batch`. `model`, `objective` and `ancillas` replace their own.
        ancillas: The number of ancillas, as for `route` with teleportation or for `transpose`.
        instance_limit: Seconds for each optimum, and for each answer of another tool that is given
            by name. The default is 10, or a tenth of `time_limit` if that is less.
        workers: The number of local processes. The default is two, if there are two cores. A
            function runs in the calling process, unless it is given as "module:function".
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        progress: A function that is called with the number of instances done and their total.
        commute: For "map", whether the optimum may reorder gates that commute.
        optima: A file of JSON lines that keeps the optima, so that a later run need not find them
            again.
        summary: A CSV file, which gets a row for each instance and method.
        plot: A file for a picture of those rows, as for `draw`.

    Returns:
        A `Certificate` for one method, or a `Ranking` for several.

    Raises:
        VerificationError: Your function failed or gave a wrong answer. With circuits, `summary` or
            `plot`, this is raised only if the method fails on every instance. With several methods,
            failures are only recorded.
        InputError: An argument is malformed, or a file cannot be written.
        NotApplicableError: The method does not fit the family, or an instance has a `max_depth`.
        LimitError: All instances were asked for, but the family can only be sampled.
        NoSolutionError: No instance was rated within the time limit.

    Example:
        >>> import optroute
        >>> certificate = optroute.certify("path:4", "odd-even", objective="swaps")
        >>> certificate.complete, certificate.instances, certificate.worst_ratio
        (True, 24, (1.0, 1.0))
    """
    settings = checked_settings("exact", time_limit, seed, workers, None, progress)
    entrants, several = contenders(method), _is_several(method)
    check_outputs(optima, summary, plot)
    scope = Scope(graph, model, objective, ancillas, targets, size, commute)
    if instances is None:
        family = scope.family(problem or _problem_of(entrants))
    else:
        family = scope.listed(instances, problem, (optima, summary))
    note_unused_workers(workers, scheduler)
    if _runs_here(entrants) and scheduler is None and workers not in (None, 1):
        note_no_effect("workers", 'a function runs in this process; name it as "module:function"')
    claimed = None if guarantee is None else checked_amount("the guarantee", guarantee, 0)
    seconds = checked_amount(
        "the instance limit", instance_limit, min(AUTO_SECONDS, settings.clock.limit / 10)
    )
    wants_rows = several or summary is not None or plot is not None
    tolerant = wants_rows or _is_about_circuits(family, entrants)
    judge = Judge(family, tuple(entrants), settings.seed, seconds, claimed, tolerant, bool(optima))
    rng = np.random.default_rng(settings.seed)
    codes, listed = _codes(family, samples, rng, settings.clock)
    steps = _steps_to_search(search, family, listed)

    def rate() -> None:
        with contextlib.closing(_ratings(judge, codes, settings, scheduler)) as ratings:
            for index, rated in ratings:
                study.add(index, codes[index], rated)
                if progress:
                    progress(study.count, len(codes))
        study.search(steps, rng, settings.clock)

    with keeping(), Journal(optima) if optima else contextlib.nullcontext() as journal:
        study = Study(judge, journal, wants_rows)
        interrupted = _is_interrupted(rate, study)
        if not study.count:
            raise NoSolutionError(f"no instance was rated in {settings.clock.limit:g} s")
        ranking = study.ranking(listed and study.count == len(codes), settings.clock.seconds)
        report(ranking.rows, summary, plot)
        ranking = _marked(ranking, interrupted | take_signal())
        if not (several or ranking.certificates):
            raise VerificationError(study.first_failure)
        return ranking if several else ranking.certificates[entrants[0].name]


def _is_several(method: Any) -> bool:
    return "," in method if isinstance(method, str) else isinstance(method, list | tuple | Mapping)


def _runs_here(entrants: Iterable[Contender]) -> bool:
    """A function may not survive being sent to a local process."""
    return not all(isinstance(entrant.method, str) for entrant in entrants)


def _is_about_circuits(family: Family, entrants: list[Contender]) -> bool:
    listed = family.codes if isinstance(family, families.Listed) else ()
    return any(map(family.is_a_circuit, listed)) or any(own.routes_circuits for own in entrants)


def _marked(ranking: Ranking, interrupted: bool) -> Ranking:
    own = {name: replace(c, interrupted=interrupted) for name, c in ranking.certificates.items()}
    return replace(ranking, certificates=own, interrupted=interrupted)


def _is_interrupted(rate: Callable[[], None], study: Study) -> bool:
    """Rates until that is done or a signal comes, which is raised if nothing has been rated."""
    try:
        with searching():
            rate()
    except KeyboardInterrupt:
        if not study.count:
            raise
        return True
    return False


def _problem_of(entrants: list[Contender]) -> str:
    """The first that has all of our methods among them."""
    if any(entrant.routes_circuits for entrant in entrants):
        return "map"
    problems = [[m.problem for m in methods() if m.name == e.method] for e in entrants if e.is_ours]
    first = problems[0] if problems else ["route"]
    return next((problem for problem in first if all(problem in own for own in problems)), first[0])


def _steps_to_search(search: Any, family: Family, listed: bool) -> int:
    steps = whole("search", search, 0)
    if isinstance(family, families.Listed):
        obstacle = "" if family.has_circuits_only else "the instances are your own, and no circuits"
    else:
        obstacle = "all instances are rated" * listed
    if steps and obstacle:
        note_no_effect("search", obstacle)
    return 0 if obstacle else steps


@dataclass(frozen=True)
class _Members:
    """A family's instances by their numbers, each made when it is asked for: there are millions."""

    family: Family
    numbers: Ints

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Code:
        return self.family.member(int(self.numbers[index]))


_Codes: TypeAlias = list[Code] | _Members


def _part(codes: _Codes, part: slice) -> _Codes:
    return codes[part] if isinstance(codes, list) else _Members(codes.family, codes.numbers[part])


def _codes(
    family: Family, samples: Any, rng: np.random.Generator, clock: Clock
) -> tuple[_Codes, bool]:
    """A full list is shuffled, so that any first part of it is a fair sample."""
    quick = isinstance(family, families.Permutations) and family.question.model == "swap"
    small = family.size <= (_LISTED_PERMUTATIONS if quick else _LISTED) or isinstance(
        family, families.Listed
    )
    if samples != "all" and (samples is not None or not small):
        count = _SAMPLES if samples is None else whole("samples", samples, 1)
        # Rating an instance takes longer than drawing it, so there is no time for those left out.
        drawing = takewhile(lambda i: not i or clock.seconds < clock.limit / 3, range(count))
        return [family.sample(rng) for _ in drawing], False
    if isinstance(family, families.Permutations) and family.kind:
        raise LimitError(f"the {family.describe()} can only be sampled; give a number of samples")
    if family.size > MAX_INSTANCES:
        raise LimitError(f"there are over {MAX_INSTANCES:,} {family.describe()}; take a sample")
    members = _Members(family, rng.permutation(int(family.size)))
    if isinstance(family, families.Listed):
        return [members[index] for index in range(len(members))], True
    return members, True


def _ratings(
    judge: Judge, codes: _Codes, settings: Settings, scheduler: str | None
) -> Generator[tuple[int, Rated]]:
    clock, done = settings.clock, 0
    alone = scheduler is None and (_runs_here(judge.contenders) or settings.workers == 1)
    began, local = clock.seconds, _LOCAL_SECONDS if scheduler is None else 0
    while done < len(codes) and (alone or not done or clock.seconds < began + local):
        yield done, _rate_all(judge, _part(codes, slice(done, done + 1)))[0]
        done += 1
        if clock.expired():
            return
    step = max(int(_TASK_SECONDS * done / (clock.seconds - began + 1e-9)), len(codes) // 500, 1)
    starts, alone_each = range(done, len(codes), step), _lightened(judge)
    tasks = [(alone_each, _part(codes, slice(start, start + step))) for start in starts]
    with contextlib.closing(
        run_tasks(_rate_all, tasks, settings.workers, scheduler, clock.expired)
    ) as outcomes:
        for task, ratings, error in outcomes:
            if error and not judge.tolerant:
                raise error
            count = len(judge.contenders)
            lost = [Rated([str(error)] * count, [None] * count)] * len(tasks[task][1])
            yield from enumerate(lost if error else ratings, starts[task])


def _lightened(judge: Judge) -> Judge:
    """A task has its own codes, and needs no others."""
    return (
        replace(judge, family=families.Listed(()))
        if isinstance(judge.family, families.Listed)
        else judge
    )


def _rate_all(judge: Judge, codes: _Codes) -> list[Rated]:
    return [cast(Rated, judge.rate(codes[index])) for index in range(len(codes))]
