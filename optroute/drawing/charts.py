"""Charts: the gap over time, distributions, reversals on a time line, and reversible circuits."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from optroute._errors import InputError, LimitError, printable
from optroute.drawing.scenes import BLUE, MAX_STROKES, ORANGE, PALETTE
from optroute.problems.certificate import Certificate
from optroute.problems.result import Result
from optroute.problems.shapes import is_path, walk

_MOST_TICKS, _MOST_BARS, _MOST_GATES, _MOST_WIRES = 40, 30, 400, 60


def _axes(figure: Any, title: str, x: str, y: str, size: tuple[float, float] = (7, 4)) -> Any:
    figure.set_size_inches(*size)
    figure.set_layout_engine("constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.set_title(textwrap.fill(title, int(size[0] * 11)), fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def gap(figure: Any, result: Result[Any, Any], title: str) -> None:
    if not result.history:
        raise InputError("this result has no history to draw")
    axes = _axes(figure, title, "seconds", result.instance.objective)
    rows = [*result.history, (result.seconds, result.lower_bound, result.upper_bound)]
    seconds, lower, upper = np.array(rows, dtype=np.float64).T
    seconds = np.maximum(seconds, 1e-4)
    axes.fill_between(seconds, lower, upper, step="post", color=BLUE, alpha=0.1, linewidth=0)
    for values, name, colour in ((upper, "upper bound", ORANGE), (lower, "lower bound", BLUE)):
        axes.step(seconds, values, where="post", color=colour, label=name, marker=".")
    axes.set_xscale("log" if seconds[-1] > 20 * seconds[0] else "linear")
    axes.legend(frameon=False)


def _bars(axes: Any, counts: Sequence[tuple[float, int]], mean: float | None) -> None:
    values, weights = np.array(counts, dtype=np.float64).reshape(-1, 2).T
    if len(values) > _MOST_BARS:
        axes.hist(values, _MOST_BARS, weights=weights, color=BLUE)
    else:
        width = max(0.8 * np.diff(values).min(), np.ptp(values) / 100) if len(values) > 1 else 0.1
        axes.bar(values, weights, width, color=BLUE)
    if len(weights) and weights.max() > 100 * weights.min():
        axes.set_yscale("log")
    if mean is not None and math.isfinite(mean):
        axes.axvline(mean, color=ORANGE, label=f"mean {mean:.3f}")
        axes.legend(frameon=False)


def optima(figure: Any, result: Result[Any, Any], title: str) -> None:
    if result.solution.distribution is None:
        raise InputError("the search was not complete, so there is no distribution to draw")
    axes = _axes(figure, title, f"optimum: {result.instance.objective}", "permutations")
    axes.locator_params("x", integer=True)
    _bars(axes, result.solution.distribution, result.solution.mean)


def ratios(figure: Any, certificate: Certificate, title: str) -> None:
    finite = [entry for entry in certificate.distribution if math.isfinite(entry[0])]
    infinite = sum(count for ratio, count in certificate.distribution if math.isinf(ratio))
    label = "ratio to the optimum" + f" ({infinite} more are infinite)" * bool(infinite)
    _bars(_axes(figure, title, label, "instances"), finite, certificate.mean_ratio[0])


def time_line(figure: Any, result: Result[Any, Any], title: str) -> None:
    """Each reversal holds its vertices for a while, and a line follows each token through it."""
    from matplotlib.collections import LineCollection, PolyCollection

    graph, reversals = result.instance.graph, result.solution.reversals
    if sum(len(path) for path, _ in reversals) > MAX_STROKES:
        raise LimitError(f"the picture would have over {MAX_STROKES:,} lines")
    order = list(walk(graph)) if is_path(graph) else list(range(graph._n))
    row = {graph.vertices[v]: place for place, v in enumerate(order)}
    axes = _axes(figure, title, "time, in swaps", "vertex", (8, min(2 + 0.22 * graph._n, 10)))
    boxes, colours, lines = [], [], []
    for number, (path, start) in enumerate(sorted(reversals, key=lambda reversal: reversal.start)):
        rows, end = [row[label] for label in path], start + (len(path) + 1) / 3
        boxes += [
            [(start, y - 0.5), (end, y - 0.5), (end, y + 0.5), (start, y + 0.5)] for y in rows
        ]
        colours += [PALETTE[number % len(PALETTE)]] * len(rows)
        lines += [[(start, y), (end, z)] for y, z in zip(rows, rows[::-1], strict=True)]
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, alpha=0.25, linewidths=0, antialiased=False)
    )
    axes.add_collection(
        LineCollection(lines, colors=colours, linewidths=min(40 / max(graph._n, 1), 1.2))
    )
    axes.set(xlim=(0, max(result.value, 1)), ylim=(max(graph._n, 1) - 0.5, -0.5))
    ticks = range(0, graph._n, max(-(-graph._n // _MOST_TICKS), 1))
    axes.set_yticks(ticks, [printable(graph.vertices[order[y]])[:20] for y in ticks], fontsize=8)


def circuit(figure: Any, result: Result[Any, Any], title: str) -> None:
    found = result.solution
    wires = found.qubits + found.ancillas
    if len(found.gates) > _MOST_GATES or wires > _MOST_WIRES:
        raise LimitError(f"a circuit is drawn up to {_MOST_GATES} gates and {_MOST_WIRES} qubits")
    free, columns = [0] * wires, []
    for _, *on in found.gates:
        columns.append(max(free[min(on) : max(on) + 1]))
        free[min(on) : max(on) + 1] = [columns[-1] + 1] * (max(on) + 1 - min(on))
    axes = _axes(
        figure,
        title,
        "qubit i is a state's i-th character",
        "",
        (max(0.3 * max(free) + 1.5, 6), 0.35 * wires + 1.2),
    )
    axes.hlines(range(wires), -1, max(free), color="#555555", linewidth=0.8, zorder=0)
    for column, (name, *on) in zip(columns, found.gates, strict=True):
        axes.plot([column] * 2, [min(on), max(on)], color=BLUE, zorder=1)
        axes.plot([column] * len(on[:-1]), on[:-1], "o", color=BLUE, markersize=5)
        box = {
            "boxstyle": "square" if name == "h" else "circle",
            "facecolor": "white",
            "edgecolor": BLUE,
            "pad": 0.2,
        }
        axes.text(column, on[-1], name[-1].upper(), ha="center", va="center", bbox=box, fontsize=8)
    labels = [f"q{q}" if q < found.qubits else f"q{q} = 0" for q in range(wires)]
    axes.set(xticks=[], ylim=(wires - 0.5, -0.5), yticks=range(wires), yticklabels=labels)
    axes.spines[:].set_visible(False)
