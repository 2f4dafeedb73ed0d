"""Whatever is wrong with the cache, a kernel gives its answer, and the next run finds it there."""

import errno
import os
import random
import sys
import tempfile
from importlib import import_module, invalidate_caches

import numba
import pytest

from optroute._compiling.cache import _note_once
from optroute._kernels import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def scaled(number):
    return number * 0x12345678


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    _note_once.cache_clear()
    return tmp_path


def is_compiled_anew(argument=3):
    """Runs the kernel as a new process would."""
    fresh = kernel(scaled)
    assert fresh(argument) == scaled(argument)
    return not fresh._compiled.stats.cache_hits


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "garbage": lambda data: random.Random(0).randbytes(len(data)),
    "another pickle": lambda data: b"K\x07.",
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(cache, ending, damage):
    assert is_compiled_anew()
    (file,) = cache.rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert is_compiled_anew() and not is_compiled_anew()


def test_one_wrong_byte_in_the_machine_code(cache):
    assert is_compiled_anew()
    (file,) = cache.rglob("*.nbc")
    data = file.read_bytes()
    place = data.index(b"\x7fELF") + 200 if b"\x7fELF" in data else len(data) // 4
    file.write_bytes(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :])
    assert is_compiled_anew() and not is_compiled_anew()


def test_the_code_for_another_type_is_not_taken(cache):
    assert is_compiled_anew(3) and is_compiled_anew(0.5)
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert is_compiled_anew(0.5) and not is_compiled_anew(0.5) and not is_compiled_anew(3)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_write_that_fails(cache, monkeypatch, caplog, ending, code):
    replace = os.replace

    def failing(source, target):
        if target.endswith(ending):
            raise OSError(code, os.strerror(code))
        replace(source, target)

    with monkeypatch.context() as patched:
        patched.setattr(os, "replace", failing)
        assert is_compiled_anew() and is_compiled_anew()
    assert caplog.text.count("cannot be cached") == 1
    assert not [file for file in cache.rglob("*") if file.is_file()]
    assert is_compiled_anew() and not is_compiled_anew()


def test_no_folder_is_writable(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert is_compiled_anew()


def test_the_code_of_another_release_is_not_taken(cache, monkeypatch):
    """As if a process was killed between writing the index and the code."""
    with monkeypatch.context() as patched:
        patched.setattr(numba, "__version__", "0.1")
        assert is_compiled_anew()
    (file,) = cache.rglob("*.nbc")
    old = file.read_bytes()
    assert is_compiled_anew()
    file.write_bytes(old)
    assert is_compiled_anew() and not is_compiled_anew()


@pytest.mark.parametrize("elsewhere", [True, False])
def test_a_folder_that_cannot_be_written_is_still_read(cache, monkeypatch, elsewhere):
    assert is_compiled_anew()
    create = tempfile.TemporaryFile

    def refuse(dir):
        if dir.startswith(str(cache)) or not elsewhere:
            raise PermissionError
        return create(dir=dir)

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert not is_compiled_anew()


SOURCES = {
    "sizes": "from typing import NamedTuple\nSIZE = 3\nclass Box(NamedTuple):\n a: int\n b: int\n",
    "steps": "from optroute._kernels import inlined\n@inlined\ndef step(x):\n return x + 1\n",
    "loop": "from sizes import SIZE, Box\nfrom steps import step\n"
    "def loop(box: Box):\n return SIZE * step(box.a)\n",
}


@pytest.mark.parametrize(
    ("file", "old", "new", "answer"),
    [
        ("sizes", "3", "4", 44),
        ("steps", "+ 1", "+ 2", 36),
        ("sizes", "a: int\n b", "b: int\n a", 33),
    ],
)
def test_a_change_in_another_file_is_seen(tmp_path, monkeypatch, file, old, new, answer):
    """As after an upgrade, which may leave the kernel's own file as it was."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(sources):
        for name, text in sources.items():
            (tmp_path / f"{name}.py").write_text(text)
        invalidate_caches()
        module = import_module("loop")
        try:
            return kernel(module.loop)(module.Box(a=10, b=20))
        finally:
            for name in sources:
                del sys.modules[name]

    assert run(SOURCES) == 33
    assert run(SOURCES | {file: SOURCES[file].replace(old, new)}) == answer
