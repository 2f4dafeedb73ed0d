"""The certificates for operator paths: a cut, or the tree of branch and price."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.paths import PRIZE, FlowRelaxation, best_cut
from optroute.checker.paths import prices
from optroute.checker.paths.problem import Paths
from optroute.problems.paths.instance import PathsInstance
from optroute.problems.paths.network import Network
from optroute.prove.jobs import Attempt, Job
from optroute.prove.refutations import refuted
from optroute.search.paths import branches, only
from optroute.solve.lanes import Stop
from optroute.verify.claims import Json


class _Stopped(Exception):
    pass


def _network(paths: Paths) -> Network:
    objective = "rounds" if paths.cost == "rounds" else "max-set"
    pairs = tuple(paths.pairs)
    return Network(PathsInstance(paths.rows, paths.cols, pairs, objective, paths.vertex_disjoint))


def witnesses(job: Job) -> Iterator[Json]:
    _, axis, after = best_cut(_network(job.problem))
    yield {"kind": "cut", "axis": axis, "after": after}


class _Tree:
    """A choice has 1 for each pair that is joined, and -1 for each that is left out."""

    def __init__(self, job: Job, stop: Stop) -> None:
        self._job, self._stop, self._network = job, stop, _network(job.problem)
        self._passages, self._relaxation = (
            prices.Passages(job.problem),
            FlowRelaxation(self._network),
        )
        self._taken: dict[tuple[Any, ...], list[int]] = dict(
            zip(self._passages.cells, self._passages.takes.tolist(), strict=True)
        )
        self._names = self._resources(self._network)
        self.price_lists: list[Json] = []

    def whole(self) -> list[Json]:
        if self._network.objective == "rounds":
            return [self._all_of(np.arange(self._network.size), self._job.most)]
        return self._below(np.zeros(self._network.size, dtype=np.int64))

    def _below(self, choice: Ints) -> list[Json]:
        most, relaxation = self._job.most, self._relaxation
        if self._stop():
            raise _Stopped
        if (choice < 0).sum() > most:
            return [{}]
        if (choice > 0).sum() >= len(choice) - most:
            return [self._all_of(np.flatnonzero(choice > 0), 1)]
        refutes = any(bound > most for bound in relaxation.bounds(choice))
        leaf = {"price_list": self._listed(self._names, relaxation.prices), "prize": PRIZE}
        if refutes:
            return [leaf]
        children = branches(relaxation, choice, most)
        nodes = [node for child in children[::-1] for node in self._below(child)]
        nodes[:0] = [{"pair": int(pair)} for pair in np.flatnonzero(children[0] != children[-1])]
        # These prices refute the other side of each pair that they have decided.
        for pair in np.flatnonzero(
            (children[0] == children[-1]) & (choice != children[0])
        ).tolist():
            nodes = [{"pair": pair}, *([*nodes, leaf] if children[0][pair] > 0 else [leaf, *nodes])]
        return nodes

    def _all_of(self, chosen: Ints, rounds: int) -> Json:
        relaxation = FlowRelaxation(alone := only(self._network, chosen))
        refutes = any(bound > rounds for bound in relaxation.bounds())
        leaf = {"price_list": self._listed(self._resources(alone), relaxation.prices)}
        if refutes:
            return leaf | {"prize": 0}
        own = prices.Prices(self._passages, self._job.part(self.price_lists[-1]))
        joined = chosen.tolist()
        files = refuted(
            self._job, lambda: prices.paths_formula(self._passages, own, joined, rounds), self._stop
        )
        if files is None:
            raise _Stopped
        return leaf | files

    def _listed(self, names: Ints, own: Ints) -> int:
        summed = np.bincount(names, own).astype(np.int64)
        priced = np.flatnonzero(summed)
        self.price_lists.append({"resources": priced.tolist(), "prices": summed[priced].tolist()})
        return len(self.price_lists) - 1

    def _resources(self, network: Network) -> Ints:
        """For each of the network's, one of the checker's that all its arcs take, or lead into."""
        arcs, shared, heads = network.arcs, dict[int, set[int]](), {}
        for way, resources in zip(network.passages().tolist(), arcs.takes.tolist(), strict=True):
            taken = set(self._taken[tuple(map(tuple, way))])
            for resource in resources:
                shared[resource], heads[resource] = shared.get(resource, taken) & taken, way[-1]
        return np.array(
            [min(shared[r] or [self._of_junction(*heads[r])]) for r in range(arcs.resources)]
        )

    def _of_junction(self, row: int, col: int) -> int:
        """One that lets only one path through."""
        paths = self._job.problem
        missing = [not paths.has((row + down, col + right)) for down, right in prices.SIDES]
        kind = prices.WHOLE_CELL if paths.vertex_disjoint else prices.AVOIDS + np.argmax(missing)
        return self._passages.resource(row, col, int(kind))


def _branch_and_price(job: Job, stop: Stop) -> Json | None:
    tree = _Tree(job, stop)
    try:
        nodes = tree.whole()
    except _Stopped:
        return None
    return {"kind": "prices", "most": job.most, "price_lists": tree.price_lists, "tree": nodes}


ATTEMPTS = (Attempt("branch and price", _branch_and_price),)
