"""The child process that compiles a unit and caches it: Numba lowers it, and LLVM optimises."""

import gc
import os
import sys
from importlib import import_module
from typing import Any

from dfsp.runtime import child
from dfsp.runtime.compiling.kernels import Kernel, Unit, externals, kernels, subkernels, symbol_of

_registered: set[object] = set()


def compile_unit(unit: Unit) -> bytes:
    import llvmlite.binding as llvm
    import numba

    from dfsp.runtime.compiling.numba_types import numba_type
    from dfsp.runtime.compiling.target import target_machine

    import_module(unit.module)
    _register_callees()
    kernel, variant = kernels[unit.module, unit.name], dict(unit.variant)
    if kernel.unit(variant) != unit:
        raise ImportError("the source has changed since it was imported; start Python again")
    signature = numba_type(kernel.returns, {})(*(numba_type(k, variant) for k in kernel.kinds))
    lowered = numba.cfunc(signature, error_model="numpy")(kernel.function)

    module, machine = llvm.parse_assembly(lowered.inspect_llvm()), target_machine()
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == lowered.native_name:
            symbol.name = kernel.symbol
        elif not symbol.is_declaration:
            symbol.linkage = "internal"  # so that LLVM may inline it, and then drop it
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    _require_self_contained(module, kernel)
    return bytes(machine.emit_object(module))


def _register_callees() -> None:
    import llvmlite.binding as llvm
    from numba.extending import register_jitable

    from dfsp.runtime.compiling.instructions import define_external

    for function in subkernels - _registered:
        register_jitable(error_model="numpy")(function)
    for function in externals.keys() - _registered:
        define_external(function)
        llvm.add_symbol(symbol_of(function), 1)  # Numba links the code here too, but never runs it
    _registered.update(subkernels, externals)


def _require_self_contained(module: Any, kernel: Kernel[..., Any]) -> None:
    """The code will run without Numba's runtime, and a missing symbol would end the process."""
    linked = set(map(symbol_of, kernel.externals))
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not (symbol.name in linked or symbol.name.startswith("llvm.")):
            raise TypeError(f"{kernel.symbol} needs {symbol.name}; does it allocate or raise?")


def _answer(unit: Unit, send: child.Send) -> None:
    try:
        from dfsp.runtime.compiling import cache

        # The file is named here, and before the imports, for the source that is really compiled.
        cache.sources()
        code = compile_unit(unit)
        send((code, cache.write(unit, code)))
    except Exception as error:
        send(f"{type(error).__name__}: {error}")


def _prepare_process() -> None:
    # Numba would optimise each function again in every one of its callers. We do it once.
    os.environ["NUMBA_OPT"] = "0"
    # It would also import SciPy to look for linear algebra, and spend a fifth of its time
    # collecting garbage in a process that is about to end.
    sys.modules["scipy"] = None  # type: ignore[assignment]
    gc.disable()


if __name__ == "__main__":
    child.serve(_answer, _prepare_process)
