"""The table of input formats, and telling a file's format from its name and its content."""

from typing import NamedTuple, Protocol

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers import (
    abbadingo,
    annotations,
    blocks,
    chat,
    column,
    conll,
    conllu,
    event_logs,
    fasta,
    json_lines,
    paths,
    tagged,
    text,
    trees,
    wide,
    xes,
)
from mmerge_graph.corpus.readers.lookalikes import refuse_other_kinds, remark_on_structure
from mmerge_graph.corpus.reading import DESIGN


class Reader(Protocol):
    """A module that reads one format."""

    def recognises(self, document: Document, request: Request) -> bool: ...

    def read(self, document: Document, request: Request) -> Part: ...


class Format(NamedTuple):
    """A reader, and what is known of its files.

    `takes` names the choices that apply to it, of those that only some formats have. One that
    text could resemble has a name for the `remark` that it was chosen. `tokens` is ``cells``
    where they often hold spaces, and ``characters`` where its lines are always split so.
    """

    reader: Reader
    endings: str = ""
    takes: str = ""
    remark: str = ""
    tokens: str = ""


_OF_STUDIES = " ".join(DESIGN)
_OF_LOGS = f"case_column activity_column time_column lifecycle {_OF_STUDIES}"
_OF_ROWS = f"column count_column case_column {_OF_STUDIES}"

# Where no ending decides, the first format that recognises a file reads it.
FORMATS = {
    "xes": Format(xes, ".xes", _OF_LOGS, tokens="cells"),
    "conllu": Format(conllu, ".conllu .conllup", "field"),
    "text": Format(text),
    "chat": Format(chat, ".cha", "field column"),
    "annotations": Format(
        annotations, ".textgrid .phn .wrd .eaf", "column activity_column", tokens="cells"
    ),
    "trees": Format(trees, ".mrg .ptb .psd", "field", remark="bracketed trees"),
    "paths": Format(paths, ".ngram", tokens="cells"),
    "jsonl": Format(json_lines, ".jsonl .ndjson .json", f"column {_OF_STUDIES}"),
    "wide": Format(wide, takes=_OF_ROWS, tokens="cells"),
    "column": Format(column, takes=_OF_ROWS),
    "log": Format(event_logs, takes=_OF_LOGS, tokens="cells"),
    "fasta": Format(fasta, remark="FASTA", tokens="characters"),
    "abbadingo": Format(abbadingo, ".abbadingo", remark="an Abbadingo file"),
    "conll": Format(conll, takes="field", remark="a word and its tags on each line"),
    "tagged": Format(tagged, takes="field", remark="word/TAG text"),
    "blocks": Format(
        blocks, remark="an event on each line, and a sequence in each block", tokens="cells"
    ),
}


def detect(document: Document, request: Request) -> str:
    """A file's format. Says so where it may be in doubt."""
    named = (name for name, format in FORMATS.items() if document.ending in format.endings.split())
    by_ending = next(named, None)
    if not document.head(1):
        return "text"
    if not request.expects("text"):
        refuse_other_kinds(document)
    if text.array_in(document, request):
        return "text"
    if by_ending == "paths" and request.expects("wide"):
        return "wide"
    if by_ending:
        return by_ending
    for name, format in FORMATS.items():
        if format.reader.recognises(document, request):
            wants_tags = request.expects("tagged") or request.reading.field != "form"
            if format.remark and not (
                request.expects(name) or wants_tags or name in document.ending
            ):
                document.say_read_as(format.remark)
            return name
    remark_on_structure(document, request)
    return "text"
