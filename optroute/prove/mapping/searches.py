"""The certificates of the searches for mapping: decision diagrams, suffixes and windows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optroute._errors import LimitError
from optroute.checker.mapping.downsets import Lattice
from optroute.checker.mapping.problem import Mapping
from optroute.checker.mapping.suffixes import without_pins
from optroute.checker.mapping.windows import alone
from optroute.problems.mapping.cost_model import GATES
from optroute.problems.mapping.skeleton import Skeleton
from optroute.prove.jobs import MOST_BYTES, Disproved, Job
from optroute.prove.mapping.skeletons import host_of, renumbering, runs_of, skeleton_of
from optroute.prove.refutations import by_refutation
from optroute.prove.routing import plain_graph
from optroute.search.mapping.diagram.search import Diagrams, Limits, Logged, check_searchable
from optroute.search.mapping.downsets import lattice_of
from optroute.search.mapping.params import DIAGRAMS
from optroute.search.mapping.priced_graph import PricedGraph, priced_graph_of
from optroute.search.mapping.russian_doll.search import RussianDolls
from optroute.search.mapping.windows import Packing
from optroute.solve.lanes import Stop
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.on_the_torus import has_a_large_torus
from optroute.solve.mapping.searcher import is_like_a_torus
from optroute.verify.claims import Json

_MOST_DOWNSETS = 300_000
_WHOLE_WEIGHT = 2**30


def _bytes_of_a_row(vertices: int) -> int:
    """At most, in a table's files."""
    return 2 * vertices + 4


class _Recorder:
    """The search's diagrams for one problem, which look only for what costs less than `bound`."""

    def __init__(
        self, job: Job, mapping: Mapping, skeleton: Skeleton, device: PricedGraph, bound: int,
        stop: Stop,
    ) -> None:  # fmt: skip
        self._job, self._bound, self._stop = job, bound, stop
        self._runs = runs_of(mapping)
        if (lattice := lattice_of(skeleton, self._runs, _MOST_DOWNSETS, stop)) is None:
            raise LimitError(f"the search takes {_MOST_DOWNSETS:,} sets of gates done at most")
        self._order = np.argsort(renumbering(Lattice(mapping), lattice.done))
        self._search = Diagrams(skeleton, lattice, device, Limits(MOST_BYTES, lambda: bound, stop))
        self._log = self._search.log = list[Logged]()

    def back_and_forth(self) -> Json | None:
        """Every relaxed diagram prunes the later ones. A restricted one counts only as the last."""
        for step, width in self._widths():
            if step:
                proven = self._search.relaxed(step, width)
            else:
                proven, plan = self._search.restricted(width, self._runs)
                if plan:
                    raise Disproved
            if self._stop():
                break
            if proven >= self._bound:
                return self._certificate()
            if not step:
                self._log.pop()
            sizes = (len(own.spent) * _bytes_of_a_row(own.places.shape[1]) for own in self._log)
            self._job.files.check_room(sum(sizes))
        return None

    def forwards(self) -> Json | None:
        """One relaxed diagram, as wide as it has to be."""
        width = DIAGRAMS.first_width
        while self._search.relaxed(1, width) < self._bound:
            if self._stop() or not self._search.overflowed:
                return None
            width = 4 * width
            self._log.clear()
        return self._certificate()

    def _widths(self) -> Iterator[tuple[int, int]]:
        """Each relaxed diagram's direction, or 0 for a restricted one, with its width."""
        width = DIAGRAMS.first_width
        while True:
            yield 1, width
            yield -1, (width := round(DIAGRAMS.growth * width))
            yield 0, width // DIAGRAMS.narrower if self._search.overflowed else width
            width = round(DIAGRAMS.growth * width)

    def _certificate(self) -> Json:
        return {"bound": self._bound, "diagrams": list(map(self._diagram, self._log))}

    def _diagram(self, logged: Logged) -> Json:
        diagram, files, order = logged.diagram, self._job.files, self._order
        begin, sizes = logged.begin[order], (logged.end - logged.begin)[order]
        states = np.arange(sizes.sum()) + np.repeat(begin - (np.cumsum(sizes) - sizes), sizes)
        places, spent = logged.places[states], logged.spent[states]
        for q in diagram.measured:  # A restricted diagram has not counted its qubits' settling.
            owes = np.repeat((diagram.settled[:, q] & ~diagram.paid[:, q])[order], sizes)
            spent += owes * diagram.device.settling[places[:, q]]
        return {
            "forwards": diagram.step > 0,
            "spreads": diagram.spreads,
            "returns": bool(len(diagram.returning)),
            "tracked": files.array(diagram.tracked[order]),
            "sizes": files.array(sizes),
            "places": files.array(places),
            "costs": files.array(spent),
        }


def decision_diagrams(job: Job, stop: Stop) -> Json | None:
    """On the chip's torus first, which may have cheaper plans than the chip."""
    skeleton, kind = skeleton_of(job.problem), {"kind": "decision diagrams"}
    check_searchable(skeleton)
    if is_like_a_torus(skeleton) and (cover := cover_of(skeleton.graph)):
        hosted = replace(skeleton, graph=cover.torus.graph)
        device = priced_graph_of(hosted, cover.torus.symmetries)
        try:
            found = _Recorder(job, job.problem, hosted, device, job.bound, stop).back_and_forth()
            return found and kind | host_of(cover) | found
        except Disproved:
            pass
    device = priced_graph_of(skeleton)
    found = _Recorder(job, job.problem, skeleton, device, job.bound, stop).back_and_forth()
    return found and kind | found


def has_torus(job: Job) -> bool:
    return cover_of(plain_graph(job.problem.graph)) is not None


def refutation_on_the_torus(job: Job, stop: Stop) -> Json | None:
    """A better mapping there need not fit the chip, and so shows nothing."""
    skeleton = skeleton_of(job.problem)
    on_host = host_of(cover_of(skeleton.graph)) | {"anchor": int(skeleton.busy_times.argmax())}
    with suppress(Disproved):
        return by_refutation(job, stop, on_host)
    return None


def is_roomy(job: Job) -> bool:
    return bool(job.problem.pairs) and has_a_large_torus(skeleton_of(job.problem))


def suffixes(job: Job, stop: Stop) -> Json | None:
    skeleton = skeleton_of(mapping := without_pins(job.problem))
    cover = cover_of(skeleton.graph)
    assert cover is not None
    dolls = RussianDolls(skeleton, *cover.torus, MOST_BYTES, stop, logs=True)

    def stop_if_too_large() -> bool:
        job.files.check_room(dolls.logged * _bytes_of_a_row(2 * skeleton.qubits))
        return stop()

    if not any(bound >= job.bound for bound in dolls.bounds(stop_if_too_large)):
        return None
    lemmas = dolls.lemmas()
    number = renumbering(Lattice(mapping), np.packbits(lemmas.done, axis=1, bitorder="little"))
    return {"kind": "suffixes"} | host_of(cover) | {
        "downsets": job.files.array(number[lemmas.downsets]),
        "states": job.files.array(np.hstack([lemmas.vertices, lemmas.islands])),
        "bounds": job.files.array(lemmas.bounds),
    }  # fmt: skip


def windows(job: Job, stop: Stop) -> Json | None:
    """With a price, and no unitaries, the packing fuses no gates."""
    skeleton = skeleton_of(job.problem)
    cover = cover_of(skeleton.graph)
    graph, symmetries = cover.torus if cover else (skeleton.graph, None)
    packing = Packing(replace(skeleton, model=GATES), graph, symmetries, 0)
    while not any(bound >= job.bound for bound in packing.bounds(stop)):
        if stop() or job.method != "windows":
            return None
    device = priced_graph_of(Skeleton(graph, 0, ()), symmetries)._replace(swap_cost=2)
    found = []
    for gates, halves, weight in packing.packed:
        small = replace(skeleton_of(window := alone(job.problem, list(gates))), graph=graph)
        if not (own := _Recorder(job, window, small, device, halves, stop).forwards()):
            return None
        found.append({"gates": list(gates), "weight": int(weight * _WHOLE_WEIGHT)} | own)
    return {"kind": "windows"} | host_of(cover) | {"windows": found}
