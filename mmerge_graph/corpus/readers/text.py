"""Plain text: one sequence a line."""

from collections.abc import Iterator
from dataclasses import dataclass

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.reading import Reading


def recognises(document: Document, reading: Reading) -> bool:
    """Whether the training corpus was declared to be text, whatever it looked like."""
    return reading.format == "text"


def read(document: Document, reading: Reading) -> Part:
    """The lines, which stay in the document until they are split."""
    return Part(document if reading.keep_empty else _Filled(document))


@dataclass(frozen=True)
class _Filled:
    document: Document

    def __iter__(self) -> Iterator[str]:
        return filter(str.strip, self.document)
