"""Python's containers and data frames' columns become plain lists. No library is imported."""

import numbers
from collections.abc import Iterable, Mapping, Set
from datetime import timedelta
from typing import Any, cast

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.reading import Reading


def token_list(sequence: object, reading: Reading) -> list[str]:
    """A user's tokens as they are, but for lower-casing if asked. Integers become their digits."""
    tokens = listed(sequence, "A sequence is a line of text or a list of tokens")
    if not set(map(type, tokens)) <= {str}:
        if any(map(is_missing, tokens)):
            raise MergeError("A token is missing. Fill it in; if it is padding, use format='wide'.")
        tokens = list(map(_token, tokens))
    return list(map(str.lower, tokens)) if reading.lower else tokens


def _token(value: object) -> str:
    if isinstance(value, str):
        return str.__str__(value)
    # An array of whole numbers is often one of floats.
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0:
        return str(int(cast(float, value)))
    found = f"the {type(value).__name__} {printable(repr(value), 40)}"
    raise MergeError(f"Tokens are strings or integers, not {found}: convert them with str.")


def listed(value: object, rule: str) -> list[Any]:
    """The items of a container that has an order. `rule` begins the error for any other."""
    if type(value) is list:
        return value.copy()
    if isinstance(value, Set) and not isinstance(value, type({}.keys())):
        raise MergeError(f"{rule}. A set has no order: sort it first.")
    if hasattr(value, "nodes"):
        raise MergeError(f"{rule}, not a graph. To compare a model, name it as models=.")
    # Bytes, a mapping and a data frame can be iterated over, but do not give what was meant.
    misleading = isinstance(value, bytes | bytearray | Mapping) or hasattr(value, "columns")
    if misleading or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise MergeError(f"{rule}, not {type(value).__name__}: convert it first.")
    return values_of(value)


def is_missing(value: object) -> bool:
    """Whether this is None, NaN, or pandas' NA or NaT."""
    if isinstance(value, numbers.Number):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_series(source: object) -> bool:
    """Whether this is one column of a data frame."""
    return hasattr(type(source), "to_list") or hasattr(type(source), "to_pylist")


def values_of(column: Any) -> list[Any]:
    """A column or an array as a list of Python's own values."""
    if getattr(getattr(column, "dtype", None), "kind", "") in ("m", "M") and not is_series(column):
        return list(column)  # numpy would give integers for its times.
    if (times := _spelled_times(column)) is not None:
        return times
    for method in ("to_list", "to_pylist", "tolist"):
        if hasattr(type(column), method):
            return list(getattr(column, method)())
    return list(column)


def _spelled_times(column: Any) -> list[str | None] | None:
    """A column of times as its library writes it to CSV. Python's own would lose nanoseconds."""
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))) if is_series(column) else ""
    if kind == "category" and column.dtype.categories.dtype.kind in "mM":
        return _spelled_times(column.astype(column.dtype.categories.dtype))
    if kind.startswith(("datetime64", "timedelta64")):  # pandas
        texts = zip(column.astype(str), column.isna(), strict=True)
        return [None if is_absent else text for text, is_absent in texts]
    if kind.startswith(("Datetime", "Time")):  # polars
        lines = column.to_frame().write_csv(include_header=False).splitlines()
        return [line or None for line in lines]
    if kind.startswith("Duration"):
        return [None if one is None else _elapsed(one) for one in column.dt.total_nanoseconds()]
    if kind.startswith(("timestamp", "time64")) and hasattr(column, "cast"):  # Arrow
        return list(column.cast("string").to_pylist())
    return None


def _elapsed(nanoseconds: int) -> str:
    microseconds, rest = divmod(nanoseconds, 1000)
    text = str(timedelta(microseconds=microseconds))
    return f"{text}{'.000000' * ('.' not in text)}{rest:03}" if rest else text
