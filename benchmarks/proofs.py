"""The time and the size of proofs, against the time of the solve."""

import os
import tempfile
import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import optroute
from benchmarks.reporting import table

_FIRST_SEED = 28_000
_SMALL_SET_SECONDS = 20
_HEADER = (
    "Results | Proven in time | Kinds | Slowest solve, s | Slowest writing, s | Slowest check, s"
)
_HEADER += " | Most of the allowance, % | Largest, MB"


class _Proof(NamedTuple):
    name: str
    kind: str
    """Or why there is none."""
    solving: float
    writing: float = float("inf")
    checking: float = float("inf")
    megabytes: float = 0.0

    @property
    def share(self) -> float:
        """Of the time that writing and checking may each take."""
        return max(self.writing, self.checking) / (10 * self.solving + 30)


def _proven(name: str, result: Any) -> _Proof:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        try:
            kind = optroute.write_proof(result, folder)
        except optroute.OptrouteError as error:
            return _Proof(name, str(error), result.seconds)
        written = time.perf_counter()
        optroute.verify(result, folder)
        times = written - started, time.perf_counter() - written
        size = sum(file.stat().st_size for file in os.scandir(folder))
    return _Proof(name, kind, result.seconds, *times, size / 1e6)


def _row(name: str, proofs: list[_Proof], missed: list[_Proof]) -> list[object]:
    missed += [proof for proof in proofs if proof.share > 1]
    made = [proof for proof in proofs if proof.megabytes]
    columns = [(p.solving, p.writing, p.checking, 100 * p.share, p.megabytes) for p in made]
    worst = list(map(max, zip(*columns, strict=True))) or [""] * 5
    kinds = ", ".join(sorted({proof.kind for proof in made}))
    return [name, len(proofs), sum(proof.share <= 1 for proof in proofs), kinds, *worst]


def _listed(missed: list[_Proof]) -> str:
    lines = [
        f"- {p.name}: {p.kind}; solved in {p.solving:.3g} s"
        + f", written in {p.writing:.3g} s, checked in {p.checking:.3g} s" * bool(p.megabytes)
        for p in missed
    ]
    return "\n\nNot proven in time:\n\n" + "\n".join(lines) if lines else "\n\nNone is left out."


def library_proofs(_: Namespace) -> str:
    """Each proof takes one core, so two are written at once."""
    results = {
        name: optroute.load_result(name) for name in optroute.library() if "benchmark/" not in name
    }
    optimal = {name: result for name, result in results.items() if result.status == "optimal"}
    groups, missed = defaultdict(list), list[_Proof]()
    with ThreadPoolExecutor(2) as pool:
        for proof in pool.map(_proven, optimal, optimal.values()):
            instance = optimal[proof.name].instance
            model = getattr(instance, "model", "swap") if instance.problem == "route" else ""
            what = instance.objective if model in ("", "swap") else model
            groups[instance.problem + f", {what}" * (instance.problem in ("route", "map"))].append(
                proof
            )
    rows = [_row(name, groups[name], missed) for name in sorted(groups)]
    return table(f"Problem | {_HEADER}", rows) + _listed(missed)


def _routings() -> Iterator[tuple[str, list[Callable[[], Any]]]]:
    for graph, kind, objective, count, seconds in (
        ("eagle127", "random", "depth", 3, 30),
        ("heron156", "random", "depth", 3, 30),
        ("falcon16", "random", "swaps", 6, 60),
        ("grid:5x5", "random", "swaps", 4, 60),
        ("falcon27", "random", "swaps", 3, 60),
        ("eagle127", "partial:8", "swaps", 10, 30),
    ):
        solve = partial(optroute.route, graph, kind, objective=objective, time_limit=seconds)
        seeds = range(_FIRST_SEED, _FIRST_SEED + count)
        yield f"{graph}, {kind}, {objective}", [partial(solve, seed=seed) for seed in seeds]


def hard_proofs(arguments: Namespace) -> str | None:
    """A result that is only feasible gets the proof of its bound."""
    if not (arguments.circuits and arguments.small_set and arguments.device):
        return None
    qft, missed = next(arguments.circuits.rglob("qft_N008.qasm")), list[_Proof]()
    cases = [
        *_routings(),
        (
            "qft_N008 on heron156, swaps",
            [partial(optroute.map_circuit, qft, "heron156", time_limit=30)],
        ),
    ]

    def rows() -> Iterator[list[object]]:
        for name, solves in cases:
            yield row(name, {f"{name}, case {i}": solve() for i, solve in enumerate(solves, 1)})
        for objective in ("gates", "error"):
            solve = partial(optroute.map_circuit, commute=True, time_limit=_SMALL_SET_SECONDS)
            files, device = sorted(arguments.small_set.glob("*.qasm")), arguments.device[0]
            found = {f"{f.stem}, {objective}": solve(f, device, objective) for f in files}
            optima = {name: own for name, own in found.items() if own.status == "optimal"}
            yield row(f"the small set's optima, {objective}", optima)

    def row(name: str, results: dict[str, Any]) -> list[object]:
        with ThreadPoolExecutor(2) as pool:
            first, count, *rest = _row(
                name, list(pool.map(_proven, results, results.values())), missed
            )
        return [first, f"{count} ({sum(r.status == 'optimal' for r in results.values())})", *rest]

    header = f"Instances | {_HEADER}".replace("Results", "Results (optimal)")
    return table(header, rows()) + _listed(missed)
