"""The ways in: a corpus to train on, a corpus to score, and one sequence."""

import os
from collections.abc import Container, Iterable
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.reading import Reading

SequenceLike = str | Iterable[str]
CorpusLike = Corpus | PathLike | Iterable[SequenceLike]


def read_corpus(source: CorpusLike, *, tokens: str = "auto", keep_empty: bool = False) -> Corpus:
    """Read a text file, one sequence a line, or take sequences from an iterable."""
    if isinstance(source, Corpus):
        return source
    if isinstance(source, str | os.PathLike):
        try:
            lines = Path(source).read_text("utf-8-sig").splitlines()
        except OSError as error:
            raise MergeError(f"Cannot read {source}: {error.strerror}. Check the name.") from None
        source = [line for line in lines if keep_empty or line.strip()]
    items = list(source)
    if not items:
        raise MergeError("The corpus is empty: give at least one sequence.")
    if tokens == "auto":
        lines = [item for item in items if isinstance(item, str)]
        spaced = not lines or any(len(line.split()) > 1 for line in lines)
        tokens = "words" if spaced else "characters"
    reading = Reading(tokens, keep_empty)
    return Corpus([read_sequence(item, reading, ()) for item in items], reading)


def read_held_out(source: CorpusLike, reading: Reading, vocabulary: Container[str]) -> Corpus:
    """Read a corpus the way that a model's training corpus was read."""
    return read_corpus(source, tokens=reading.tokens, keep_empty=reading.keep_empty)


def read_sequence(
    sequence: SequenceLike, reading: Reading, vocabulary: Container[str]
) -> list[str]:
    """Read one sequence the way that a model's training corpus was read."""
    return reading.split(sequence) if isinstance(sequence, str) else list(sequence)
