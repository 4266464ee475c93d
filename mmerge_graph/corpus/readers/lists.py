"""A list or a series, whose items are lines of text or lists of tokens."""

import numbers
import os
from collections.abc import Iterator
from contextlib import suppress
from operator import methodcaller
from typing import Any

import numpy as np

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.containers import is_missing, is_series, token_list
from mmerge_graph.corpus.lines import Document, Source, is_comment, quoted
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.raw_bytes import is_file
from mmerge_graph.corpus.readers.formats import FORMATS
from mmerge_graph.corpus.readers.lookalikes import remark_on_comments
from mmerge_graph.corpus.readers.tables.frames import Listed, cells_of, row_labels, row_name
from mmerge_graph.corpus.readers.tables.list_cells import are_printed, with_lists
from mmerge_graph.corpus.readers.text import plain_lines

LIST = Source("The list")

_LINES_SAMPLED = 200
_SEQUENCE = "A sequence is a line of text or a list of tokens"
_VERDICTS = (
    "0 1",
    "-1 1",
    "+ -",
    "false true",
    "no yes",
    "neg pos",
    "negative positive",
    "accept reject",
)
_CURE = "Give the positive examples as the corpus, and the others as negatives=."


def read(items: list[Any], source: Any, request: Request) -> Part:
    """The items, less comments. A pandas series names them."""
    are_lines = all(issubclass(kind, str) for kind in set(map(type, items)))
    index = source.index if is_series(source) and hasattr(type(source), "iloc") else None
    names = None if index is None else row_labels(index)
    text = items
    if request.reading.comment or not are_lines or any(map(methodcaller("endswith", "\n"), items)):
        _check_not_labelled(items)
        kept = dict(_sequences_of(items, index, request))
        text = [kept.get(row, "") for row in range(len(items))]
        items, names = list(kept.values()), names and [names[row] for row in kept]
    if are_lines and request.format == "auto":
        if is_series(source) or are_printed(items[:20]):
            items = with_lists(LIST, items, request)
            are_lines = list not in map(type, items)
        if request.vocabulary is None and items and are_lines:
            _remark_on_lines(items, request)
    if is_series(source) or not are_lines:
        return Part(items, {"names": names})
    if plain := plain_lines(LIST, items, request):
        items = text = plain
    if any("\n" in line.rstrip() for line in text[:_LINES_SAMPLED]):
        text = [line for item in text for line in (*item.splitlines(), "")]
    return Part(items, text=text)


def _sequences_of(
    items: list[Any], index: Any, request: Request
) -> Iterator[tuple[int, str | list[str]]]:
    """The lines and the token lists, each with its row."""
    reading = request.reading
    for row, item in enumerate(items):
        if not isinstance(item, str):
            yield row, _tokens_of_row(item, row, index, request)
        elif reading.comment and is_comment(item.removeprefix("\ufeff"), reading.comment):
            continue
        elif not item.endswith("\n"):
            yield row, item
        # A line that still has its end comes from a file, and is read as it would be there.
        elif (line := item.removeprefix("\ufeff")).strip() or reading.keep_empty:
            yield row, line


def _remark_on_lines(lines: list[str], request: Request) -> None:
    """Say so where the lines, which are text unless a format is named, look like something else."""
    head = [line[:1000] for line in lines[:100]]
    with suppress(MergeError):  # A list may hold what no file can.
        document = Document.of_lines(LIST.name, head, request.reading.comment)
        fitting = (name for name in FORMATS if FORMATS[name].reader.recognises(document, request))
        if len(document.head(2)) > 1 and (name := next(fitting, None)):
            log.warning(
                f"Took the list as lines of text, though {option('format', name)} would fit; "
                f"{option('format', 'text')} ends this remark."
            )
        else:
            remark_on_comments(document, request, is_table=False)
    if all("." in line and os.path.isfile(line) for line in lines):  # noqa: PTH113
        log.warning(f"Took {quoted(lines[0])} as a line of text. To read files, list Path objects.")


def _tokens_of_row(item: object, row: int, labels: Any, request: Request) -> list[str]:
    try:
        if is_missing(item):
            kind = type(item).__name__
            raise MergeError(f"The value is missing. {_SEQUENCE}, not {kind}: drop the row.")
        return token_list(item, request.reading)
    except MergeError as error:
        raise MergeError(f"The corpus, {row_name(row, labels)}: {error}") from None


def with_numbers_spelled(values: list[Any]) -> list[Any]:
    """A series, in which a number or a date is a line, as it is in a table's column."""
    if set(map(type, values)) <= {str}:
        return values
    return [
        value if is_missing(value) or is_file(value) or type(cell) is Listed else cell
        for value, cell in zip(values, cells_of(values), strict=True)
    ]


def _check_not_labelled(items: list[Any]) -> None:
    """Refuse examples that are paired with 0, 1 or a truth value, and point out other pairs."""
    if not items or not all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return
    shown = printable(repr(items[0]), 60)
    for examples, labels in (columns := list(zip(*items, strict=True)), columns[::-1]):
        if not all(isinstance(one, str | list | tuple) for one in examples):
            continue
        if all(isinstance(label, numbers.Real | np.bool_) for label in labels):
            # A token is seldom in a tuple, or beside both a yes and a no.
            is_sure = isinstance(items[0], tuple) or len(set(labels)) > 1
            if is_sure and set(labels) <= {-1, 0, 1}:
                raise MergeError(
                    f"{shown} looks like an example and its label. {_CURE} "
                    "If both are tokens, write both as strings."
                )
            log.warning(
                f"Took {shown} as two tokens. If the number is a count, use a data frame and "
                "count_column=; if it is a label, give the negative examples as negatives=."
            )
        elif all(isinstance(label, str) for label in labels):
            verdicts = " ".join(sorted({label.lower() for label in labels}))
            if (
                verdicts in _VERDICTS
                and len(set(map(str, examples))) > len(items) / 2
                and set(map(str, examples)).isdisjoint(labels)
            ):
                log.warning(f"Took {shown} as two tokens, not as an example and its label. {_CURE}")
                return
