"""Writes a proof in a process of its own, which is killed at the time limit."""

import json
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from optroute._child import Abandoned, Child
from optroute._compiling.loading import is_compiling
from optroute._errors import NoSolutionError, OptrouteError, note
from optroute._standstill import compilation_seconds, leave_out_start_up
from optroute.solve.clock import Clock
from optroute.verify.claims import Case, Json

_STATUS = "status"
_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass
class _Status:
    """What the process is working on, and for how long it has been compiling or importing."""

    file: Path
    work: str = "the start of its process"
    standstill: float = 0.0
    compiles: bool = False
    _looked: float = field(default=-math.inf)

    def publish(self) -> None:
        """Tells the watching process. A line of constant length still fits on a full disk."""
        with suppress(OSError), open(self.file, "r+") as file:
            file.write(json.dumps([self.work, compilation_seconds(), is_compiling()]).ljust(200))

    def look(self) -> None:
        if time.monotonic() > self._looked + _SECONDS_BETWEEN_LOOKS:
            self._looked = time.monotonic()
            with suppress(OSError, ValueError):
                self.work, self.standstill, self.compiles = json.loads(self.file.read_text())


@cache
def _announce_compilation() -> None:
    """The notes of the proof's own process reach nobody."""
    note("compiling inner loops for the proof; this does not count against its time limit")


def written(
    cases: list[Case], method: str, folder: Path, clock: Clock, progress: Callable[[str], None]
) -> tuple[str, list[Json]]:
    """The proof's kind and its claims, whose files are then in the folder."""
    status, shown = _Status(folder / _STATUS), [""]
    status.file.touch()

    def is_late() -> bool:
        status.look()
        if status.compiles:
            _announce_compilation()
        if status.work != shown[-1]:
            shown.append(status.work)
            progress(status.work)
        return clock.seconds - status.standstill >= clock.limit

    outcome: Any = None
    with suppress(Abandoned), Child() as child:
        left = clock.limit - clock.seconds
        outcome = child.call(_write, cases, method, folder, left, abandon=is_late)
    if outcome is None:
        raise NoSolutionError(
            f"no proof of the bound in {clock.limit:.3g} s: the time ran out during {status.work}"
        )
    if isinstance(outcome, Exception):
        raise outcome
    kind, claims = outcome
    return kind, claims


def _write(cases: list[Case], method: str, folder: Path, seconds: float) -> Any:
    """In the child. It returns an error that is meant for the user, or None for lack of time."""
    status = _Status(folder / _STATUS)

    def keep_publishing() -> None:
        while True:
            status.publish()
            time.sleep(_SECONDS_BETWEEN_LOOKS)

    def report(work: str) -> None:
        status.work = work
        status.publish()

    leave_out_start_up()
    clock = Clock(seconds)
    threading.Thread(target=keep_publishing, daemon=True).start()
    from optroute.prove.proofs import write_claims

    try:
        return write_claims(cases, method, folder, clock, report)
    except OSError as error:
        if error.errno is None:  # It is not about the proof's folder.
            raise
        return error
    except OptrouteError as error:
        return None if clock.expired() and isinstance(error, NoSolutionError) else error
