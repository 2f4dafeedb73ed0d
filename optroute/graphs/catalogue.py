"""Graphs by name: ``grid:4x4``, ``falcon27``."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from optroute._arrays import pairs
from optroute._errors import InputError, LimitError, shown, unknown
from optroute.graphs import families
from optroute.graphs.plain import PlainGraph

_DEVICES = Path(__file__).with_name("devices")

# name: (sizes, builder, description). Sizes that end in "..." take any number of values.
_FAMILIES: dict[str, tuple[str, Callable[..., PlainGraph], str]] = {
    "path": ("N", families.path, "N vertices in a line"),
    "cycle": ("N", families.cycle, "N vertices in a ring"),
    "star": ("N", families.star, "N vertices, centre 0"),
    "wheel": ("N", families.wheel, "N vertices, hub 0"),
    "complete": ("N", families.complete, "N vertices, all joined"),
    "bipartite": ("AxB", families.complete_bipartite, "complete bipartite; the A side first"),
    "grid": ("RxC...", families.grid, "row-major, in any number of dimensions"),
    "torus": ("RxC...", families.torus, "a grid whose lines wrap around"),
    "hypercube": ("D", families.hypercube, "2^D vertices, joined if they differ in one bit"),
    "modular": ("MxK", families.modular, "M cliques of K vertices, their first vertices joined"),
    "heavy-hex": ("RxC", families.heavy_hex, "R rows of C hexagons, a vertex on every edge"),
    "barbell": ("N", families.barbell, "two cliques of N vertices, all joined to vertex N"),
    "ladder": (
        "N",
        families.ladder,
        "L(N): cliques of 1, 2, 4, ... vertices, each joined to the next",
    ),
    "butterfly": ("R", families.butterfly, "the cyclic butterfly on R * 2^R vertices"),
}
_PRODUCTS = {
    "cartesian": ("G,H", "the Cartesian product of two or more graphs"),
    "hierarchical": ("G,H,BITS", "copies of H, joined by G at the vertices of H that BITS marks 1"),
}


@dataclass(frozen=True)
class NamedGraph:
    """A graph family or a device that can be given by name, as `graphs` lists it.

    Attributes:
        name: The name. A family's name shows its sizes as capitals, as in "grid:RxC".
        kind: "family" or "device".
        description: What the family's graphs are, or where the device's coupling map comes from.
    """

    name: str
    kind: str
    description: str


def graphs() -> list[NamedGraph]:
    """List the graph families and devices that can be given by name.

    Returns:
        A `NamedGraph` for each family, and then for each device.

    Example:
        >>> import optroute
        >>> optroute.graphs()[0]
        NamedGraph(name='path:N', kind='family', description='N vertices in a line')
    """
    forms = {name: (sizes, text) for name, (sizes, _, text) in _FAMILIES.items()} | _PRODUCTS
    return [
        NamedGraph(f"{name}:{sizes.removesuffix('...')}", "family", text)
        for name, (sizes, text) in forms.items()
    ] + [NamedGraph(name, "device", device["source"]) for name, device in _devices().items()]


@cache
def _devices() -> dict[str, Any]:
    devices = [json.loads(file.read_bytes()) for file in _DEVICES.glob("*.json")]
    return {device["name"]: device for device in sorted(devices, key=lambda d: d["vertices"])}


def is_graph_name(text: str) -> bool:
    """Whether `text` is a device, or starts like a family's name."""
    name = text.strip().lower()
    family, colon, _ = name.partition(":")
    return bool(colon and (family in _FAMILIES or family in _PRODUCTS)) or name in _devices()


def named_graph(text: str, factor: Callable[[str], PlainGraph] | None = None) -> PlainGraph:
    """The graph called `text`. `factor` looks up the factors of a product; by default, by name."""
    family, colon, arguments = text.strip().partition(":")
    family = family.lower()
    if not colon and family in _devices():
        return PlainGraph(
            _devices()[family]["vertices"], pairs(_devices()[family]["edges"]), family
        )
    if family in _PRODUCTS:
        graph = _product(family, arguments.split(","), factor or named_graph)
    elif family in _FAMILIES:
        graph = _FAMILIES[family][1](*_sizes(family, arguments))
    else:
        known = [name + colon + arguments for name in (*_FAMILIES, *_PRODUCTS)] + list(_devices())
        raise unknown("graph", text, known, "`optroute graphs` lists the names")
    graph.name = f"{family}:{arguments}"
    return graph


def _sizes(family: str, arguments: str) -> list[int]:
    form = _FAMILIES[family][0]
    values = arguments.lower().replace("\N{MULTIPLICATION SIGN}", "x").split("x")
    fits = form.endswith("...") or len(values) == len(form.split("x"))
    if not fits or not all(re.fullmatch(r"\s*[0-9]+\s*", value) for value in values):
        raise InputError(
            f"graph {shown(f'{family}:{arguments}')}: write it as "
            f"{family}:{form.removesuffix('...')}, with whole numbers"
        )
    if len(values) > 64 or any(len(value.strip()) > 18 for value in values):
        raise LimitError(f"graph {shown(f'{family}:{arguments}')} is far past the size limit")
    return [int(value) for value in values]


def _product(family: str, parts: list[str], factor: Callable[[str], PlainGraph]) -> PlainGraph:
    if family == "cartesian" and len(parts) >= 2:
        graph = factor(parts[0])
        for part in parts[1:]:
            graph = families.calibrated_product(graph, factor(part))
        return graph
    if family == "hierarchical" and len(parts) == 3:
        first, second, bits = factor(parts[0]), factor(parts[1]), parts[2].strip()
        if len(bits) != second.n or set(bits) - {"0", "1"} or "1" not in bits:
            raise InputError(
                f"a hierarchical product needs a 0 or 1 for each of the {second.n} vertices of "
                f"its second graph, with at least one 1; got {shown(bits)}"
            )
        communicators = [j for j, bit in enumerate(bits) if bit == "1"]
        return families.calibrated_product(first, second, communicators)
    raise InputError(f"write a {family} product as {family}:{_PRODUCTS[family][0]}")
