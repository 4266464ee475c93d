"""Kernels: plain Python functions that numba compiles when the work is worth the wait.

The same source runs both ways, so a toy corpus neither imports numba nor waits for it. A kernel
only indexes the arrays that its caller allocated, unless it is marked ``allocates=True``.

Hot loops count from 0 over slices, and take their indices from unsigned arrays. numba then drops
its check for a negative index, which would otherwise be half of the loop.
"""

import functools
import inspect
import os
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from mmerge_graph.base.progress import log

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# The interpreter does this many steps of an inner loop in about the time that numba takes to load.
SMALL_WORK = 2_000_000
# After this many small jobs' worth of interpreting, compiling is the quicker way for the rest.
PATIENCE = 10

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

_unregistered: list[tuple[Callable[..., Any], dict[str, bool]]] = []
_lock = threading.Lock()


def subroutine(*, inline: bool = False, allocates: bool = False) -> Callable[[Function], Function]:
    """Mark a function that kernels call."""

    def mark(function: Function) -> Function:
        _unregistered.append((function, {"forceinline": inline, "_nrt": allocates}))
        return function

    return mark


class Kernel(Generic[Arguments, Result]):
    """A function that Python calls through ``kernel.sized(work)(...)``."""

    def __init__(self, function: Callable[Arguments, Result], allocates: bool) -> None:
        self._function = function
        self._allocates = allocates
        self._compiled: Callable[Arguments, Result] | None = None
        self._interpreted_work = 0.0

    def sized(self, work: float) -> Callable[Arguments, Result]:
        """The faster way to run a job of about `work` inner steps. Both give the same result."""
        is_small = work <= SMALL_WORK and self._interpreted_work < PATIENCE * SMALL_WORK
        if is_small and self._compiled is None:
            self._interpreted_work += work
            return self._function if self._allocates else self._interpreted
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self._function, self._allocates)
        return self._compiled

    def _interpreted(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return self._function(*map(_as_views, arguments), **keywords)


def kernel(
    *, allocates: bool = False
) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Make a `Kernel` of a function."""
    return lambda function: Kernel(function, allocates)


@subroutine(inline=True)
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


def _as_views(value: Any) -> Any:
    """Arrays as memory views, which the interpreter indexes several times faster."""
    if isinstance(value, np.ndarray):
        return value.data
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_as_views, value))
    return value


def _compile(function: Callable[Arguments, Result], allocates: bool) -> Callable[Arguments, Result]:
    import numba
    from numba.extending import register_jitable

    _announce_compiling()
    while _unregistered:
        helper, options = _unregistered.pop()
        register_jitable(**_OPTIONS, **options)(helper)
    # numba watches only the kernel's own file, so the cache's name must vouch for the others.
    function.__qualname__ = f"{function.__name__}_{_fingerprint(inspect.getfile(function)):08x}"
    # Without `_nrt`, passing an array counts no reference, which short subroutines cannot afford.
    compiler = functools.partial(numba.njit, nogil=True, _nrt=allocates, **_OPTIONS)
    compiled: Callable[Arguments, Result]
    try:
        compiled = compiler(cache=True)(function)
    except RuntimeError:
        _warn_once("No folder can keep compiled code. Set NUMBA_CACHE_DIR to one that can.")
        compiled = compiler(cache=False)(function)
    return compiled


def _fingerprint(file: str) -> int:
    """A checksum of the kernel modules beside a file."""
    modules = [*sorted(Path(file).parent.glob("_[a-z]*.py")), Path(__file__)]
    return zlib.crc32(b"".join(module.read_bytes() for module in modules))


@functools.cache
def _warn_once(message: str) -> None:
    log.warning(message)


@functools.cache
def _announce_compiling() -> None:
    """Tell the user why they wait, if numba finds no compiled code on disk."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            if compiling.data["dispatcher"].py_func.__module__.startswith("mmerge_graph"):
                _warn_once(
                    "Compiling for this machine. It takes some seconds, the first time only."
                )

        def on_end(self, compiling: Any) -> None:
            """numba requires this method."""

    event.register("numba:compile", Announcer())
