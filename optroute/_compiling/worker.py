"""What a compiling process runs. It only fills the cache, so it may tune Numba for that alone."""

import functools
import gc
import time
from typing import Any

import numba
from numba.core import codegen, cpu, datamodel

from optroute._compiling.catalogue import Compilation, dispatcher_named


def compile_into_cache(compilation: Compilation, cache_folder: str) -> float:
    """Returns the seconds that it took."""
    _tune()
    numba.config.CACHE_DIR = cache_folder
    # Compiling makes millions of objects, and each collection would walk them all.
    gc.collect()
    gc.freeze()
    gc.disable()
    dispatcher, started = dispatcher_named(compilation.name), time.process_time()
    type(dispatcher).compile(dispatcher, compilation.signature)
    return time.process_time() - started


@functools.cache
def _tune() -> None:
    numba.extending.register_model(numba.types.NamedTuple)(_WholeTuple)
    _leave_steps_as_llvm_code()


class _WholeTuple(datamodel.models.TupleModel):  # type: ignore[misc]
    """A step takes a named tuple as one argument. Numba would pass seven for each array in it."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _leave_steps_as_llvm_code() -> None:
    """Numba makes optimized machine code of each step, although only that of the kernel is run.

    A step is a function that Python cannot call. Its code is optimized as a part of the kernel's.
    """
    executable = cpu.CPUContext.get_executable

    def of_kernels_only(context: Any, library: Any, function: Any, environment: Any) -> Any:
        defined = {each.name for each in library._final_module.functions}
        if function.llvm_cpython_wrapper_name in defined:
            library.__class__ = _KernelLibrary
            return executable(context, library, function, environment)
        library.__class__ = _StepLibrary
        library.finalize()
        return [].clear  # Numba files a step under a built-in function, which it never calls.

    cpu.CPUContext.get_executable = of_kernels_only


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Twice, which makes up for the steps. Once leaves some kernels a tenth slower."""
        super()._optimize_final_module()
        super()._optimize_final_module()


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
