"""Held-out data: read from the user, or set aside from the training corpus."""

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_held_out

_HELD_OUT_SHARE = 0.15
_RUNS = 8
_LONGEST_PIECE = 200


def check_has_tokens(train: Corpus) -> None:
    """Refuse a training corpus whose sequences are all empty."""
    if not train.vocabulary:
        raise MergeError("The training corpus has no token: give sequences that are not empty.")


def read_unseen(source: CorpusLike, train: Corpus, role: str) -> Corpus:
    """Read a dev or test corpus the way that `train` was read."""
    known = set(train.vocabulary)
    corpus = read_held_out(source, train.reading, known)
    if known.isdisjoint(corpus.vocabulary):
        raise MergeError(
            f"The {role} corpus shares no token with the training corpus. "
            "Check that it is the right file, in the same format."
        )
    return corpus


def set_aside(corpus: Corpus) -> tuple[Corpus, Corpus] | None:
    """Most of a corpus, and the rest; None where the two would share no token.

    The rest is a few runs of neighbouring sequences. Neighbours share a topic, so single ones
    would make new text look more familiar than it is.
    """
    if len(corpus) < _RUNS:
        pieces = [
            (tokens[begin : begin + _LONGEST_PIECE], is_censored)
            for tokens, is_censored in zip(corpus, corpus.is_censored.tolist(), strict=True)
            for begin in range(0, len(tokens) or 1, _LONGEST_PIECE)
        ]
        sequences, censored = map(list, zip(*pieces, strict=True))
        corpus = Corpus(sequences, corpus.reading, censored=censored)
    size = len(corpus)
    wanted = max(1, round(_HELD_OUT_SHARE * size))
    runs = min(_RUNS, wanted)
    is_aside = np.zeros(size, bool)
    for run in range(1, runs + 1):
        is_aside[run * size // runs - wanted // runs : run * size // runs] = True
    kept, rest = (corpus.take(np.flatnonzero(side)) for side in (~is_aside, is_aside))
    return None if set(kept.vocabulary).isdisjoint(rest.vocabulary) else (kept, rest)
