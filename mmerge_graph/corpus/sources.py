"""What the user gave, be it files, lists or a data frame, goes to its readers."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import chain, groupby, zip_longest
from operator import methodcaller
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import LABELS, collector_paused
from mmerge_graph.corpus.decoration import undecorated
from mmerge_graph.corpus.folders import Remarks, files_of, labels_of
from mmerge_graph.corpus.labelled import check_not_labelled
from mmerge_graph.corpus.lines import Document, is_comment, quoted, quoted_list
from mmerge_graph.corpus.raw_bytes import FILE_TYPES, File, is_file
from mmerge_graph.corpus.readers import trees, xes
from mmerge_graph.corpus.readers.formats import FORMATS, detect, remark_on_lines
from mmerge_graph.corpus.readers.lookalikes import refuse_other_kinds, remark_on_comments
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
from mmerge_graph.corpus.readers.tables.list_cells import are_printed, with_lists
from mmerge_graph.corpus.readers.tables.markdown import as_csv
from mmerge_graph.corpus.readers.text import plain_lines
from mmerge_graph.corpus.readers.timed import labels, raven
from mmerge_graph.corpus.reading import COLUMNS
from mmerge_graph.corpus.treebank import phrase_of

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
    formats = {format for _, format, _ in found if format}
    kinds = {FORMATS[format].tokens for format in formats}
    return whole._replace(tokens=kinds.pop() if len(kinds) == 1 else ""), formats


def _parts(source: Any, request: Request) -> Iterator[tuple[str, str, Part]]:
    """Each piece of a source: its name, its format unless it is a plain list, and its content."""
    if isinstance(source, str) or is_file(source):
        yield from _read_files([source], request)
    elif frame := frame_of(source):
        yield _read_frame(frame, request)
    else:
        items = listed(
            source, "A corpus is a path, a data frame, or a list of lines or of token lists"
        )
        if is_series(source):
            items = _with_numbers_spelled(items)
        if not any(issubclass(kind, FILE_TYPES) for kind in set(map(type, items))):
            yield _read_list(items, source, request)
            return
        for are_files, run in groupby(items, is_file):
            pieces = list(run)
            if are_files:
                yield from _read_files(pieces, request)
            else:
                yield _read_list(pieces, None, request)


def _read_files(sources: Iterable[File], request: Request) -> list[tuple[str, str, Part]]:
    pairs = [(file, file is source) for source in sources for file in files_of(source)]
    files = [file for file, _ in pairs]
    found, doubtful, remarks = [], {}, Remarks()
    with remarks.held_back() if len(files) > 1 else nullcontext():
        for file, label in zip(files, labels_of(files), strict=True):
            document = Document(file, request.encoding, request.reading.comment, label)
            remarks.file = document.name
            found.append(_read_document(document, request))
            if len(files) > 1 and found[-1][1] == "text" and labels.could_be(document):
                doubtful[len(found) - 1] = document
        if any(format == "annotations" for _, format, _ in found):
            # A file of few rows, or of numbered labels, shows its kind only by its company.
            for at, document in doubtful.items():
                remarks.drop(document.name)
                found[at] = _read_document(document, replace(request, format="annotations"))
        for name, _, part in found:
            if part.is_empty and len(files) > 1:
                remarks.file = name
                log.warning(f"{name} holds no sequences.")
    return _without_notes(found, [is_named for _, is_named in pairs])


def _without_notes(
    found: list[tuple[str, str, Part]], are_named: list[bool]
) -> list[tuple[str, str, Part]]:
    """Plain text that lies in a folder of another format is about the data, and no part of it."""
    formats = [format for _, format, _ in found]
    others = Counter(format for format in formats if format not in ("", "text"))
    notes = [at for at, format in enumerate(formats) if format == "text" and not are_named[at]]
    if not notes or not others:
        return found
    ((usual, count),) = others.most_common(1)
    if count < len(notes):
        log.warning(f"Read {found[formats.index(usual)][0]} as {usual}, and most files as text.")
        return found
    names = quoted_list([Path(found[at][0]).name for at in notes], 3)
    log.warning(f"Left out plain text among files that were read as {usual}: {names}.")
    return [one for at, one in enumerate(found) if at not in notes]


def _read_document(document: Document, request: Request) -> tuple[str, str, Part]:
    is_xes = (
        request.format == "xes" or document.ending == ".xes" or xes.recognises(document, request)
    )
    if not (is_xes or request.format == "text" or request.expects("text")):
        document = as_csv(document, request.names_a_table or request.format != "auto")
    format = detect(document, request) if request.format == "auto" else request.format
    if format != "xes" and not document.head(1) and not request.reading.keep_empty:
        return document.name, "", Part([])
    if request.format == "wide":  # Its reader alone would take anything.
        refuse_other_kinds(document)
    _check_choices_apply(document.name, format, request)
    part = FORMATS[format].reader.read(document, request)
    if (
        format in ("text", "paths", "wide", "column", "log")
        and request.format != "text"
        and not undecorated(document)
    ):
        remark_on_comments(
            document, request, is_table=format == "log" or request.insists_on("column")
        )
    return document.name, format, part


def _read_frame(frame: Frame, request: Request) -> tuple[str, str, Part]:
    format, column = request.format, request.reading.column
    if format == "auto":
        has_column = request.insists_on("column") or (column and frame.find(column) is not None)
        if raven.recognises(frame) and not request.insists_on("case_column"):
            format = "annotations"
        elif has_column or (len(frame.names) == 1 and not request.insists_on("activity_column")):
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


def _read_list(items: list[Any], source: Any, request: Request) -> tuple[str, str, Part]:
    are_lines = all(issubclass(kind, str) for kind in set(map(type, items)))
    if items and all(map(trees.is_tree, items)):
        return _LIST, "trees", trees.part_of(_LIST, list(map(phrase_of, items)), request)
    names_a_field = request.reading.field != "form" and request.vocabulary is None
    if are_lines and (
        request.format not in ("auto", "text") or request.names_a_table or names_a_field
    ):
        return _read_document(Document.of_lines(_LIST, items, request.reading.comment), request)
    if request.format == "wide":
        rows = [listed(row, "A row is a list of cells") for row in items]
        frame = Frame(_LIST, [(f"cell {at}", cells) for at, cells in enumerate(zip_longest(*rows))])
        return _read_frame(frame, request)
    index = source.index if is_series(source) and hasattr(type(source), "iloc") else None
    names = None if index is None else row_labels(index)
    if request.reading.comment or not are_lines or any(map(methodcaller("endswith", "\n"), items)):
        check_not_labelled(items)
        kept = dict(_sequences_of(items, index, request))
        items, names = list(kept.values()), names and [names[row] for row in kept]
    if are_lines and request.format == "auto":
        if is_series(source) or are_printed(items[:20]):
            items = with_lists(_LIST, items, request)
        if request.vocabulary is None and items and isinstance(items[0], str):
            _remark_on_lines(items, request)
        is_text = all(isinstance(item, str) for item in items[:1]) and not is_series(source)
        if is_text and not request.expects("text"):
            items = list(plain_lines(_LIST, items, request))
    is_text = not is_series(source) and set(map(type, items)) <= {str}
    text = (
        [line for item in items for line in item.splitlines() or [""]]
        if is_text and "\n" in "".join(items[:200]).rstrip()
        else items
    )
    return _LIST, "", Part(items, {"names": names}, text=text if is_text else None)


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
    with suppress(MergeError):  # A list may hold what no file can.
        head = [line[:1000] for line in lines[:100]]
        remark_on_lines(Document.of_lines(_LIST, head, request.reading.comment), request)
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


def _with_numbers_spelled(values: list[Any]) -> list[Any]:
    """A series, in which a number or a date is a line, as it is in a table's column."""
    if set(map(type, values)) <= {str}:
        return values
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
            f"{name} has no field {field!r}: only treebanks, CHAT and word/TAG text have fields. "
            f"Drop {option('field')}, or give the {option('format')}."
        )
    for choice in (*COLUMNS, "lifecycle"):
        if not request.insists_on(choice) or choice in takes:
            continue
        if choice == "count_column" and format in ("text", "log"):
            ways = f"{option('column')} or with {option('format', 'wide')}"
            raise MergeError(f"{name}: {option(choice)} goes with {ways}.")
        if format == "text" and choice != "column":
            ways = f"{option('format', 'log')}, or {option('format', 'wide')} for a sequence a row"
            raise MergeError(f"{name} has no header with an event log's columns. Try {ways}.")
        raise MergeError(
            f"{name} is read as {format}, which has no {option(choice)}. "
            f"Drop it, or give the {option('format')}."
        )


def _joined(parts: list[Part]) -> Part:
    filled = [part for part in parts if not part.is_empty]
    labels = {
        name: [label for part in filled for label in part.labels[name] or ()]
        for name in LABELS
        if filled and all(part.labels.get(name) for part in filled)
    }
    names = labels.get("names", [])
    ids = list(zip(names, *(labels[one] for one in LABELS[1:3] if one in labels), strict=False))
    if repeats := len(ids) - len(set(ids)):
        log.warning(f"{counted(repeats, 'id')} came again in a later file, as a new sequence.")
    counts = None
    if any(part.counts for part in parts):
        counts = [count for part in parts for count in part.counts or (1 for _ in part.items)]
    return Part(
        _Chained([part.items for part in parts]),
        labels,
        lexicon_of(chain.from_iterable(pairs_of(part.lexicon) for part in parts)),
        [tokens for part in parts for tokens in part.negatives],
        counts,
        _Chained([one for part in parts for one in (part.text or (), [""])])
        if all(part.text is not None for part in filled)
        else None,
    )


@dataclass(frozen=True)
class _Chained:
    pieces: list[Iterable[Any]]

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self.pieces)
