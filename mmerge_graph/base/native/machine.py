"""Machine code for this processor: made by LLVM, loaded, and called."""

import ctypes
import functools
import pickle
import struct
import threading
from collections.abc import Callable
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from mmerge_graph.base.native.cache import cached
from mmerge_graph.base.native.checks import CheckedCode
from mmerge_graph.base.native.code import Code
from mmerge_graph.base.native.fingerprint import digest, fingerprint
from mmerge_graph.base.native.translation import translate
from mmerge_graph.base.native.values import INT, leaves, mapped, packed

_SPEED_LEVEL = 2
# Calls through ctypes release the GIL.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p, ctypes.c_char_p)
_lock = threading.Lock()


class Compiled:
    """A function that is compiled for the types of its arguments when it first meets them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._versions: dict[tuple[Any, ...], _Version] = {}

    def prepared(self, arguments: tuple[Any, ...], checked: bool) -> Callable[[], Any]:
        """A call that is ready to be made. Whatever LLVM can fail at is over by then."""
        types, words, copies = packed(arguments)
        with _lock:
            if (version := self._versions.get((types, checked))) is None:
                version = _Version(self._function, arguments, types, checked)
                self._versions[types, checked] = version

        def call() -> Any:
            result = version(words)
            for original, copy in copies:
                if original.flags.writeable:
                    original[:] = copy
            return result

        return call


class _Version:
    """The machine code for one choice of types."""

    def __init__(
        self, function: Callable[..., Any], like: tuple[Any, ...], types: object, checked: bool
    ) -> None:
        def made() -> bytes:
            written = CheckedCode() if checked else Code()
            result = translate(written, function, like)
            return pickle.dumps((result, written.faults, _object_code(written.module())))

        compiler = digest(globals()), llvmlite.__version__, _processor()
        name = f"{function.__name__}-{fingerprint(function, like, types, checked, compiler)}.code"
        self._result, self._faults, code = pickle.loads(cached(name, made))
        numbers = () if self._result is None else leaves(self._result)
        self._layout = struct.Struct("".join("q" if n.type == INT else "d" for n in numbers))
        # Where memory cannot be made executable, the loader says nothing, and the call crashes.
        llvm.check_jit_execution()
        self._engine = llvm.create_mcjit_compiler(_module(""), _target())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        if not (address := self._engine.get_function_address("kernel")):
            raise RuntimeError("LLVM did not load the code")
        self._entry = _Entry(address)

    def __call__(self, words: bytes) -> Any:
        results = ctypes.create_string_buffer(self._layout.size)
        if fault := self._entry(words, results):
            error, message = self._faults[fault - 1]
            raise error(message)
        numbers = iter(self._layout.unpack(results))
        return None if self._result is None else mapped(lambda _: next(numbers), self._result)


@functools.cache
def _processor() -> tuple[str, str, str]:
    if llvm.llvm_version_info < (16,):  # Later versions do this themselves, and refuse the call.
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target() -> Any:
    triple, name, features = _processor()
    target = llvm.Target.from_triple(triple)
    # What LLVM's loader can relocate differs between families of processors.
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        name, features, _SPEED_LEVEL, relocation, codemodel="jitdefault", jit=True
    )


def _module(text: str) -> Any:
    module = llvm.parse_assembly(text, llvm.create_context())
    module.triple = _processor()[0]
    return module


def _object_code(text: str) -> bytes:
    module, target = _module(text), _target()
    module.data_layout = str(target.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(_SPEED_LEVEL)
    passes = llvm.create_pass_builder(target, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(target.emit_object(module))
