"""The table of input formats, and telling a file's format from its name and its content."""

import re
from collections.abc import Callable
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers import abbadingo, event_logs, json_lines, text, treebanks
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.reading import Reading

# How files begin that are text but no corpus.
_NOT_CORPORA = {
    r'\{.{0,200}"mmerge': "is a saved model, not a corpus. Check the order of the arguments",
    r"<\?xml |<log[ >].{0,200}xes": "is XML. Export an XES log as CSV first",
    r"```\w*\n": "begins with a Markdown code fence. Remove the fences",
}


class Format(NamedTuple):
    """A reader, and how its files are told. One that text could resemble has a name to remark."""

    read: Callable[[Document, Reading], Part]
    recognises: Callable[[Document, Reading], bool]
    endings: str = ""
    remark: str = ""


# The first format that recognises a file reads it.
FORMATS = {
    "conllu": Format(treebanks.read_conllu, treebanks.looks_like_conllu, ".conllu .conll"),
    "text": Format(text.read, text.recognises),
    "jsonl": Format(json_lines.read, json_lines.recognises, ".jsonl .ndjson .json"),
    "log": Format(event_logs.read, event_logs.recognises),
    "abbadingo": Format(abbadingo.read, abbadingo.recognises, ".abbadingo", "an Abbadingo file"),
    "tagged": Format(treebanks.read_tagged, treebanks.looks_tagged, "", "word/TAG text"),
}


def detect(document: Document, reading: Reading) -> str:
    """A file's format. `reading.format` is the training corpus's, if this one is held out."""
    if not (opening := "\n".join(line[:300] for line in document.head(10))):
        return "text"
    for pattern, complaint in _NOT_CORPORA.items():
        if reading.format != "text" and re.match(pattern, opening, re.DOTALL):
            raise MergeError(
                f"{document.name} {complaint}, or read it as it is with --format text."
            )
    for name, format in FORMATS.items():
        if document.ending in format.endings.split():
            return name
    for name, format in FORMATS.items():
        if format.recognises(document, reading):
            if format.remark and reading.format not in (name, "tagged") and reading.field == "form":
                log.warning(
                    f"{document.name}: read as {format.remark}; --format text overrules that."
                )
            return name
    if event_logs.looks_like_table(document) and not reading.separator:
        log.warning(
            f"{document.name}: read as text, though it looks like a table. For an event log, "
            "give --case-column and --activity-column; --format text ends this remark."
        )
    return "text"
