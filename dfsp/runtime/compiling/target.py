"""The CPU that machine code is made for, and loading such code into this process."""

import os
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm


class Target(NamedTuple):
    triple: str
    cpu: str
    features: str
    version: str


@cache
def host() -> Target:
    """Describe this CPU, or the one that Numba's environment variables name."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if cpu else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every platform
            features = ""
    cpu = cpu or llvm.get_host_cpu_name()
    return Target(llvm.get_process_triple(), cpu, features, llvmlite.__version__)


def target_machine() -> Any:
    triple, cpu, features, _ = host()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu=cpu, features=features, opt=3, codemodel="jitdefault", jit=True
    )


_engines: list[Any] = []  # each owns the memory of its code


def link(object_files: list[bytes], entry: str) -> int:
    """Load object files that call each other, and return the address of a symbol."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    for content in object_files:
        engine.add_object_file(llvm.ObjectFileRef.from_data(content))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(entry))
