"""Kernels: plain Python functions that become machine code when the work is worth the wait.

The same source runs both ways, so a toy corpus neither loads LLVM nor waits for it. A kernel
only indexes the arrays that its caller allocated. `native/translation.py` says what it may use.

numba compiles such functions too, but its own passes make a first run wait ten times as long.
"""

import os
import sys
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from mmerge_graph.base.native.values import mapped

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter does this many steps of an inner loop in about the time that compiling takes.
SMALL_WORK = 2_000_000
# After this many small jobs' worth of interpreting, compiling is the quicker way for the rest. It
# is less once LLVM is loaded: that wait is over, and the program is no toy.
PATIENCE, PATIENCE_WHEN_LOADED = 4, 0.2


def subroutine() -> Callable[[Function], Function]:
    """Mark a function that kernels call, and that must therefore keep to their part of Python."""
    return lambda function: function


class Kernel(Generic[Arguments, Result]):
    """A function that Python calls through ``kernel.sized(work)(...)``."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        self._compiled: Callable[Arguments, Result] | None = None
        self._interpreted_work = 0.0

    def sized(self, work: float) -> Callable[Arguments, Result]:
        """The faster way to run a job of about `work` inner steps. Both give the same result."""
        if self._compiled is None:
            patience = PATIENCE_WHEN_LOADED if "llvmlite.binding" in sys.modules else PATIENCE
            if work <= SMALL_WORK and self._interpreted_work + work <= patience * SMALL_WORK:
                self._interpreted_work += work
                return self._interpreted
            from mmerge_graph.base.native.machine import Compiled

            self._compiled = cast("Callable[Arguments, Result]", Compiled(self._function))
        return self._compiled

    def _interpreted(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return self._function(*mapped(_as_view, arguments), **keywords)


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
    return value.data if isinstance(value, np.ndarray) else value
