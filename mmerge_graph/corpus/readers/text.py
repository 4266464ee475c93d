"""Plain text: one sequence a line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mmerge_graph.base.errors import option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.decoration import strings_of_array, undecorated
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part
from mmerge_graph.corpus.readers.tables.delimited import Delimited
from mmerge_graph.corpus.readers.tables.list_cells import are_printed, with_lists
from mmerge_graph.corpus.request import Request


def recognises(document: Document, request: Request) -> bool:
    """Whether the training corpus was declared to be text, whatever it looked like."""
    return request.expects("text") and not request.insists_on("column")


def read(document: Document, request: Request) -> Part:
    """The lines, which stay in the document until they are split."""
    reading = request.reading
    if (
        document.is_table
        and reading.separator in (",", ";")
        and _ends_in_a_cell(document, reading.separator)
    ):
        # Only CSV's own rules can tell a line break in a cell from the end of a row.
        rows = Delimited(document, 0, 0, [], reading.separator).rows(ragged=True)
        return Part([reading.join(row) for _, row in rows])
    text: Iterable[str] = document
    if request.format == "auto" and not request.expects("text"):
        if strings := array_in(document, request):
            log.warning(
                f"{document.name}: took each string of the array as a sequence; "
                f"{option('format', 'jsonl')} takes them as the tokens of one."
            )
            return Part(strings)
        if are_printed(document.head(20)):
            lines = document if reading.keep_empty else _Filled(document)
            return Part(with_lists(document.name, list(lines), request))
        text = plain_lines(document.name, document, request) or document
    return Part(text if reading.keep_empty else _Filled(text), text=text)


def array_in(document: Document, request: Request) -> list[str] | None:
    """The lines of a file that is one array of them."""
    head = document.head(2)
    is_one = "[" in "".join(head)[:80] and not (head[1:] and head[0].endswith(("]", "}")))
    if (
        not is_one
        or request.names_a_table
        or document.is_table
        or document.ending in (".jsonl", ".ndjson")
    ):
        return None
    strings = strings_of_array("\n".join(document), request.reading.tokens == "characters")
    return None if not strings or all(map(request.knows, strings)) else strings


def plain_lines(source: str, lines: Iterable[str], request: Request) -> list[str] | None:
    """The lines less their decoration, if they have any that is not among a model's tokens."""
    plain = undecorated(lines) if request.format == "auto" and not request.expects("text") else None
    is_csv = plain and plain.mark == '"' and request.reading.has_quoted_cells
    if plain is None or is_csv or request.knows_line(plain.mark):
        return None
    log.warning(
        f"{source}: took the {plain.what} off the lines; {option('format', 'text')} keeps them."
    )
    return plain.lines


def _ends_in_a_cell(document: Document, separator: str) -> bool:
    """Whether some line ends inside a quoted cell."""
    opening = re.compile(f'(^|{separator}) *"([^"]|"")*+$')
    return '"' in document and any(
        line.count('"') % 2 and opening.search(line) for line in document
    )


@dataclass(frozen=True)
class _Filled:
    lines: Iterable[str]

    def __iter__(self) -> Iterator[str]:
        return filter(str.strip, self.lines)
