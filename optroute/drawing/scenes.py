"""A schedule as frames on a board, which a figure shows side by side and a page one at a time."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from optroute._errors import LimitError, printable
from optroute.drawing.positions import positions
from optroute.problems.arrays import Floats
from optroute.problems.graph import Graph
from optroute.problems.paths import Cell
from optroute.problems.result import Result
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.schedule import SwapSchedule
from optroute.problems.surface import PAULIS, ROTATIONS, STEPS
from optroute.verify.mapping import added_swaps

MAX_POINTS, MAX_STROKES = 5_000, 300_000
_MARGIN = 0.9

PLAIN, AWAY, HOME, DATA, EDGE = "#ffffff", "#fdf0d5", "#bfe3c6", "#d5dbe5", "#c4c9d0"
ORANGE, BLUE = "#d55e00", "#0072b2"
PALETTE = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b")
_OPERATIONS = {
    "zz": BLUE,
    "xx": ORANGE,
    "bell_prepare": "#009e73",
    "bell_measure": "#cc79a7",
    "move": "#e69f00",
}


class Stroke(NamedTuple):
    points: Sequence[int]
    colour: str
    arrow: bool = False


class Shape(NamedTuple):
    """A stroke in coordinates, with the corners of its arrow's head if it has one."""

    line: list[list[float]]
    colour: str
    head: list[list[float]]


class Frame(NamedTuple):
    """`marks` gives a new text and fill to some points, which they keep in later frames."""

    title: str
    marks: dict[int, tuple[str, str]]
    strokes: list[Stroke]


@dataclass
class Scene:
    """`names` are the points' own labels, and `legend` says how to read the picture."""

    points: list[list[float]]
    edges: list[list[int]]
    names: list[str]
    legend: str
    square: bool = False
    frames: list[Frame] = field(default_factory=list)

    def corners(self) -> tuple[Floats, Floats]:
        points = np.array(self.points or [[0, 0]], dtype=np.float64)
        return points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN

    def shapes(self, frame: Frame) -> Iterator[Shape]:
        for number, (on, colour, arrow) in enumerate(frame.strokes):
            line, head = (
                np.array([self.points[point] for point in on], dtype=np.float64),
                np.zeros((0, 2)),
            )
            if self.square:  # It stops short of the labels.
                line[[0, -1]] += 0.28 * (line[[1, -2]] - line[[0, -1]])
            elif arrow:  # Teleportation paths may share edges.
                line += 0.11 * (number % 5 - 2)
            if arrow:
                way = (line[-1] - line[-2]) / np.linalg.norm(line[-1] - line[-2])
                tip, side = (
                    line[-1] + way * (0.06 if self.square else -0.24),
                    0.16 * way[::-1] * [1, -1],
                )
                head = np.array([tip, tip - 0.34 * way + side, tip - 0.34 * way - side])
            yield Shape(line.round(3).tolist(), colour, head.round(3).tolist())


def _check_size(points: int, strokes: int) -> None:
    for count, limit, what in (
        (points, MAX_POINTS, "vertices or patches"),
        (strokes, MAX_STROKES, "edges or steps"),
    ):
        if count > limit:
            raise LimitError(f"the picture would have {count:,} {what}; the limit is {limit:,}")


def _board(graph: Graph, strokes: int, legend: str) -> Scene:
    _check_size(graph._n, max(strokes, len(graph._ends)))
    names = list(map(printable, graph.vertices))
    return Scene(positions(graph).round(3).tolist(), graph._ends.tolist(), names, legend)


def scene_of(result: Result[Any, Any]) -> Scene | None:
    """None for a result that is no schedule on a board."""
    instance, solution = result.instance, result.solution
    if instance.problem == "worst-case":
        return _routing(instance._routing(solution.targets), solution.schedule)
    make = {"route": _routing, "map": _mapping, "paths": _paths, "surface": _surface}.get(
        instance.problem
    )
    return make(instance, solution) if make else None


def _routing(instance: Any, solution: Any) -> Scene:
    graph = instance.graph
    scene = _board(
        graph,
        solution.size,
        "Each vertex shows its token's target, and is green once that is itself.",
    )
    steps: list[tuple[str, Iterable[Sequence[Hashable]]]]
    if isinstance(solution, SwapSchedule):
        steps = [(f"layer {t}", layer) for t, layer in enumerate(solution.layers, 1)]
    elif isinstance(solution, ReversalSchedule):
        ordered = groupby(
            sorted(solution.reversals, key=lambda r: r.start), lambda r: round(r.start, 6)
        )
        steps = [(f"time {start:.4g}", [r.path for r in together]) for start, together in ordered]
    else:
        steps = [(f"round {t}", paths) for t, paths in enumerate(solution.rounds, 1)]
    teleporting, goal = instance.model == "teleport", instance._goal.tolist()
    if teleporting:  # Room for the arrows.
        scene.points = [[1.7 * x, 1.7 * y] for x, y in scene.points]
    moved: Iterable[int] = range(graph._n)
    for title, listed in [*steps, ("done", [])]:
        paths = [[graph._index[label] for label in path] for path in listed]
        marks = {
            v: ("", PLAIN)
            if goal[v] < 0
            else (scene.names[goal[v]], HOME if goal[v] == v else AWAY)
            for v in moved
        }
        strokes = [
            Stroke(p, PALETTE[i % len(PALETTE)] if teleporting else ORANGE, teleporting)
            for i, p in enumerate(paths)
        ]
        scene.frames.append(Frame(title, marks, strokes))
        arrivals = {
            there: goal[here]
            for path in paths
            for here, there in (
                [(path[0], path[-1])] if teleporting else zip(path, path[::-1], strict=True)
            )
        }
        for there, token in arrivals.items():
            goal[there] = token
        moved = arrivals
    return scene


def _mapping(instance: Any, solution: Any) -> Scene:
    graph, circuit, added = instance.graph, solution._circuit, set(added_swaps(instance, solution))
    scene = _board(
        graph,
        len(circuit.operations),
        "Vertices show circuit qubits. Gates are blue, and added SWAPs orange.",
    )
    layers: dict[int, list[Stroke]] = {}
    for index, (operation, start) in enumerate(
        zip(circuit.operations, circuit.starts((0, 1, 3)), strict=True)
    ):
        if operation.duration:
            layers.setdefault(start, []).append(
                Stroke(operation.qubits, ORANGE if index in added else BLUE)
            )
    held = dict.fromkeys(range(graph._n), ("", PLAIN))
    held |= {
        graph._index[label]: (f"q{q}", AWAY) for q, label in enumerate(solution.initial_layout)
    }
    marks = dict(held)
    for start, strokes in [*sorted(layers.items()), (None, [])]:
        scene.frames.append(Frame("done" if start is None else f"step {start + 1}", marks, strokes))
        swapped = [stroke.points for stroke in strokes if stroke.colour == ORANGE]
        marks = {there: held[here] for ends in swapped for here, there in (ends, ends[::-1])}
        held |= marks
    return scene


def _patches(cells: Sequence[Cell], strokes: int, legend: str) -> tuple[Scene, dict[Cell, int]]:
    _check_size(len(cells), strokes)
    scene = Scene(
        [[c, r] for r, c in cells], [], [f"{r},{c}" for r, c in cells], legend, square=True
    )
    return scene, {cell: index for index, cell in enumerate(cells)}


def _paths(instance: Any, solution: Any) -> Scene:
    cells = [(r, c) for r in range(instance.rows) for c in range(instance.cols)]
    scene, point = _patches(
        cells,
        solution.size,
        "Data patches show their pair: c for control, t for target. Joined ones are green.",
    )
    marks = {point[r, c]: ("", DATA if r % 2 and c % 2 else PLAIN) for r, c in cells}
    names = {
        cell: f"{role}{i}"
        for i, pair in enumerate(instance.pairs, 1)
        for role, cell in zip("ct", pair, strict=True)
    }
    marks |= {point[cell]: (name, AWAY) for cell, name in names.items()}
    for number, paths in enumerate(solution.rounds or [()], 1):
        marks |= {point[end]: (names[end], HOME) for path in paths for end in (path[0], path[-1])}
        strokes = [
            Stroke([point[cell] for cell in p], PALETTE[i % len(PALETTE)], True)
            for i, p in enumerate(paths)
        ]
        scene.frames.append(Frame(f"round {number}", marks, strokes))
        marks = {}
    return scene


def _surface(instance: Any, solution: Any) -> Scene:
    legend = (
        "ZZ is blue, XX orange, Bell preparation green, Bell measurement pink and a move yellow. "
        "Boundary patches are grey."
    )
    scene, point = _patches(sorted(instance._floor.patches), len(solution.operations), legend)
    blank = {cell: ("", DATA if cell in instance._floor.boundary else PLAIN) for cell in point}
    held = blank | {cell: (f"q{q}", AWAY) for q, cell in enumerate(solution.data)}
    steps: list[list[Any]] = [[] for _ in range(solution.steps + 1)]
    for operation in solution.operations:
        for step in range(operation.step, operation.step + max(STEPS[operation.kind], 1)):
            steps[step] += [operation] * (operation.kind not in PAULIS)
    shown: dict[Cell, tuple[str, str]] = {}
    for step, operations in enumerate(steps):
        now = held | {
            op.patches[0]: (op.kind.upper(), HOME) for op in operations if op.kind in ROTATIONS
        }
        strokes = []
        for kind, _, patches, _, _ in operations:
            if kind == "h":
                now[patches[0]] = "H", HOME
            elif kind in _OPERATIONS:
                strokes.append(
                    Stroke([point[cell] for cell in patches], _OPERATIONS[kind], kind == "move")
                )
            if kind == "move" and held[patches[0]][0]:
                held[patches[1]], held[patches[0]] = held[patches[0]], blank[patches[0]]
        marks = {point[cell]: mark for cell, mark in now.items() if shown.get(cell) != mark}
        scene.frames.append(
            Frame(f"step {step + 1}" if step < solution.steps else "done", marks, strokes)
        )
        shown = now
    return scene
