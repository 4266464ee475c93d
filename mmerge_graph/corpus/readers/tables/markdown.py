"""A Markdown table becomes CSV, on the same lines, so that every reader of tables takes it."""

import re
from itertools import islice, takewhile

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.reading import Reading

_RULE = re.compile(r"(?=.*\|)(?=.*--|\|:?-:?\|)\|?\s*:?-+:?\s*(\|\s*:?-+:?\s*)*\|?")
_EMPHASIS = re.compile(r"(`|\*\*)(.+)\1")
_LINES_SEARCHED = 50


def as_csv(document: Document, is_wanted: bool) -> Document:
    """The file's first table alone, or the document itself if it has none near its top.

    Unless a table `is_wanted`, it must be most of the file.
    """
    head = [line.strip()[:10_000] for line in islice(document, _LINES_SEARCHED)]
    rules = (at for at in range(1, len(head)) if "|" in head[at - 1] and _RULE.fullmatch(head[at]))
    if (rule := next(rules, None)) is None:
        return document
    below = takewhile(lambda line: "|" in line, islice(document, rule + 1, None))
    lines = [*[""] * (rule - 1), _row(head[rule - 1]), "", *map(_row, below)]
    height = len(lines) - rule + 1
    others = sum(1 for _ in document.filled()) - height
    if others > height and not is_wanted:
        return document
    document.left_out(others, "other line", "beside the table")
    table = Document.of_lines(document.name, lines)
    table.label, table.ending, table.is_table = document.label, ".csv", True
    return table


def _row(line: str) -> str:
    cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line.strip()))
    plain = (
        match[2] if (match := _EMPHASIS.fullmatch(cell)) else cell for cell in map(str.strip, cells)
    )
    return Reading(separator=",").join(cell.replace("\\|", "|") for cell in plain)
