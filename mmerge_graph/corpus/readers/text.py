"""Plain text: one sequence a line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.readers.tables.delimited import Delimited
from mmerge_graph.corpus.readers.tables.list_cells import are_printed, with_lists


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
    lines = document if reading.keep_empty else _Filled(document)
    if request.format == "auto" and not request.expects("text") and are_printed(document.head(20)):
        return Part(with_lists(document.name, list(lines), request))
    return Part(lines)


def _ends_in_a_cell(document: Document, separator: str) -> bool:
    """Whether some line ends inside a quoted cell."""
    opening = re.compile(f'(^|{separator}) *"([^"]|"")*+$')
    return '"' in document and any(
        line.count('"') % 2 and opening.search(line) for line in document
    )


@dataclass(frozen=True)
class _Filled:
    document: Document

    def __iter__(self) -> Iterator[str]:
        return filter(str.strip, self.document)
