"""Taking values from a saved file, which anyone may have edited."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from mmerge_graph.base.errors import MergeError

Data = dict[str, Any]
# A class, with the functions that write and read it.
Kind = tuple[type, Callable[[Any], Data], Callable[[Data], Any]]
Value = TypeVar("Value")

_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    dict: "an object",
}


def field(data: object, name: str, kind: type[Value]) -> Value:
    """The value of a field that must be there."""
    if not isinstance(data, dict) or name not in data:
        raise MergeError(f"The field {name!r} is missing.")
    return typed(data[name], kind, f"The field {name!r}")


def optional(data: Data, name: str, kind: type[Value]) -> Value | None:
    """The value of a field that may be missing or null."""
    return None if data.get(name) is None else field(data, name, kind)


def items(data: object, name: str, kind: type[Value]) -> list[Value]:
    """A field's list, whose items are all of one kind."""
    values = field(data, name, list)
    if kind is not float and set(map(type, values)) <= {kind}:
        return values
    return [typed(value, kind, f"Each item of {name!r}") for value in values]


def typed(value: Any, kind: type[Value], what: str) -> Value:
    """A value that must be of one kind. JSON has one kind of number, so 4.0 is the same as 4."""
    if kind is int:
        value = whole_if_it_is(value)
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise MergeError(f"{what} must be {_NAMES[kind]}.")
    return value


def whole_if_it_is(value: Any) -> Any:
    """4 for 4.0, and any other value as it is."""
    return int(value) if type(value) is float and value.is_integer() else value
