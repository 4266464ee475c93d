"""A name for a kernel's machine code, found without translating the kernel.

It vouches for all that the code depends on, so no kept file is ever out of date.
"""

import hashlib
import inspect
import linecache
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import Any

from mmerge_graph.base.native import checks, code, expressions, source, translation, values


def fingerprint(function: Callable[..., Any], arguments: tuple[Any, ...], *others: object) -> str:
    """A digest of a function with all that it refers to, its arguments' tuples, and the rest."""
    seen: set[Any] = set()
    causes = _TRANSLATOR, [*_causes(function, seen)], [*_shape(arguments, seen)], others
    return hashlib.sha256(repr(causes).encode()).hexdigest()[:20]


def _causes(value: Any, seen: set[Any], names: tuple[str, ...] = ()) -> Iterator[object]:
    """What a kernel can take from a value. `names` are those that the kernel mentions."""
    if isinstance(value, FunctionType):
        yield digest(value.__globals__), value.__code__.co_firstlineno
        if value not in seen:
            seen.add(value)
            yield from _mentioned(value.__globals__, value.__code__.co_names, seen)
    elif isinstance(value, ModuleType):
        if (value, names) not in seen:
            seen.add((value, names))
            yield from _mentioned(vars(value), names, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for part in value:
            yield from _causes(part, seen, names)
    elif inspect.isclass(value) or inspect.isbuiltin(value):
        yield value.__name__, getattr(value, "_fields", None)
    else:
        yield value if isinstance(value, int | float) else None


def _mentioned(scope: dict[str, Any], names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    for name in filter(scope.__contains__, names):
        yield name
        yield from _causes(scope[name], seen, names)


def _shape(value: Any, seen: set[Any]) -> Iterator[object]:
    """How arguments are nested, and the subroutines that they bring."""
    if not isinstance(value, tuple):
        yield None
        return
    yield len(value), getattr(value, "_fields", None)
    for name in ("compiled_item", "compiled_rest"):
        yield from _causes(getattr(value, name, None), seen)
    for part in value:
        yield from _shape(part, seen)


def digest(module: dict[str, Any]) -> str:
    """That of a module's text, as the translator reads it, given the module's globals."""
    lines = linecache.getlines(module.get("__file__", ""), module)
    return hashlib.sha256("".join(lines).encode()).hexdigest()


# Taken on import, since an upgrade may replace the files under a running program.
_TRANSLATOR = [digest(vars(m)) for m in (checks, code, expressions, source, translation, values)]
