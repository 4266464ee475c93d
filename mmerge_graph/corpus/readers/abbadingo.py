"""Abbadingo files: a header of two counts, then ``label length symbol ...`` on each line."""

import re

from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.reading import Reading

# FlexFringe lets attributes follow a count or a symbol after a colon, and data after a slash.
_HEADER = re.compile(r"([0-9]{1,12})(?::\S*)?\s+[0-9]{1,12}(?::\S*)?")
_SYMBOL = re.compile(r".[^:/]*")
_NEGATIVE, _UNLABELLED = "0", "-1"
_OR_TEXT = "or read the file with --format text."


def recognises(document: Document, reading: Reading) -> bool:
    """Whether the header and the rows' lengths fit too well for text made of numbers."""
    first, *rows = document.head(51) or [""]
    if not (header := _HEADER.fullmatch(first)) or not rows:
        return False
    fitting = sum(_fits(row.split()) for row in rows)
    if int(header[1]) == sum(1 for _ in document.filled()) - 1:
        return fitting > len(rows) / 2
    return fitting == len(rows) and len({len(row.split()) for row in rows}) >= 2 and fitting >= 3


def _fits(fields: list[str]) -> bool:
    return len(fields) >= 2 and fields[1].partition(":")[0] == str(len(fields) - 2)


def read(document: Document, reading: Reading) -> Part:
    """The positive examples, and apart from them the negative ones."""
    lines = document.filled()
    top, first = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(first)):
        cure = f"Give the numbers of examples and of symbols, {_OR_TEXT}"
        raise document.error(top, f"not an Abbadingo header. {cure}")
    examples = []
    for number, line in lines:
        fields = reading.normalize(line).split()
        if not _fits(fields):
            cure = f"Write a label, a length and that many symbols, {_OR_TEXT}"
            raise document.error(number, f"the length does not match the symbols. {cure}")
        examples.append((fields[0], [_SYMBOL.findall(symbol)[0] for symbol in fields[2:]]))
    if len(examples) != int(header[1]):
        cause = f"the header counts {counted(int(header[1]), 'example')}, but the file has"
        raise document.error(top, f"{cause} {len(examples):,}. Correct it, {_OR_TEXT}")
    return _by_label(document.name, examples)


def _by_label(name: str, examples: list[tuple[str, list[str]]]) -> Part:
    labels = {label for label, _ in examples}
    # Beside positive examples -1 marks a negative one; a test set has no other label.
    negative = {_NEGATIVE, _UNLABELLED} if labels - {_NEGATIVE, _UNLABELLED} else {_NEGATIVE}
    kept = [symbols for label, symbols in examples if label not in negative]
    negatives = [symbols for label, symbols in examples if label in negative]
    if negatives and kept:
        left_out = counted(len(negatives), "negative example")
        log.warning(f"{name}: left out {left_out}; learn and merge take such as strings to reject.")
    if len(labels - negative) > 1:
        log.warning(f"{name}: took the examples of {len(labels - negative)} labels as positive.")
    return Part(kept, negatives=negatives)
