"""Telling a file's format from its name and its content, and reading it that way."""

import re
from collections.abc import Callable

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.abbadingo import looks_like_abbadingo, read_abbadingo
from mmerge_graph.corpus.readers.event_logs import looks_like_log, looks_like_table, read_log
from mmerge_graph.corpus.readers.json_lines import looks_like_json_lines, read_json_lines
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.readers.treebanks import (
    looks_like_conllu,
    looks_tagged,
    read_conllu,
    read_tagged,
)
from mmerge_graph.corpus.reading import Reading

_ENDINGS = {
    ".conllu": "conllu",
    ".conll": "conllu",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".abbadingo": "abbadingo",
}
_TABLES = (".csv", ".tsv")
# How files begin that are text but no corpus.
_NOT_CORPORA = {
    r'\{.{0,200}"mmerge': "is a saved model, not a corpus. Check the order of the arguments",
    r"<\?xml |<log[ >].{0,200}xes": "is XML. Export an XES log as CSV first",
    r"```\w*\n": "begins with a Markdown code fence. Remove the fences",
}


def _read_text(document: Document, reading: Reading) -> Part:
    lines = document.lines
    return Part(lines if reading.keep_empty else [line for line in lines if line.strip()])


PARSERS: dict[str, Callable[[Document, Reading], Part]] = {
    "text": _read_text,
    "conllu": read_conllu,
    "tagged": read_tagged,
    "log": read_log,
    "abbadingo": read_abbadingo,
    "jsonl": read_json_lines,
}


def detect(document: Document, reading: Reading) -> str:
    """A file's format. `reading.format` is that of the training corpus, if this is held out."""
    head = document.head(10)
    if not head:
        return "text"
    if reading.format != "text":
        _refuse_other_kinds(document.name, "\n".join(line[:300] for line in head))
    if document.ending in _ENDINGS:
        return _ENDINGS[document.ending]
    if looks_like_conllu(document):
        return "conllu"
    if reading.format == "text":
        return "text"
    if document.ending in _TABLES and (reading.format == "log" or not reading.separator):
        return "log"
    if looks_like_json_lines(document):
        return "jsonl"
    if looks_like_log(document, reading):
        return "log"
    return _guess(document, reading)


def _guess(document: Document, reading: Reading) -> str:
    """Tell text from the formats that text could resemble, and say so."""
    expected = reading.format == "tagged" or reading.field != "form"
    if looks_like_abbadingo(document):
        found, name = "abbadingo", "an Abbadingo file"
    elif looks_tagged(document, expected):
        found, name = "tagged", "word/TAG text"
    else:
        if looks_like_table(document) and not reading.separator:
            log.warning(
                f"{document.name}: read as text, though it looks like a table. For an event log, "
                "give --case-column and --activity-column; --format text ends this remark."
            )
        return "text"
    if found != reading.format and not expected:
        log.warning(f"{document.name}: read as {name}; --format text overrules that.")
    return found


def _refuse_other_kinds(name: str, opening: str) -> None:
    for pattern, complaint in _NOT_CORPORA.items():
        if re.match(pattern, opening, re.DOTALL):
            raise MergeError(f"{name} {complaint}, or read it as it is with --format text.")
