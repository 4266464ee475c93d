"""Abbadingo files: a header of two counts, then ``label length symbol ...`` on each line.

The files of the PAutomaC and SPiCe competitions have no labels.
"""

import functools
import re

from mmerge_graph.base.errors import option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.part import Part, Request

# FlexFringe lets attributes follow a count or a symbol after a colon, and data after a slash.
_HEADER = re.compile(r"([0-9]{1,12})(?::\S*)?\s+([0-9]{1,12})(?::\S*)?")
_SYMBOL = re.compile(r".[^:/]*")
_NEGATIVE, _UNLABELLED = "0", "-1"
_ROWS_SAMPLED = 50


def recognises(document: Document, request: Request) -> bool:
    """Whether the header and the rows' lengths fit too well for text made of numbers."""
    first, *lines = document.head(_ROWS_SAMPLED + 1)
    if not (header := _HEADER.fullmatch(first)) or not lines:
        return False
    rows = [line.split() for line in lines]
    at = _length_place(rows)
    fitting = sum(_fits(row, at) for row in rows)
    if at == 0 and len({symbol for row in rows for symbol in row[1:]}) > int(header[2]) + 1:
        return False
    if int(header[1]) == sum(1 for _ in document.filled()) - 1:
        return fitting > len(rows) / 2
    return fitting == len(rows) and len(set(map(len, rows))) >= 2 and fitting >= 3


def _length_place(rows: list[list[str]]) -> int:
    """1 where the rows have labels, and 0 where they begin with their lengths."""
    bare, labelled = (sum(_fits(row, at) for row in rows) for at in (0, 1))
    # Rows that fit both ways would have labels such as 2 and 3, each one above the length.
    return int(labelled > bare or (labelled == bare and all(len(row) <= 2 for row in rows)))


def _fits(fields: list[str], at: int) -> bool:
    return len(fields) > at and fields[at].partition(":")[0] == str(len(fields) - at - 1)


def read(document: Document, request: Request) -> Part:
    """The positive examples, and apart from them the negative ones."""
    lines = document.filled()
    top, first = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(first)):
        cure = "Give the numbers of examples and of symbols"
        raise document.misfit(top, f"not an Abbadingo header. {cure}")
    at = _length_place([line.split() for line in document.head(_ROWS_SAMPLED + 1)[1:]])
    token = functools.cache(lambda symbol: _SYMBOL.findall(symbol)[0])
    examples = []
    for number, line in lines:
        fields = request.reading.normalize(line).split()
        if not _fits(fields, at):
            cure = f"Write {'a label, ' * at}a length and that many symbols"
            raise document.misfit(number, f"the length does not match the symbols. {cure}")
        examples.append((fields[0] if at else _UNLABELLED, list(map(token, fields[at + 1 :]))))
    if len(examples) != int(header[1]):
        cause = f"the header counts {counted(int(header[1]), 'example')}, but the file has"
        raise document.misfit(top, f"{cause} {len(examples):,}. Correct it")
    return _by_label(document, examples, request)


def _by_label(file: Document, examples: list[tuple[str, list[str]]], request: Request) -> Part:
    labels = {label for label, _ in examples}
    # Beside positive examples -1 marks a negative one; a test set has no other label.
    negative = {_NEGATIVE, _UNLABELLED} if labels - {_NEGATIVE, _UNLABELLED} else {_NEGATIVE}
    kept = [symbols for label, symbols in examples if label not in negative]
    negatives = [symbols for label, symbols in examples if label in negative]
    if request.may_be_empty:  # Read for its negatives, the file loses nothing.
        return Part(kept, negatives=negatives)
    if negatives and kept:
        left_out = counted(len(negatives), "negative example")
        file.remark(
            f"left out {left_out}. In training, learn rejects them, and so does merge "
            f"if the file is its {option('negatives')} too."
        )
    if len(labels - negative) > 1:
        file.remark(f"took the examples of {len(labels - negative)} labels as positive.")
    return Part(kept, negatives=negatives)
