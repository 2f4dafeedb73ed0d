"""Formats that optroute knows by sight and does not read."""

import re
from collections.abc import Mapping
from typing import Any

from optroute._errors import InputError
from optroute.formats.graphs.readings import way_to_choose

_STARTS = {
    "a Pajek network": r"(?i)\*(network|vertices)\b",
    "a LEDA graph": r"LEDA\.GRAPH",
    "a GEXF graph": r"(<[?!][^>]*>\s*)*<gexf\b",
    "a GXL graph": r"(<[?!][^>]*>\s*)*<gxl\b",
    "an XGMML graph": r"(<[?!][^>]*>\s*)*<graph\b[^>]*XGMML",
    "a picture in SVG": r"(<[?!][^>]*>\s*)*<svg\b",
    "a web page": r"(?i)<!doctype html|<html\b",
    "a GDF graph": r"nodedef>",
    "a Tulip graph": r'\(tlp\s+"',
    "a UCINET DL file": r"(?i)dl[\s,]+n\s*=",
    "in digraph6": r">>digraph6<<|&[?-~]+\s*\Z",
    "a TSPLIB file": r"NAME *:.*\n(COMMENT *:.*\n)*TYPE *:",
    "a Mermaid diagram": r"(flowchart|graph) (TD|TB|LR|RL|BT) *;?\n(?!\s*\{)",
    "YAML": r"---\n|!!python/|(nodes|vertices|edges|links|coupling_map): *\n\s*- ",
    "a formula in DIMACS CNF": r"(c.*\n)*p w?cnf ",
    "a circuit in OpenQASM": r"OPENQASM\s+[0-9]|(qreg|cx|cz) \w+\[[0-9]+\].*;",
    "a truth table in PLA": r"\.[io] +[0-9]+\s*\n",
    "a RevLib file": r"\.version .*\n\s*\.numvars",
    "in Trivial Graph Format": r"([0-9]+( [^\W\d].*)?\n)+#\n[0-9]+ [0-9]+",
    "a drawing of a Cirq device": r".*[0-9]\)───q?\([0-9]",
}
_LGL = re.compile(r"(# \S+\n(\S+( [0-9.]*\.[0-9]+)?\n)*+){2,}+\Z")
_LOOKED_AT = 20_000
_KEYS = {
    "networkx's adjacency JSON": ("nodes", "adjacency"),
    "Cytoscape's JSON": ("elements",),
    "a Rigetti ISA": ("isa",),
    "a Rigetti architecture": ("architecture", "instructions"),
    "a tket circuit": ("commands", "qubits"),
}


def not_read(source: object, kind: str, otherwise: str = "") -> InputError:
    """`otherwise` is a format that the file may have by coincidence."""
    other = f", or if it is not, {way_to_choose(source, otherwise)}" if otherwise else ""
    return InputError(
        f"{source} is {kind}, which optroute does not read as a graph; give an edge list, "
        f"GraphML or another format that --graph-format lists{other}"
    )


def check_not_foreign(text: str, start: str, source: object) -> None:
    """`start` is the text from its first line that is no comment."""
    for kind, pattern in _STARTS.items():
        if re.match(pattern, start[:_LOOKED_AT]):
            raise not_read(source, kind)
    if _LGL.match(text) and start:
        raise not_read(source, "an LGL graph")


def check_not_foreign_json(data: Mapping[str, Any]) -> None:
    for kind, keys in _KEYS.items():
        if all(key in data for key in keys):
            raise not_read("the JSON", kind)
