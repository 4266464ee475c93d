"""Held-out data: read from the user, or set aside from the training corpus."""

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
    sequences = corpus.sequences
    if len(sequences) < _RUNS:
        sequences = [
            tokens[begin : begin + _LONGEST_PIECE]
            for tokens in sequences
            for begin in range(0, len(tokens) or 1, _LONGEST_PIECE)
        ]
    wanted = max(1, round(_HELD_OUT_SHARE * len(sequences)))
    runs = min(_RUNS, wanted)
    aside = {
        (run + 1) * len(sequences) // runs - 1 - back
        for run in range(runs)
        for back in range(wanted // runs)
    }
    kept, rest = (
        Corpus([s for at, s in enumerate(sequences) if (at in aside) == side], corpus.reading)
        for side in (False, True)
    )
    return None if set(kept.vocabulary).isdisjoint(rest.vocabulary) else (kept, rest)
