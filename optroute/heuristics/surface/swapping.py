"""The swap-based compiler (thesis, Algorithm 6.6.1), on the dense layout.

Rotations claim the nearest boundary slots, the greedy depth mapper places the CNOTs, and a permuter
brings the qubits there. Everything takes rounds of two steps.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optroute._arrays import FREE, pairs
from optroute.graphs.matchings import maximum_matching
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.thesis import mappers
from optroute.heuristics.router import Router
from optroute.heuristics.sequences import layers_of, shallowest
from optroute.heuristics.surface.long_range import run_cnots
from optroute.heuristics.surface.program import Program
from optroute.problems.paths.instance import Cell, Path
from optroute.problems.surface import ROTATIONS, PatchOperation, PlainSurface

Swap = tuple[Cell, Cell]


def compile_circuit(
    instance: PlainSurface,
    grid: PlainGraph,
    trials: Sequence[Router],
    estimator: Router,
    seed: int,
    check_time: Callable[[], None],
) -> list[PatchOperation]:
    """`grid` has a vertex for each slot."""
    program, slots, rng = Program(instance), instance.floor.slots, np.random.default_rng(seed)
    vertex = {slot: v for v, slot in enumerate(slots)}
    costs = mappers.Costs(grid, estimator, True, maximum_matching(grid), rng)
    while program.available:
        check_time()
        program.run_local_gates()
        at = np.array([vertex[cell] for cell in program.at])
        goal, boundary = costs.nothing(), sorted(vertex[cell] for cell in instance.floor.boundary)
        rotations, cnots = program.named(*ROTATIONS), program.named("cx")
        for index in rng.permutation(list(rotations))[: len(boundary)].tolist():
            source = at[rotations[index][1]]
            goal[source] = boundary.pop(int(grid.distances[source, boundary].argmin()))
        placing = costs
        if rotations and cnots:
            rest = PlainGraph(grid.n, grid.ends[~np.isin(grid.ends, goal).any(axis=1)])
            placing = replace(costs, matching=maximum_matching(rest))
        goal = mappers.greedy(placing, at[pairs([gate[1:] for gate in cnots.values()])], goal)
        placed = {i: g for i, g in (rotations | cnots).items() if goal[at[g[1]]] != FREE}
        layers = layers_of(goal, shallowest(goal, [trial.route(goal) for trial in trials]))
        _run_swaps(program, [(slots[u], slots[v]) for layer in layers for u, v in layer])
        for name, qubit in (gate for gate in placed.values() if gate[0] != "cx"):
            program.add(name, program.at[qubit])
        _run_local_cnots(
            program, [(program.at[g[1]], program.at[g[2]]) for g in placed.values() if g[0] == "cx"]
        )
        program.finish(placed)
    return program.operations


def _faces(a: Cell, b: Cell) -> tuple[Cell, Cell]:
    """The two ancillas beside diagonal neighbours. The first is above or below `a`."""
    return (b[0], a[1]), (a[0], b[1])


def _rounds(swaps: list[Swap], parity: int | None) -> list[list[Swap]]:
    """Each SWAP as early as its slots and ancillas allow.

    Parallel lines share ancillas, so in a full permutation they must take turns at their odd and
    even edges (Figure 6.10). A `parity` makes them.
    """
    ready: dict[Cell, int] = {}
    rounds: list[list[Swap]] = []
    busy: set[tuple[int, Cell]] = set()
    for a, b in swaps:
        turn = max(ready.get(a, 0), ready.get(b, 0))
        while (parity is not None and (turn + min(a[0], b[0])) % 2 != parity) or any(
            (turn, face) in busy for face in _faces(a, b)
        ):
            turn += 1
        busy.update((turn, face) for face in _faces(a, b))
        ready[a] = ready[b] = turn + 1
        rounds += [[] for _ in range(turn + 1 - len(rounds))]
        rounds[turn].append((a, b))
    return list(filter(None, rounds))


def _run_swaps(program: Program, swaps: list[Swap]) -> None:
    for together in min((_rounds(swaps, parity) for parity in (None, 0, 1)), key=len):
        qubit = {cell: q for q, cell in enumerate(program.at)}
        ways = [
            (a, _faces(a, b)[0], b)
            for swap in together
            for a, b in (swap, swap[::-1])
            if a in qubit
        ]
        for leg in range(2):
            for way in ways:
                program.add("move", *way[leg : leg + 2])
            program.step += 1
        for a, _, b in ways:
            program.at[qubit[a]] = b


def _run_local_cnots(program: Program, gates: list[Swap]) -> None:
    """Two that need the same ancilla take turns."""
    while gates:
        paths: dict[Cell, Path] = {}
        for control, target in gates:
            face = _faces(control, target)[0]
            paths.setdefault(face, (control, face, target))
        run_cnots(program, list(paths.values()))
        gates = [gate for gate in gates if paths[_faces(*gate)[0]][0] != gate[0]]
