import ast
import doctest
import importlib
import pkgutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import optroute

MODULES = [found.name for found in pkgutil.walk_packages(optroute.__path__, "optroute.")]
MAY_IMPORT = {
    "problems": set(),
    "verify": {"problems"},
    "bounds": {"problems"},
    "heuristics": {"problems"},
    "encodings": {"problems", "bounds"},
    "formats": {"problems", "bounds"},
    "solve": {"problems", "bounds", "heuristics", "encodings", "verify"},
    "drawing": {"problems", "verify"},
    "_api": {
        "problems",
        "bounds",
        "heuristics",
        "encodings",
        "verify",
        "formats",
        "solve",
        "drawing",
    },
    "studies": {"problems", "heuristics", "encodings", "verify", "formats", "solve", "_api"},
    "qiskit": {"problems", "heuristics", "verify", "formats", "solve"},
}


def test_docstring_examples():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.attempted for result in results) > 5
    assert sum(result.failed for result in results) == 0


def test_public_names_survive_importing_every_module():
    for name in MODULES:
        importlib.import_module(name)
    assert all(callable(getattr(optroute, name)) for name in optroute.__all__)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way(package):
    for file in (Path(optroute.__file__).parent / package).rglob("*.py"):
        nodes = [n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)]
        used = {n.module.split(".")[1] for n in nodes if n.module.startswith("optroute.")}
        assert used <= MAY_IMPORT[package] | {package, "_errors", "_extras", "_kernels"}, file
        if package in ("heuristics", "verify"):
            assert "pysat" not in file.read_text() and "ortools" not in file.read_text()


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
    assert found == set(listed) - {"optroute.instances", "optroute.problems.devices"}
