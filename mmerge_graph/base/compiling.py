"""Kernels: plain Python functions that become machine code when the work is worth the wait.

The same source runs both ways, so a toy corpus neither loads LLVM nor waits for it. A kernel
only indexes the arrays that its caller allocated. `native/translation.py` says what it may use.

Where machine code cannot be made or run, kernels are interpreted, after one warning.

numba compiles such functions too, but its own passes make a first run wait ten times as long.
"""

import os
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

from mmerge_graph.base.native.values import UnsupportedError, mapped
from mmerge_graph.base.progress import log

if TYPE_CHECKING:
    from mmerge_graph.base.native.machine import Compiled

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter does this many steps of an inner loop in about the time that compiling takes.
SMALL_WORK = 2_000_000
# After this many small jobs' worth of interpreting, compiling is the quicker way for the rest. It
# is less once LLVM is loaded: that wait is over, and the program is no toy.
PATIENCE, PATIENCE_WHEN_LOADED, PATIENCE_WHEN_EXPECTED = 4, 0.2, 0.02

_stopping = threading.Lock()


def subroutine() -> Callable[[Function], Function]:
    """Mark a function that kernels call, and that must therefore keep to their part of Python."""
    return lambda function: function


class Kernel(Generic[Arguments, Result]):
    """A function that Python calls through ``kernel.sized(work)(...)``."""

    can_compile: ClassVar[bool] = True  # until LLVM fails for any kernel
    patience: ClassVar[float] = PATIENCE

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        self._machine_code: Compiled | None = None
        self._interpreted_work = 0.0

    def sized(self, work: float) -> Callable[Arguments, Result]:
        """The faster way to run a job of about `work` inner steps. Both give the same result."""
        if self._machine_code is None:
            is_loaded = "llvmlite.binding" in sys.modules
            patience = min(Kernel.patience, PATIENCE_WHEN_LOADED if is_loaded else PATIENCE)
            if work <= SMALL_WORK and self._interpreted_work + work <= patience * SMALL_WORK:
                self._interpreted_work += work
                return self._interpreted
        return self._compiled

    def _compiled(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if keywords:
            raise UnsupportedError("A kernel takes its arguments by position.")
        call = self._prepared(arguments) if Kernel.can_compile else None
        return call() if call else self._interpreted(*arguments, **keywords)

    def _prepared(self, arguments: tuple[Any, ...]) -> Callable[[], Result] | None:
        try:
            if self._machine_code is None:
                from mmerge_graph.base.native.machine import Compiled

                self._machine_code = Compiled(self._function)
            return self._machine_code.prepared(arguments, os.environ.get("MMERGE_CHECKED") == "1")
        except (UnsupportedError, MemoryError):
            raise
        except Exception as error:  # LLVM's failures are of many kinds.
            _stop_compiling(error)
            return None

    def _interpreted(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return self._function(*mapped(_as_view, arguments), **keywords)


def expect_large_work() -> None:
    """Say that kernels will be compiled anyway, so that little is interpreted first."""
    Kernel.patience = PATIENCE_WHEN_EXPECTED


def _stop_compiling(error: Exception) -> None:
    with _stopping:
        if Kernel.can_compile:
            Kernel.can_compile = False
            cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            log.warning(
                f"Compiled code cannot run here ({cause}). Results are the same without it, but "
                "large jobs are much slower. Reinstall llvmlite, or allow executable memory."
            )


def kernel() -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Make a `Kernel` of a function."""
    return Kernel


@subroutine()
def bisect(values: Any, begin: int, end: int, wanted: int) -> int:
    """The first place in the sorted ``values[begin:end]`` that holds `wanted` or more."""
    if begin == end or values[begin] >= wanted:
        return begin
    if values[end - 1] < wanted:
        return end
    while begin < end:
        middle = (begin + end) >> 1
        if values[middle] < wanted:
            begin = middle + 1
        else:
            end = middle
    return begin


def thread_count() -> int:
    """How many threads may run kernels at once. Results never depend on it."""
    setting = os.environ.get("MMERGE_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)


def _as_view(value: Any) -> Any:
    """An array as a memory view, which the interpreter indexes several times faster."""
    if isinstance(value, np.generic):
        return value.item()  # numpy's own numbers would wrap and round by their width.
    return value.data if isinstance(value, np.ndarray) else value
