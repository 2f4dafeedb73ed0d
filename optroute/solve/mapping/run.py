"""Runs one method on a circuit's skeleton."""

import contextlib
from functools import partial
from typing import Any

from optroute._errors import InputError, NotApplicableError
from optroute.heuristics.mapping.endings import finished
from optroute.heuristics.mapping.permuting import Permuting
from optroute.heuristics.mapping.placement import homes
from optroute.heuristics.mapping.sweeps import one_sweep
from optroute.problems.result import Result
from optroute.problems.skeleton import Plan, Skeleton
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.permuters import fitted
from optroute.solve.registry import Method
from optroute.solve.settings import Settings


class _OutOfTime(Exception):
    pass


def solve_mapping(
    skeleton: Skeleton, method: Method, settings: Settings, permuters: tuple[str, ...] = ()
) -> Result[Skeleton, Plan]:
    code = method._load()
    if permuters and not isinstance(code, Permuting):
        raise InputError(f"method {method.name!r} takes no permuter")
    if skeleton.layout is None:
        homes(skeleton)  # It raises if the circuit cannot fit.
    ledger = MappingLedger(skeleton, settings)

    def work() -> None:
        ledger.prove_simple_bounds()
        if method.kind == "strategy":
            code(ledger)
        elif method.kind == "exact":
            code.settle(ledger)
        else:
            transform = partial(_transform, ledger, code, permuters)
            with contextlib.suppress(_OutOfTime):
                ledger.offer(finished(skeleton, transform(skeleton), transform), method.name)

    return ledger.run(work)


def _transform(
    ledger: MappingLedger, code: Any, permuters: tuple[str, ...], skeleton: Skeleton
) -> Plan:
    """`skeleton` is the whole, or a stage of it on what is left of the device."""
    settings, whole = ledger.settings, skeleton.graph is ledger.instance.graph

    def check_time() -> None:
        if settings.clock.expired():
            raise _OutOfTime

    if isinstance(code, Permuting):
        routers = fitted(skeleton.graph, code.for_depth, permuters if whole else (), settings.seed)
        return code.transform(skeleton, settings.seed, *routers, check_time)
    plan: Plan | None = code(skeleton, settings.seed)
    if plan is None and whole:
        raise NotApplicableError(f"method {settings.method!r} cannot use this disconnected device")
    return plan or one_sweep(skeleton)
