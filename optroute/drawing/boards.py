"""A scene's frames side by side in a figure."""

import math
import textwrap
from typing import Any

import numpy as np

from optroute.drawing.scenes import EDGE, Frame, Scene

_MOST_FRAMES = 30
_WIDEST_INCHES, _LEAST_INCHES_PER_UNIT, _INCHES_PER_UNIT = 14.0, 0.2, 0.36
_RADIUS, _TITLE_INCHES = 0.36, 0.25
_SMALLEST_FONT = 3.0


def draw_frames(figure: Any, scene: Scene, title: str) -> None:
    points = np.array(scene.points or [[0, 0]], dtype=np.float64)
    low, high = scene.corners()
    width, height = high - low
    most = _MOST_FRAMES if len(points) <= 300 else 6
    shown = np.unique(np.linspace(0, len(scene.frames) - 1, most).round().astype(int)).tolist()
    columns = min(max(round(math.sqrt(1.8 * len(shown) * height / width)), 1), len(shown))
    columns = max(min(columns, int(_WIDEST_INCHES / (_LEAST_INCHES_PER_UNIT * width))), 1)
    rows = -(-len(shown) // columns)
    unit = min(
        _INCHES_PER_UNIT, _WIDEST_INCHES / (columns * width), 2 * _WIDEST_INCHES / (rows * height)
    )
    inches = max(columns * width * unit, 6.0)
    legend = scene.legend + f" {len(shown)} of {len(scene.frames)} frames are shown." * (
        len(shown) < len(scene.frames)
    )
    heading = [*textwrap.wrap(title, int(inches * 12)), *textwrap.wrap(legend, int(inches * 12))]
    top, cell = 0.2 * len(heading) + 0.2, height * unit + _TITLE_INCHES
    figure.set_size_inches(inches, tall := top + rows * cell)
    figure.text(0.5, 1 - 0.1 / tall, "\n".join(heading), ha="center", va="top", fontsize=10)
    marks: dict[int, tuple[str, str]] = {}
    for number, frame in enumerate(scene.frames):
        marks |= frame.marks
        if number in shown:
            row, column = divmod(shown.index(number), columns)
            left = (inches - columns * width * unit) / 2 + column * width * unit
            box = (
                left / inches,
                (rows - 1 - row) * cell / tall,
                width * unit / inches,
                height * unit / tall,
            )
            axes = figure.add_axes(box, xlim=(low[0], high[0]), ylim=(high[1], low[1]))
            axes.set_axis_off()
            axes.set_title(frame.title, fontsize=9, pad=0)
            _draw_frame(axes, scene, points, marks, frame, 72 * unit)


def _draw_frame(
    axes: Any,
    scene: Scene,
    points: Any,
    marks: dict[int, tuple[str, str]],
    frame: Frame,
    unit: float,
) -> None:
    """`unit` is the distance between neighbours, in typographic points."""
    from matplotlib.collections import LineCollection

    axes.add_collection(
        LineCollection(
            [points[edge] for edge in scene.edges], colors=EDGE, linewidths=unit / 20, zorder=0
        )
    )
    size = 2 * (0.46 if scene.square else _RADIUS) * unit
    if marks:
        fills = [fill for _, fill in marks.values()]
        axes.scatter(
            *points[list(marks)].T,
            size**2,
            fills,
            marker="s" if scene.square else "o",
            edgecolors="#9aa1ab",
            linewidths=unit / 50,
            zorder=2,
        )
    for line, colour, head in scene.shapes(frame):
        thick, above = unit / (10 if head else 5), 3 if scene.square else 1
        axes.plot(
            *np.transpose(line), color=colour, linewidth=thick, zorder=above, solid_capstyle="round"
        )
        if head:
            axes.fill(*np.transpose(head), color=colour, linewidth=0, zorder=3)
    for point, (text, _) in marks.items():
        if text and unit * 0.36 >= _SMALLEST_FONT:
            font = unit * min(0.36, 1.0 / len(text[:12]))
            axes.text(
                *points[point],
                text[:12],
                ha="center",
                va="center_baseline",
                fontsize=font,
                zorder=4,
            )
