"""What a kernel computes with, and how such values cross between Python and machine code.

Whole numbers and truth values are 64-bit integers, and fractions are doubles, whatever the array
that they came from. Tuples exist only while translating: in machine code their parts stand alone.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

INT, FLOAT = "i64", "double"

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


class UnsupportedError(TypeError):
    """A kernel uses more of Python than can be translated."""


def constant(value: Any) -> Number:
    """A Python number, in LLVM's spelling."""
    if isinstance(value, float):
        return Number(FLOAT, f"0x{struct.pack('>d', value).hex()}")
    if isinstance(value, int) and -(2**63) <= value < 2**63:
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


def packed(arguments: list[Any]) -> tuple[tuple[Any, ...], bytes]:
    """The types of arguments, and the arguments as words: an array is its address and length."""
    types: list[Any] = []
    words: list[Any] = []
    layout = ""
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            if argument.ndim != 1:
                raise UnsupportedError("A kernel's arrays have one dimension.")
            types.append(argument.dtype)
            layout += "Qq"
            words += argument.ctypes.data, len(argument)
        elif not isinstance(argument, int | float | np.integer | np.floating | np.bool_):
            raise UnsupportedError(f"A kernel takes no {type(argument).__name__}.")
        else:
            is_float = isinstance(argument, float | np.floating)
            types.append(FLOAT if is_float else INT)
            layout += "d" if is_float else "q"
            words.append(argument if is_float else _whole(argument))
    return tuple(types), struct.pack(layout, *words)


def _whole(argument: Any) -> int:
    if not -(2**63) <= (number := int(argument)) < 2**63:
        raise UnsupportedError(f"{number} is not a number of 64 bits")
    return number
