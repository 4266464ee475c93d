"""What the user gave, be it files, lists or a data frame, goes to its readers."""

import io
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, groupby, zip_longest
from operator import methodcaller
from typing import Any

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import collector_paused
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.raw_bytes import is_file
from mmerge_graph.corpus.readers.formats import FORMATS, detect, remark_on_lines
from mmerge_graph.corpus.readers.lookalikes import refuse_other_kinds
from mmerge_graph.corpus.readers.part import Part, lexicon_of, listed, pairs_of, token_list
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.readers.tables.frames import (
    Frame,
    Listed,
    cells_of,
    frame_of,
    is_missing,
    is_series,
    row_labels,
    row_name,
)
from mmerge_graph.corpus.reading import COLUMNS

_LIST = "The list"
_SEQUENCE = "A sequence is a line of text or a list of tokens"


@collector_paused()
def gather(source: object, request: Request) -> tuple[Part, set[str]]:
    """Everything that a source holds, and the formats that it has."""
    check_choice("format", request.format, ("auto", *FORMATS))
    found = list(_parts(source, request))
    parts = [part for _, _, part in found]
    whole = parts[0] if len(parts) == 1 else _joined(parts)
    if whole.is_empty and not request.may_be_empty:
        name = found[0][0] if len(found) == 1 else "The corpus"
        if whole.negatives:
            raise MergeError(
                f"{name} has only negative examples. Label those to learn from with 1."
            )
        cause = (
            "The corpus is empty" if name in (_LIST, "The corpus") else f"{name} holds no sequences"
        )
        raise MergeError(f"{cause}: give at least one sequence.")
    for name, _, part in found:
        if part.is_empty and len(found) > 1:
            log.warning(f"{name} holds no sequences.")
    return whole, {format for _, format, _ in found if format}


def _parts(source: Any, request: Request) -> Iterator[tuple[str, str, Part]]:
    """Each piece of a source: its name, its format unless it is a plain list, and its content."""
    if isinstance(source, str) or is_file(source):
        yield _read_document(Document(source, request.encoding), request)
    elif frame := frame_of(source):
        yield _read_frame(frame, request)
    else:
        items = listed(
            source, "A corpus is a path, a data frame, or a list of lines or of token lists"
        )
        labels = None
        if is_series(source):
            labels = source.index if hasattr(type(source), "iloc") else None
            items = _with_numbers_spelled(items)
        for are_files, run in groupby(items, is_file):
            if are_files:
                for file in run:
                    yield _read_document(Document(file, request.encoding), request)
            else:
                yield _read_list(list(run), labels, request)


def _read_document(document: Document, request: Request) -> tuple[str, str, Part]:
    format = detect(document, request) if request.format == "auto" else request.format
    if format != "xes" and not document.head(1) and not request.reading.keep_empty:
        return document.name, format, Part([])
    if request.format == "wide":  # Its reader alone would take anything.
        refuse_other_kinds(document)
    _check_choices_apply(document.name, format, request)
    return document.name, format, FORMATS[format].reader.read(document, request)


def _read_frame(frame: Frame, request: Request) -> tuple[str, str, Part]:
    format, column = request.format, request.reading.column
    if format == "auto":
        has_column = request.insists_on("column") or (column and frame.find(column) is not None)
        if has_column or len(frame.names) == 1:
            format = "column"
        else:
            format = (
                request.reading.format if request.reading.format in ("wide", "column") else "log"
            )
    read_table = getattr(FORMATS[format].reader, "read_table", None)
    if read_table is None:
        raise MergeError(f"A data frame is not {format}: use format='log' or 'wide', or column=.")
    _check_choices_apply(frame.name, format, request)
    return frame.name, format, read_table(frame, request)


def _read_list(items: list[Any], labels: Any, request: Request) -> tuple[str, str, Part]:
    are_lines = all(issubclass(kind, str) for kind in set(map(type, items)))
    names_a_table = any(map(request.insists_on, (*COLUMNS, "lifecycle")))
    if are_lines and (request.format not in ("auto", "text") or names_a_table):
        return _read_document(_document_of(items), request)
    if are_lines and request.format == "auto" and request.vocabulary is None:
        with suppress(MergeError):  # A list may hold what no file can.
            remark_on_lines(_document_of([line[:1000] for line in items[:100]]), request)
    if request.format == "wide":
        rows = [listed(row, "A row is a list of cells") for row in items]
        frame = Frame(_LIST, [(f"cell {at}", cells) for at, cells in enumerate(zip_longest(*rows))])
        return _read_frame(frame, request)
    if are_lines and all("." in item and os.path.isfile(item) for item in items):  # noqa: PTH113
        log.warning(f"Took {quoted(items[0])} as a line of text. To read files, list Path objects.")
    names = row_labels(labels) if labels is not None and len(labels) == len(items) else None
    if are_lines and not any(map(methodcaller("endswith", "\n"), items)):
        return _LIST, "", Part(items, names)
    sequences: list[str | list[str]] = []
    skipped = set()
    for row, item in enumerate(items):
        if not isinstance(item, str):
            sequences.append(_tokens_of_row(item, row, labels, request))
        elif not item.endswith("\n"):
            sequences.append(item)
        # A line that still has its end comes from a file, and is read as it would be there.
        elif (line := item.removeprefix("\ufeff")).strip() or request.reading.keep_empty:
            sequences.append(line)
        else:
            skipped.add(row)
    names = names and [name for row, name in enumerate(names) if row not in skipped]
    return _LIST, "", Part(sequences, names)


def _document_of(lines: list[str]) -> Document:
    file = io.StringIO("".join(line + "\n" * (not line.endswith(("\n", "\r"))) for line in lines))
    file.name = _LIST
    return Document(file)


def _tokens_of_row(item: object, row: int, labels: Any, request: Request) -> list[str]:
    try:
        if is_missing(item):
            kind = type(item).__name__
            raise MergeError(f"The value is missing. {_SEQUENCE}, not {kind}: drop the row.")
        return token_list(item, request.reading)
    except MergeError as error:
        raise MergeError(f"The corpus, {row_name(row, labels)}: {error}") from None


def _with_numbers_spelled(values: list[Any]) -> list[Any]:
    """A series, in which a number or a date is a line, as it is in a table's column."""
    return [
        value if is_missing(value) or is_file(value) or type(cell) is Listed else cell
        for value, cell in zip(values, cells_of(values), strict=True)
    ]


def _check_choices_apply(name: str, format: str, request: Request) -> None:
    """Refuse a field or a column that a source does not have, rather than ignore it."""
    takes = FORMATS[format].takes.split()
    field = request.reading.field
    if field != "form" and "field" not in takes and request.vocabulary is None:
        raise MergeError(
            f"{name} has no field {field!r}: only CoNLL and word/TAG text have fields. "
            "Drop --field, or name the --format."
        )
    for choice in (*COLUMNS, "lifecycle"):
        if request.insists_on(choice) and choice not in takes:
            flag = f"--{choice.replace('_', '-')}"
            if choice == "count_column" and format != "jsonl":
                raise MergeError(f"{name}: {flag} goes with --column or with --format wide.")
            if format == "text" and choice != "column":
                raise MergeError(
                    f"{name} has no header with an event log's columns. Try --format log."
                )
            raise MergeError(
                f"{name} is read as {format}, which has no {flag}. Drop it, or name the --format."
            )


def _joined(parts: list[Part]) -> Part:
    names = [name for part in parts for name in part.names or ()]
    if repeats := len(names) - len(set(names)):
        log.warning(f"{counted(repeats, 'id')} came again in a later file, as a new sequence.")
    counts = None
    if any(part.counts for part in parts):
        counts = [count for part in parts for count in part.counts or (1 for _ in part.items)]
    return Part(
        _Chained(parts),
        names if all(part.names or part.is_empty for part in parts) else None,
        lexicon_of(chain.from_iterable(pairs_of(part.lexicon) for part in parts)),
        [tokens for part in parts for tokens in part.negatives],
        counts,
        [group for part in parts for group in part.groups or ()]
        if all(part.groups or part.is_empty for part in parts)
        else None,
    )


@dataclass(frozen=True)
class _Chained:
    parts: list[Part]

    def __iter__(self) -> Iterator[str | list[str]]:
        return chain.from_iterable(part.items for part in self.parts)
