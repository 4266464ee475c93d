"""pathpy's ``.ngram`` files: a line has the nodes of a path, and perhaps its count."""

import re

from mmerge_graph.base.errors import option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part
from mmerge_graph.corpus.readers.tables.counts import counted_rows
from mmerge_graph.corpus.readers.tables.positions import headerless
from mmerge_graph.corpus.readers.timed.tier import NUMBER
from mmerge_graph.corpus.reading import single_spaced
from mmerge_graph.corpus.request import Request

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
            log.warning(
                f"{document.name}: took each line's last number as its count; "
                f"{option('format', 'wide')} takes it as a token."
            )
    else:
        has_counts = are_counted > 0.9 * len(rows)
    with_counts = counted_rows(table, rows, -1 if has_counts else None)
    normalize = request.reading.normalize
    paths = [list(map(normalize, row[: len(row) - has_counts])) for (_, row), _ in with_counts]
    return Part(paths, counts=[count for _, count in with_counts] if has_counts else None)
