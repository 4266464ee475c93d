"""The data frames of pandas, polars and Arrow, known by their methods and never imported."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.containers import is_missing, values_of
from mmerge_graph.corpus.readers.tables.table import Row, Table
from mmerge_graph.corpus.reading import single_spaced


class Missing(str):
    """The blank cell of a missing value."""


class Listed(str):
    """The cell of a list of tokens."""

    tokens: object


MISSING = Missing()


def cells_of(values: Sequence[Any]) -> list[str]:
    """A column's values as a file would spell them."""
    if set(map(type, values)) <= {str}:
        return list(values)
    # One missing value turns a column of whole numbers into floats.
    floats = (value for value in values if isinstance(value, float) and value == value)
    are_whole = all(value.is_integer() for value in floats)

    def cell(value: Any) -> str:
        if is_missing(value):
            return MISSING
        if isinstance(value, Iterable) and not isinstance(value, str):
            listed = Listed(value)
            listed.tokens = value
            return listed
        return str(int(value) if are_whole and isinstance(value, float) else value)

    return list(map(cell, values))


class Frame(Table):
    """Columns of Python's values. A pandas frame also has `labels` for its rows."""

    by_position = True

    def __init__(self, name: str, columns: list[tuple[Any, Any]], labels: Any = None) -> None:
        self.name, self._labels = name, labels
        self.names = [single_spaced(str(name)) for name, _ in columns]
        self._columns = [values for _, values in columns]

    @cached_property
    def _cells(self) -> list[list[str]]:
        return [cells_of(values_of(column)) for column in self._columns]

    def rows(self, ragged: bool = False) -> Iterator[Row]:
        return enumerate(map(list, zip(*self._cells, strict=True)))

    def error(self, row: int | None, message: str) -> MergeError:
        where = "" if row is None else f", {row_name(row, self._labels)}"
        return MergeError(f"{self.name}{where}: {message}")


def frame_of(source: Any) -> Frame | None:
    """A data frame as a table, and None for anything else."""
    kind = type(source)
    if hasattr(kind, "collect_schema") and hasattr(kind, "collect"):
        raise MergeError("This data frame is lazy: call its collect() first.")
    if hasattr(kind, "columns") and hasattr(kind, "iloc"):
        index = source.index
        named = [
            (name, index.get_level_values(level))
            for level, name in enumerate(index.names)
            if name is not None and name not in source.columns
        ]
        return Frame("The data frame", [*named, *source.items()], index)
    if hasattr(kind, "get_columns"):
        return Frame("The data frame", [(one.name, one) for one in source.get_columns()])
    if hasattr(kind, "column_names") and hasattr(kind, "columns"):
        return Frame("The table", list(zip(source.column_names, source.columns, strict=True)))
    if names := getattr(getattr(source, "dtype", None), "names", None):
        return Frame("The array", [(name, source[name]) for name in names])
    return None


def row_labels(index: Any) -> list[str] | None:
    """A pandas index as names. The default one, which only counts the rows, gives none."""
    is_range = type(index).__name__ == "RangeIndex"
    if is_range and index.name is None and (index.start, index.step) == (0, 1):
        return None
    levels = (cells_of(values_of(index.get_level_values(at))) for at in range(index.nlevels))
    return list(map("/".join, zip(*levels, strict=True)))


def row_name(row: int, labels: Any = None) -> str:
    """A row's place, and its label where pandas shows another."""
    label = row if labels is None else labels[row]
    return f"row {row} (counting from 0{f'; labelled {label}' * (str(label) != str(row))})"
