"""What a kernel computes with, and how such values cross between Python and machine code.

Whole numbers and truth values are 64-bit integers, and fractions are doubles, whatever the array
that they came from. Tuples exist only while translating: in machine code their parts stand alone.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

INT, FLOAT = "i64", "double"
_LIMIT, _BACKWARDS = 2**63, slice(None, None, -1)

Value = TypeVar("Value")


@dataclass(frozen=True)
class Number:
    """An `INT` or a `FLOAT`, by its name or its spelling in LLVM."""

    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


@dataclass(frozen=True)
class Array:
    """A run of items in memory."""

    dtype: np.dtype[Any]
    address: str
    length: Number

    @property
    def item_type(self) -> str:
        if self.dtype.kind == "f":
            return FLOAT if self.dtype.itemsize == 8 else "float"
        return f"i{8 * self.dtype.itemsize}"

    @property
    def pointer_type(self) -> str:
        """LLVM 15, in llvmlite 0.44, needs the item's type here. Later ones read it as ``ptr``."""
        return f"{self.item_type}*"


class PackedOnce:
    """A mixin for a named tuple of many contiguous arrays that goes to thousands of short calls."""

    @cached_property
    def packing(self: Any) -> tuple[tuple[Any, ...], bytes, object]:
        return packed(tuple(self))


class UnsupportedError(TypeError):
    """A kernel uses more of Python than can be translated."""


def constant(value: Any) -> Number:
    """A Python number, in LLVM's spelling."""
    if isinstance(value, float):
        return Number(FLOAT, f"0x{struct.pack('>d', value).hex()}")
    if isinstance(value, int) and -_LIMIT <= value < _LIMIT:
        return Number(INT, str(int(value)))
    raise UnsupportedError(f"{value!r} is not a number of 64 bits")


def expect(kind: type[Value], value: Any) -> Value:
    """A value, if it is of the kind that its place needs."""
    if not isinstance(value, kind):
        found = type(value).__name__.lower()
        raise UnsupportedError(f"expected: {kind.__name__.lower()}; found: {found}")
    return value


def mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """Nested tuples, named or not, with a function applied to everything else in them."""
    if not isinstance(value, tuple):
        return function(value)
    parts = [mapped(function, part) for part in value]
    return value._make(parts) if hasattr(value, "_make") else tuple(parts)


def leaves(value: Any) -> Iterator[Any]:
    """All but the tuples in nested tuples, in the order that `mapped` visits them."""
    if isinstance(value, tuple):
        for part in value:
            yield from leaves(part)
    else:
        yield value


def packed(arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], bytes, list[tuple[Any, Any]]]:
    """The types of arguments, and the arguments as words: an array is its address and length.

    An array that machine code cannot use as it lies is copied, and listed with its copy.
    This runs for every call of a kernel, so it is written for speed.
    """
    types: list[Any] = []
    words: list[Any] = []
    layout, copies, waiting = "", [], [*reversed(arguments)]
    while waiting:
        argument = waiting.pop()
        if isinstance(argument, np.ndarray):
            if argument.ndim != 1:
                raise UnsupportedError("A kernel's arrays have one dimension.")
            if argument.flags.carray and len(argument):
                address = ctypes.addressof(ctypes.c_char.from_buffer(argument.data))
            else:
                copies.append((argument, np.require(argument, requirements=["C", "A"])))
                address = copies[-1][1].ctypes.data
            types.append(argument.dtype)
            layout += "Qq"
            words += address, len(argument)
        elif isinstance(argument, PackedOnce):
            own_types, own_words, _ = argument.packing
            types += own_types
            layout += f"{len(own_words)}s"
            words.append(own_words)
        elif isinstance(argument, tuple):
            waiting += tuple.__getitem__(argument, _BACKWARDS)
        elif isinstance(argument, (float, np.floating)):
            types.append(FLOAT)
            layout += "d"
            words.append(argument)
        elif (
            isinstance(argument, (int, np.integer, np.bool_)) and -_LIMIT <= int(argument) < _LIMIT
        ):
            types.append(INT)
            layout += "q"
            words.append(int(argument))
        else:
            raise UnsupportedError(
                f"A kernel takes arrays and 64-bit numbers, not {argument!r:.40}"
            )
    return tuple(types), struct.pack(layout, *words), copies
