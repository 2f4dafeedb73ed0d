import ast
import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import optroute

MODULES = [found.name for found in pkgutil.walk_packages(optroute.__path__, "optroute.")]
ROOT = Path(optroute.__file__).parent
LEAVES = {
    "_arrays",
    "_child",
    "_collector",
    "_compiling",
    "_deadline",
    "_errors",
    "_extras",
    "_failures",
    "_heap",
    "_identifiers",
    "_interrupts",
    "_kernels",
    "_limits",
    "_notebook",
    "_standstill",
    "_step_log",
    "_streams",
}
PLAIN = {"graphs", "problems"}
SOLVING = PLAIN | {"bounds", "heuristics", "encodings", "search", "verify", "solve"}
ALL_COLUMNS = SOLVING | {"formats", "drawing", "columns"}
MAY_IMPORT = {
    "graphs": set(),
    "problems": {"graphs"},
    "checker": set(),
    "verify": PLAIN | {"checker"},
    "bounds": PLAIN,
    "heuristics": PLAIN,
    "formats": PLAIN,
    "encodings": PLAIN | {"bounds"},
    "search": PLAIN | {"bounds", "encodings"},
    "drawing": PLAIN | {"verify"},
    "solve": SOLVING,
    "prove": SOLVING | {"checker"},
    "columns": ALL_COLUMNS,
    "grading": ALL_COLUMNS,
    "_api": ALL_COLUMNS | {"checker", "prove", "grading"},
    "studies": ALL_COLUMNS | {"_api", "grading"},
    "qiskit": ALL_COLUMNS | {"_api"},
    "cirq": ALL_COLUMNS | {"_api"},
    "tket": ALL_COLUMNS | {"_api"},
} | {leaf: set() for leaf in sorted(LEAVES)}
# It imports a kernel's module by the name in its list, which may be in any layer.
MAY_IMPORT["_compiling"] = {""}
PROBLEMS = {
    "swaps",
    "reversals",
    "teleportation",
    "hamiltonian",
    "mapping",
    "paths",
    "surface",
    "transposition",
    "worst_case",
}


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Some of them write files.
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.attempted for result in results) > 5
    assert sum(result.failed for result in results) == 0


def test_public_names_survive_importing_every_module():
    for name in MODULES:
        importlib.import_module(name)
    assert all(callable(getattr(optroute, name)) for name in optroute.__all__)


def files_of(layer):
    return [*(ROOT / layer).rglob("*.py"), *ROOT.glob(f"{layer}.py")]


def layers_imported(source):
    """At any depth, and by name too. "" stands for the package itself, which is above all."""
    named = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            named += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            named += [node.module] * (not node.level)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
            ("import_module", "__import__")
        ):
            first = node.args[0]
            text = first.values[0] if isinstance(first, ast.JoinedStr) else first
            named += [text.value] if isinstance(text, ast.Constant) else []
    return {[*name.split("."), ""][1] for name in named if name.split(".")[0] == "optroute"}


def test_late_imports_are_seen():
    source = "def f():\n import optroute\n import_module(f'optroute.drawing.{f}')"
    assert layers_imported(source) == {"", "drawing"}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_go_one_way(layer):
    for file in files_of(layer):
        assert layers_imported(file.read_text()) <= MAY_IMPORT[layer] | LEAVES | {layer}, file
        assert layer == "checker" or not re.search(r"(?m)^ *from \.", file.read_text()), file
        if layer in ("heuristics", "verify"):
            assert "pysat" not in file.read_text() and "ortools" not in file.read_text()


def test_every_layer_is_known_and_has_few_loose_files():
    layers = {name.split(".")[1] for name in MODULES}
    assert layers == {*MAY_IMPORT, "cli", "__main__"}
    for layer in layers:
        assert len({file.stem for file in (ROOT / layer).glob("*.py")} - PROBLEMS) <= 12, layer


@pytest.mark.parametrize(
    "layer", ["graphs", "bounds", "heuristics", "encodings", "search", "solve"]
)
def test_solvers_read_no_private_attribute_of_another_object(layer):
    of_named_tuples = ("_replace", "_asdict")
    for file in files_of(layer):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                own = ast.unparse(node.value) in ("self", "os")
                assert own or node.attr in of_named_tuples, f"{file}, line {node.lineno}"


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        (["--help"], {"numpy", "rich"}),
        (["route", "--graph", "grid:2x3", "--targets", "random"], {"numba", "scipy", "ortools"}),
    ],
)
def test_start_up_leaves_heavy_imports_out(arguments, unused):
    command = [sys.executable, "-X", "importtime", "-m", "optroute", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in report.splitlines()}
    assert "typer" in imported and not imported & unused


def test_the_wheel_lists_every_package():
    root = Path(optroute.__file__).parent.parent
    listed = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(f.parent.relative_to(root).parts) for f in root.glob("optroute/**/*.py")}
    assert found == set(listed) - {"optroute.instances", "optroute.graphs.devices"}
