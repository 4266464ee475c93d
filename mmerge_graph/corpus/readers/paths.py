"""pathpy's ``.ngram`` files: a line has the nodes of a path, and perhaps its count."""

import re

from mmerge_graph.base.errors import option
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers.tables.positions import headerless
from mmerge_graph.corpus.readers.timed.tier import NUMBER
from mmerge_graph.corpus.reading import single_spaced

_is_number = re.compile(NUMBER).fullmatch


def recognises(document: Document, request: Request) -> bool:
    """Only the file's ending tells."""
    return False


def read(document: Document, request: Request) -> Part:
    """The paths. Where nearly every line ends in a number, that is its count."""
    table = headerless(document, request.reading.separator)
    rows = [(at, list(filter(None, map(single_spaced, row)))) for at, row in table.rows(True)]
    are_counted = sum(len(row) > 1 and bool(_is_number(row[-1])) for _, row in rows)
    if any(_is_number(cell) for _, row in rows for cell in row[:-1]):
        # Nodes may be numbers too.
        has_counts = are_counted == len(rows)
        if has_counts:
            document.remark(
                f"took each line's last number as its count; "
                f"{option('format', 'wide')} takes it as a token."
            )
    else:
        has_counts = are_counted > 0.9 * len(rows)
    rows, counts = table.counted(rows, -1 if has_counts else None)
    paths = [list(map(request.reading.normalize, row[: len(row) - has_counts])) for _, row in rows]
    return Part(paths, counts=counts)
