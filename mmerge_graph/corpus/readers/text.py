"""Plain text: one sequence a line."""

from collections.abc import Iterable

from mmerge_graph.base.errors import option
from mmerge_graph.corpus.decoration import strings_of_array, undecorated
from mmerge_graph.corpus.lines import Document, Source, ends_in_a_cell
from mmerge_graph.corpus.part import Lazy, Part, Request
from mmerge_graph.corpus.readers.tables.delimited import Delimited
from mmerge_graph.corpus.readers.tables.list_cells import are_printed, with_lists

_OF_JSON_LINES = (".jsonl", ".ndjson")


def recognises(document: Document, request: Request) -> bool:
    """Whether the training corpus was declared to be text, whatever it looked like."""
    return request.expects("text") and not request.insists_on("column")


def read(document: Document, request: Request) -> Part:
    """The lines, which stay in the document until they are split."""
    reading, separator = request.reading, request.reading.separator
    may_quote = document.is_table and separator in (",", ";") and '"' in document
    if separator and may_quote and any(ends_in_a_cell(line, separator) for line in document):
        # Only CSV's own rules can tell a line break in a cell from the end of a row.
        rows = Delimited(document, 0, 0, [], separator).rows(ragged=True)
        return Part([reading.join(row) for _, row in rows])
    text: Iterable[str] = document
    # These follow `text` where it loses its decoration.
    lines = Lazy(lambda: iter(text) if reading.keep_empty else filter(str.strip, text))
    if request.format == "auto" and not request.expects("text"):
        if strings := array_in(document, request):
            other = f"{option('format', 'jsonl')} takes them as the tokens of one"
            document.remark(f"took each string of the array as a sequence; {other}.")
            return Part(strings)
        if are_printed(document.head(20)):
            return Part(with_lists(document, list(lines), request))
        text = plain_lines(document, document, request) or document
    return Part(lines, text=text)


def array_in(document: Document, request: Request) -> list[str] | None:
    """The lines of a file that is one array of them."""
    first, *second = document.head(2) or [""]
    is_one = "[" in "".join([first, *second])[:80] and not (second and first.endswith(("]", "}")))
    is_bare = first.startswith('"') and not second and not request.reading.separator
    has_rows = request.names_a_table or document.is_table or document.ending in _OF_JSON_LINES
    if has_rows or not (is_one or (is_bare and not request.knows_line(first))):
        return None
    strings = strings_of_array("\n".join(document), request.reading.tokens == "characters")
    return None if not strings or all(map(request.knows, strings)) else strings


def plain_lines(source: Source, lines: Iterable[str], request: Request) -> list[str] | None:
    """The lines less their decoration, if they have any that is not among a model's tokens."""
    plain = undecorated(lines) if request.format == "auto" and not request.expects("text") else None
    is_csv = plain and plain.mark in '",' and request.reading.has_quoted_cells
    if plain is None or is_csv or request.knows_line(plain.mark):
        return None
    source.remark(f"took the {plain.what} off the lines; {option('format', 'text')} keeps them.")
    return plain.lines
