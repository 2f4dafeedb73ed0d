"""One claim that needs a certificate, and the attempts at it."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints
from optroute._errors import LimitError
from optroute.checker.reading import Part, Rejected
from optroute.solve.clock import Clock
from optroute.solve.lanes import Stop
from optroute.solve.settings import GB
from optroute.verify.claims import Json, checker

MOST_BYTES = 2 * GB
_INLINE_NUMBERS = 1_000
# The method that found the bound gets so much of the time, if others may follow it.
_OWN_SHARE = 0.8
_FIRST_TURN, _GROWTH = 1.0, 4


class Disproved(Exception):
    """There is a solution that costs less than the claim's bound."""


@dataclass
class Files:
    """The files of one proof."""

    folder: Path
    size: int = 0
    _numbers: dict[str, Iterator[int]] = field(default_factory=dict)

    def array(self, values: Ints | Bools) -> Any:
        """A certificate's entry for an array: a list if it is short, else a file that holds it."""
        if values.size <= _INLINE_NUMBERS:
            return values.astype(np.int64).tolist()
        largest = max(int(values.max()), -int(values.min()))
        narrow = np.ascontiguousarray(values, np.min_scalar_type(-largest - 1))
        path, layout = self._new("table", ".npy", narrow.nbytes), np.lib.format
        with open(path, "wb") as file:  # NumPy's own writer would not say why a write failed.
            layout.write_array_header_1_0(file, layout.header_data_from_array_1_0(narrow))
            file.write(narrow.data)
        return {"file": path.name}

    def text(self, stem: str, suffix: str, text: str) -> Json:
        (path := self._new(stem, suffix, len(text))).write_text(text, encoding="ascii")
        return {"file": path.name}

    def check_room(self, more: int) -> None:
        if self.size + more > MOST_BYTES:
            raise LimitError(f"the proof would be larger than {MOST_BYTES / GB:g} GB")

    def _new(self, stem: str, suffix: str, size: int) -> Path:
        self.check_room(size)
        self.size, number = self.size + size, next(self._numbers.setdefault(stem, count(1)))
        return self.folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}"


@dataclass(frozen=True)
class Job:
    """`problem` is the checker's, and `method` the name of what found the bound."""

    name: str
    problem: Any
    bound: int
    method: str
    files: Files
    clock: Clock
    report: Callable[[str], None]
    """Takes what is being worked on."""
    solver: str

    @property
    def most(self) -> int:
        """The cost that has to be refuted."""
        return self.bound - 1 - int(self.problem.attainable(self.bound - 1) >= self.bound)

    def part(self, certificate: Json) -> Part:
        return Part(json.loads(json.dumps(certificate)), self.files.folder)

    def proven(self, certificate: Json) -> int:
        """The bound that the checker gives it."""
        return int(checker().bound_of(self.name, self.problem, self.part(certificate)))

    def first_that_holds(self, witnesses: Iterable[Json]) -> Json | None:
        for witness in witnesses:
            with suppress(Rejected):
                if self.proven(witness) >= self.bound:
                    return witness
        return None


class Attempt(NamedTuple):
    """`write` gives None if it is stopped or too weak. `methods` name the bounds that it is for."""

    what: str
    write: Callable[[Job, Stop], Json | None]
    methods: tuple[str, ...] = ()
    applies: Callable[[Job], object] = lambda _: True


def attempted(job: Job, attempts: Iterable[Attempt], stop: Stop) -> Json | None:
    """The job's own method goes first. The others take turns, which get ever longer.

    If all give up, the first limit that one of them has met is raised.
    """
    waiting = [attempt for attempt in attempts if attempt.applies(job)]
    waiting.sort(key=lambda attempt: job.method not in attempt.methods)
    turns, limits = dict.fromkeys(waiting, _FIRST_TURN), []
    if waiting and job.method in waiting[0].methods:
        turns[waiting[0]] = _OWN_SHARE * (job.clock.limit - job.clock.seconds)
    while waiting and not stop():
        attempt = waiting.pop(0)
        turn_is_over = job.clock.allowing(turns[attempt], stop) if waiting else stop
        job.report(attempt.what)
        try:
            if certificate := attempt.write(job, turn_is_over):
                return certificate
        except LimitError as error:
            limits.append(error)
        if turn_is_over():
            turns[attempt] *= _GROWTH
            waiting.append(attempt)
    if limits and not stop():
        raise limits[0]
    return None
