"""Step 3: what the user gave, be it files, lists or a data frame, goes to its readers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain, groupby, zip_longest
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.containers import is_series, listed
from mmerge_graph.corpus.corpus import LABELS, collector_paused
from mmerge_graph.corpus.folders import Remarks, files_of, labels_of
from mmerge_graph.corpus.lines import Document, Source, quoted_list
from mmerge_graph.corpus.part import Lazy, Part, Request, lexicon_of, pairs_of, warn_of_twins
from mmerge_graph.corpus.raw_bytes import FILE_TYPES, File, is_file
from mmerge_graph.corpus.readers import lists, trees, xes
from mmerge_graph.corpus.readers.formats import FORMATS, detect
from mmerge_graph.corpus.readers.lists import LIST
from mmerge_graph.corpus.readers.lookalikes import refuse_other_kinds, remark_on_comments
from mmerge_graph.corpus.readers.tables.delimited import as_csv
from mmerge_graph.corpus.readers.tables.frames import Frame, frame_of
from mmerge_graph.corpus.readers.timed import labels, raven
from mmerge_graph.corpus.reading import COLUMNS

_KINDS = "A corpus is a path, a data frame, or a list of lines or of token lists"


@collector_paused()
def gather(source: object, request: Request) -> Part:
    """Everything that a source holds."""
    check_choice("format", request.format, ("auto", *FORMATS))
    parts = list(_parts(source, request))
    whole = parts[0] if len(parts) == 1 else _joined(parts)
    if whole.is_empty and not request.may_be_empty:
        if whole.negatives:
            cure = "Label those to learn from with 1."
            raise MergeError(f"{whole.source} has only negative examples. {cure}")
        is_one = len(parts) == 1 and whole.source != LIST.name
        cause = f"{whole.source} holds no sequences" if is_one else "The corpus is empty"
        raise MergeError(f"{cause}: give at least one sequence.")
    for name, what in (("group_names", "groups"), ("individuals", "individuals")):
        warn_of_twins(Source(whole.source), what, dict.fromkeys(whole.labels.get(name) or ()))
    kinds = {FORMATS[part.format].tokens for part in parts if part.format}
    names = whole.labels.get("names")
    labels = {**whole.labels, "names": names if names and all(names) else None}
    return whole._replace(labels=labels, tokens=kinds.pop() if len(kinds) == 1 else "")


def _parts(source: Any, request: Request) -> Iterator[Part]:
    """Each file, frame or run of items that a source has."""
    if isinstance(source, str) or is_file(source):
        yield from _read_files([source], request)
    elif frame := frame_of(source):
        yield _read_frame(frame, request)
    else:
        items = listed(source, _KINDS)
        if is_series(source):
            items = lists.with_numbers_spelled(items)
        if not any(issubclass(kind, FILE_TYPES) for kind in set(map(type, items))):
            yield _read_list(items, source, request)
            return
        for are_files, run in groupby(items, is_file):
            some = list(run)
            yield from (
                _read_files(some, request) if are_files else [_read_list(some, None, request)]
            )


def _read_files(sources: Iterable[File], request: Request) -> list[Part]:
    pairs = [(file, file is source) for source in sources for file in files_of(source)]
    files = [file for file, _ in pairs]
    found, doubtful, remarks = [], {}, Remarks()
    with remarks.held_back() if len(files) > 1 else nullcontext():
        for file, label in zip(files, labels_of(files), strict=True):
            document = Document(file, request.encoding, request.reading.comment, label)
            remarks.file = document.name
            found.append(_read_document(document, request))
            if len(files) > 1 and found[-1].format == "text" and labels.could_be(document):
                doubtful[len(found) - 1] = document
        if any(part.format == "annotations" for part in found):
            # A file of few rows, or of numbered labels, shows its kind only by its company.
            for at, document in doubtful.items():
                remarks.drop(document.name)
                found[at] = _read_document(document, replace(request, format="annotations"))
        for part in found:
            if part.is_empty and len(files) > 1:
                remarks.file = part.source
                log.warning(f"{part.source} holds no sequences.")
    return _without_notes(found, [is_named for _, is_named in pairs])


def _without_notes(parts: list[Part], are_named: list[bool]) -> list[Part]:
    """Plain text that lies in a folder of another format is about the data, and no part of it."""
    formats = [part.format for part in parts]
    others = Counter(format for format in formats if format not in ("", "text"))
    notes = [at for at, format in enumerate(formats) if format == "text" and not are_named[at]]
    if not notes or not others:
        return parts
    ((usual, count),) = others.most_common(1)
    if count < len(notes):
        example = parts[formats.index(usual)].source
        log.warning(f"Read {example} as {usual}, and most files as text.")
        return parts
    names = quoted_list([Path(parts[at].source).name for at in notes], 3)
    log.warning(f"Left out plain text among files that were read as {usual}: {names}.")
    return [part for at, part in enumerate(parts) if at not in notes]


def _read_document(document: Document, request: Request) -> Part:
    format = request.format
    if format == "auto" and (document.ending == ".xes" or xes.recognises(document, request)):
        format = "xes"  # Before anything asks for lines, which would end the stream.
    if format != "xes" and not document.head(1) and not request.reading.keep_empty:
        return Part([], source=document.name)
    if format not in ("xes", "text") and not request.expects("text"):
        document = as_csv(document, request.names_a_table or format != "auto")
    if format == "wide":  # Its reader alone would take anything.
        refuse_other_kinds(document)
    format = detect(document, request) if format == "auto" else format
    _check_choices_apply(document.name, format, request)
    part = FORMATS[format].reader.read(document, request)
    if format in ("text", "paths", "wide", "column", "log") and request.format != "text":
        remark_on_comments(document, request, format == "log" or request.insists_on("column"))
    return part._replace(source=document.name, format=format)


def _read_frame(frame: Frame, request: Request) -> Part:
    format, column = request.format, request.reading.column
    if format == "auto":
        has_column = request.insists_on("column") or (column and frame.find(column) is not None)
        if raven.recognises(frame) and not request.insists_on("case_column"):
            format = "annotations"
        elif has_column or (len(frame.names) == 1 and not request.insists_on("activity_column")):
            format = "column"
        else:
            format = next(filter(request.expects, ("wide", "column")), "log")
    read_table = getattr(FORMATS[format].reader, "read_table", None)
    if read_table is None:
        raise MergeError(f"A data frame is not {format}: use format='log' or 'wide', or column=.")
    _check_choices_apply(frame.name, format, request)
    part: Part = read_table(frame, request)
    return part._replace(source=frame.name, format=format)


def _read_list(items: list[Any], source: Any, request: Request) -> Part:
    """A list is plain, unless it holds trees, or the choices show it to be like a file."""
    if items and all(map(trees.is_tree, items)):
        part = trees.part_of(LIST.name, list(map(trees.phrase_of, items)), request)
        return part._replace(source=LIST.name, format="trees")
    has_field = request.reading.field != "form" and request.vocabulary is None
    is_formatted = request.format not in ("auto", "text") or request.names_a_table or has_field
    if is_formatted and all(isinstance(item, str) for item in items):
        return _read_document(Document.of_lines(LIST.name, items, request.reading.comment), request)
    if request.format == "wide":
        rows = [listed(row, "A row is a list of cells") for row in items]
        columns = [(f"cell {at}", cells) for at, cells in enumerate(zip_longest(*rows))]
        return _read_frame(Frame(LIST.name, columns), request)
    return lists.read(items, source, request)._replace(source=LIST.name)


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
        if filled and all("" not in (part.labels.get(name) or [""]) for part in filled)
    }
    # The same id in another group, or of another individual, is plainly another case.
    within = (labels[name] for name in ("group_names", "individuals") if name in labels)
    ids = list(zip(labels.get("names", ()), *within, strict=False))
    if repeats := len(ids) - len(set(ids)):
        log.warning(f"{counted(repeats, 'id')} came again in a later file, as a new sequence.")
    counts = None
    if any(part.counts for part in parts):
        counts = [count for part in parts for count in part.counts or (1 for _ in part.items)]
    texts = Lazy(lambda: chain.from_iterable(chain(part.text or (), [""]) for part in parts))
    formats = {part.format for part in parts} - {""}
    return Part(
        Lazy(lambda: chain.from_iterable(part.items for part in parts)),
        labels,
        lexicon_of(chain.from_iterable(pairs_of(part.lexicon) for part in parts)),
        [tokens for part in parts for tokens in part.negatives],
        counts,
        texts if all(part.text is not None for part in filled) else None,
        source="The corpus",
        format=formats.pop() if len(formats) == 1 else "",
    )
