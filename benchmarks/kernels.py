"""Writes the list of kernels that `optroute warm-up` compiles: `python -m benchmarks.kernels`.

Run it after the tests, which leave every signature in use in the cache. Each is compiled again, in
an empty cache, for its time. One that no longer compiles is dropped.
"""

import json
import pkgutil
import tempfile
from collections.abc import Iterator
from importlib import import_module

import optroute
from optroute._child import Child, Crashed
from optroute._compiling import catalogue
from optroute._compiling.catalogue import Compilation
from optroute._compiling.loading import name_of
from optroute._compiling.worker import compile_into_cache
from optroute._kernels import kernel
from optroute.checker.compiled import KERNELS
from optroute.formats.text import write_text


def all_kernels() -> list[str]:
    functions = set()
    for module in pkgutil.walk_packages(optroute.__path__, "optroute."):
        values = vars(import_module(module.name)).values()
        functions |= {each._function for each in values if isinstance(each, kernel)}
    return sorted(map(name_of, [*functions, *(getattr(k, "py_func", k) for k in KERNELS)]))


def _in_use(name: str) -> list[Compilation]:
    """Those in the cache, or else those that are listed."""
    index = catalogue.dispatcher_named(name)._cache._cache_file._load_index()
    return [Compilation(name, key[0]) for key in index] or catalogue.compilations_of(name)


def _rows(folder: str) -> Iterator[str]:
    for name in all_kernels():
        for compilation in sorted(set(_in_use(name)), key=repr):
            # A process of its own, since one that has compiled the same steps would be quicker.
            with Child() as child:
                try:
                    seconds = child.call(compile_into_cache, compilation, folder, abandon=bool)
                except Crashed:
                    continue
            types = [catalogue.described(kind) for kind in compilation.signature]
            print(f"{seconds:5.1f} s  {name}", flush=True)
            yield json.dumps({"kernel": name, "seconds": round(seconds, 1), "types": types}) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        write_text(catalogue.FILE, "".join(_rows(empty)))
