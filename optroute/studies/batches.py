"""Many instances by many methods."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from optroute._api.files import load_instance, to_json
from optroute._api.mapping import map_circuit
from optroute._api.solving import solve_instance
from optroute._errors import OptrouteError, note_no_effect, without_notes
from optroute._failures import Crashed, note_crash
from optroute._interrupts import held, is_pending, searching, take_signal
from optroute._standstill import leave_out_start_up
from optroute.formats.text import FilePath
from optroute.problems.mapping.instance import checked_spare
from optroute.problems.ranking import BatchRow
from optroute.solve.parts.workers import Outcome, guarded, note_unused_workers, run_tasks
from optroute.solve.settings import Settings, checked_settings
from optroute.studies import optima
from optroute.studies.instances.sources import Device, instances_in
from optroute.studies.journal import Journal
from optroute.studies.reports import check_outputs, report
from optroute.studies.routers.contenders import Contender, answer, contenders

_TOOL_SECONDS = 60.0
_FOR_THE_OPTIMUM = Contender(optima.METHOD, "auto")


class _Case(NamedTuple):
    """An instance's JSON form, or else the error that reading it gave."""

    name: str
    document: Any
    error: OptrouteError | None
    is_circuit: bool = False
    maximizing: bool = False


class _Task(NamedTuple):
    case: _Case
    contender: Contender


def batch(
    instances: Any,
    output: FilePath,
    methods: Any = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    summary: FilePath | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    graph: Any = None,
    objective: str | None = None,
    commute: bool = False,
    spare_qubits: int | None = None,
    plot: FilePath | None = None,
) -> list[BatchRow]:
    """Solve many instances by many methods, in a run that can be stopped and resumed.

    What `output` already holds is not solved again. If there are circuits, another tool's router or
    a plot, each answer is also compared with the optimum. docs/guides/ground-truth.md has the
    details.

    Args:
        instances: What to solve. Give instances, their JSON forms, files of one instance or of JSON
            lines, prefixes of the `library`, circuits, OpenQASM files, or folders of such files.
        output: A file of JSON lines, to which each result is appended as it finishes.
        methods: One method or several, as `method` is for `certify`. Your own code runs again each
            time, since it may have changed.
        time_limit: Seconds for each instance and method. The default is 10 for "auto", no limit for
            optroute's other methods, and 60 for another tool that is given by name. Your own code
            is never stopped.
        seed: The seed for random choices.
        summary: A CSV file for the rows that this function returns.
        retry_failed: Whether to try again what `output` records as failed.
        workers: The number of local processes, each with one core. The default is two, if there are
            two cores.
        memory_limit: The gigabytes that exact models may take, for each instance and method. The
            default is 2 at most.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        progress: A function that is called with the number of tasks done and their total.
        graph: For circuits, the device, as anything that `load_graph` takes.
        objective: For circuits, what to minimize, as for `map_circuit`.
        commute: For circuits, whether gates that commute may change order.
        spare_qubits: For circuits, the cap on spare qubits, as for `map_circuit`.
        plot: A file for a picture of the rows' ratios to the optimum, as for `draw`.

    Returns:
        A `BatchRow` for each instance and method. A task that fails raises no error, but gives a
        row with the status "failed".

    Raises:
        InputError: An argument is malformed, or a file cannot be written.
        KeyboardInterrupt: Ctrl-C ended the run. The finished tasks are in `output`.

    Example:
        >>> import optroute
        >>> instance = optroute.RoutingInstance(optroute.load_graph("path:3"), [2, 1, 0])
        >>> rows = optroute.batch([instance], "runs.jsonl", "odd-even", workers=1)
        >>> [(row.method, row.value) for row in rows]
        [('odd-even', 3)]
    """
    settings = checked_settings("auto", time_limit, seed, workers, memory_limit, progress)
    entrants = contenders(methods)
    device = Device(graph, objective, commute, checked_spare(spare_qubits))
    check_outputs(output, summary, plot)
    note_unused_workers(workers, scheduler)
    options = {
        "time_limit": None if time_limit is None else settings.clock.limit,
        "seed": settings.seed,
    }
    cases = _cases(instances, device, output)
    grades = plot or any(c.is_circuit for c in cases) or not all(e.is_ours for e in entrants)
    tasks = [_Task(case, entrant) for case in cases for entrant in entrants]
    keyed = [(_key(task, options), task) for task in tasks]
    with Journal(output) as journal, held():
        known, wanted = _optima(cases if grades else [], journal, settings.clock.limit)
        todo = dict(wanted)
        for key, task in keyed:
            if _is_due(task, journal.records.get(key), retry_failed):
                todo.setdefault(key, task)
        total = len(dict(keyed)) + len(wanted)
        try:
            outcomes = _outcomes(
                todo, options | {"memory_limit": memory_limit}, settings, scheduler
            )
            _record(
                journal, todo, outcomes, lambda left: progress and progress(total - left, total)
            )
        finally:
            known = optima.in_journal(journal, 0) | known if grades else {}
            rows = [
                _row(k, task, journal.records[k], known)
                for k, task in keyed
                if k in journal.records
            ]
            report(rows, summary, plot)
        if take_signal():
            raise KeyboardInterrupt
    return rows


def _cases(instances: Any, device: Device, output: FilePath) -> list[_Case]:
    cases = []
    for name, read, is_circuit in instances_in(instances, device, [output]):
        found, error = guarded(lambda own: (to_json(x := own()), x._maximizing), read)
        document, maximizing = found or (None, False)
        cases.append(_Case(name, document, error, is_circuit, maximizing))
    if not any(case.is_circuit for case in cases):
        for option in (name for name, value in device._asdict().items() if value):
            note_no_effect(option, "it is for circuits, and each instance states its own")
    return cases


def _key(task: _Task, options: dict[str, Any]) -> str:
    """Another release of a tool is another method."""
    (name, document, error, *_), contender = task
    method = contender.method if isinstance(contender.method, str) else f"own: {contender.name}"
    release = [contender.library.checked_version()] if contender.library else []
    return optima.task_key(document or [name, str(error)], method, options, *release)


def _is_due(task: _Task, record: dict[str, Any] | None, retry_failed: bool) -> bool:
    contender = task.contender
    is_users = not (contender.is_ours or contender.library or contender.method == "rustworkx")
    return record is None or is_users or (retry_failed and "error" in record)


def _optima(
    cases: list[_Case], journal: Journal, seconds: float
) -> tuple[dict[str, optima.Bounds], dict[str, _Task]]:
    """Those that are known, and the tasks for the others."""
    known, wanted = optima.in_journal(journal, seconds), {}
    for case in (case for case in cases if case.document):
        if (key := optima.key_of(case.document)) not in known:
            if bounds := optima.in_library(case.name, case.document, seconds):
                known[key] = bounds
            else:
                wanted[key] = _Task(case, _FOR_THE_OPTIMUM)
    return known, wanted


def _outcomes(
    todo: dict[str, _Task], options: dict[str, Any], settings: Settings, scheduler: str | None
) -> Iterator[Outcome]:
    """A function may not survive being sent to a local process, so it runs in this one."""
    tasks, sent = list(todo.values()), list[int]()
    for number, task in enumerate(tasks):
        if task.case.error:
            yield Outcome(number, None, task.case.error)
        elif scheduler or isinstance(task.contender.method, str):
            sent.append(number)
        else:
            with searching():
                outcome = guarded(_answered, task, options)
            yield Outcome(number, *outcome)
    calls = [(tasks[number], options) for number in sent]
    with contextlib.closing(
        run_tasks(_solve, calls, settings.workers, scheduler, is_pending)
    ) as done:
        yield from (outcome._replace(task=sent[outcome.task]) for outcome in done)


def _record(
    journal: Journal, todo: dict[str, _Task], outcomes: Any, tell_left: Callable[[int], object]
) -> None:
    keys, bugs = list(todo), set[str]()
    tell_left(len(keys))
    with contextlib.closing(outcomes):
        for count, (number, found, error) in enumerate(outcomes, 1):
            case, contender = todo[keys[number]]
            found = found or {"error": str(error)}
            if isinstance(error, Crashed) and error.trace:
                found["traceback"] = error.trace
                if error.trace not in bugs:
                    bugs.add(error.trace)
                    note_crash(f"{case.name} by {contender.name} failed", error)
            journal.append(keys[number], {"name": case.name, "method": contender.name} | found)
            tell_left(len(keys) - count)


def _solve(task: _Task, options: dict[str, Any]) -> dict[str, Any]:
    """In a process of the batch's own, where the first task must take no longer than the rest."""
    leave_out_start_up()
    return _answered(task, options)


def _answered(task: _Task, options: dict[str, Any]) -> dict[str, Any]:
    with without_notes():  # They were given when the batch was read.
        instance = load_instance(task.case.document)
    if task.contender.is_ours:
        solve = map_circuit if instance.problem == "map" else solve_instance
        result = solve(instance, workers=1, method=task.contender.method, **options)
        return {"result": to_json(result)}
    seconds = _TOOL_SECONDS if options["time_limit"] is None else options["time_limit"]
    found = answer(task.contender, instance, options["seed"], seconds, task.case.is_circuit)
    return {"grade": {"value": found.value, "seconds": found.seconds, "checked": found.checked}}


def _row(
    key: str, task: _Task, record: dict[str, Any], known: dict[str, optima.Bounds]
) -> BatchRow:
    case, document = task.case, task.case.document or {}
    about = {what: document.get(what, "") for what in ("problem", "objective")}
    row = BatchRow(name=case.name, method=task.contender.name, key=key, **about, **record)
    if not (known and document and (bounds := known.get(optima.key_of(document)))):
        return row
    # A method of ours may have done better than the run for the optimum.
    lower = max(bounds.lower, row.lower_bound or 0)
    upper = bounds.upper if row.upper_bound is None else min(bounds.upper, row.upper_bound)
    return row._beside(lower, upper, case.maximizing)
