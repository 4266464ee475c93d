"""Step 5, the corpus: token sequences, and how they were read."""

import gc
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count, pairwise, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.reading import Reading

Lexicon = Mapping[str, frozenset[str]]

# Stands between sequences while they are numbered. No file can hold it.
CLOSE = "\0\1\0"

_spelling = threading.Lock()


@dataclass(frozen=True, repr=False)
class Corpus:
    """Token sequences, as `read_corpus` returns them. It reads like a list of token lists.

    Attributes
    ----------
    sequences
        The token lists.
    reading
        The choices that made the tokens, which a model remembers.
    names
        A name for each sequence, such as a case id, where the file has them.
    lexicon
        Each word's tags, where the file has them.
    negatives
        Token lists that the file marks as outside the language. They are not among the sequences.

    Examples
    --------
    >>> corpus = mm.read_corpus(["a b", "a c"])
    >>> len(corpus), corpus[0], corpus.vocabulary
    (2, ['a', 'b'], ('a', 'b', 'c'))
    """

    sequences: list[list[str]]
    reading: Reading = field(default_factory=Reading)
    names: list[str] | None = None
    lexicon: Lexicon | None = None
    # Tokens that were split from lines can be joined, and split another way.
    from_lines: bool = field(default=False, compare=False)
    negatives: list[list[str]] = field(default_factory=list)

    @classmethod
    def from_stream(cls, stream: Ints, vocabulary: tuple[str, ...], **fields: Any) -> "Corpus":
        """A corpus that is held as integers until its `sequences` are wanted."""
        corpus = cls([], **fields)
        del vars(corpus)["sequences"]
        vars(corpus).update(stream=stream, vocabulary=vocabulary)
        return corpus

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "sequences":
                raise AttributeError(f"'Corpus' object has no attribute {name!r}")
            return self._spell_out()

    def _spell_out(self) -> list[list[str]]:
        with _spelling, collector_paused():
            if "sequences" not in vars(self):
                words = np.array([*self.vocabulary, None], object)[self.stream].tolist()
                ends = np.flatnonzero(self.stream == len(self.vocabulary)).tolist()
                lists = [words[before + 1 : end] for before, end in pairwise([-1, *ends])]
                vars(self)["sequences"] = lists
                # Whoever holds the lists may change them, so all else is found from them anew.
                for derived in ("stream", "vocabulary", "token_count"):
                    vars(self).pop(derived, None)
        return self.sequences

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"negatives": []} | state)  # Older pickles have none.

    def __len__(self) -> int:
        if "sequences" in vars(self):
            return len(self.sequences)
        return len(self.stream) - self.token_count

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.sequences)

    def __getitem__(self, index: int) -> list[str]:
        return self.sequences[index]

    def __repr__(self) -> str:
        return f"<Corpus of {counted(len(self), 'sequence')}, {counted(self.token_count, 'token')}>"

    @cached_property
    def token_count(self) -> int:
        """The number of tokens."""
        if "sequences" in vars(self):
            return sum(map(len, self.sequences))
        return int(np.count_nonzero(self.stream != len(self.vocabulary)))

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """The distinct tokens, sorted."""
        return tuple(sorted(set(chain.from_iterable(self.sequences))))

    @cached_property
    def stream(self) -> Ints:
        """The corpus encoded by its own vocabulary, which the same pass over the tokens finds."""
        stream, vars(self)["vocabulary"] = numbered([closed(self.sequences)])
        return stream

    def encoded(self, index: Mapping[str, int]) -> Ints:
        """What `encode` makes of the sequences, without spelling them out."""
        stream = self.stream
        return encode([self.vocabulary], index)[stream]

    def changed(self, **changes: Any) -> "Corpus":
        """A copy with other attributes. Unlike `dataclasses.replace`, it spells nothing out."""
        corpus = copy(self)
        vars(corpus).update(changes)
        return corpus


def closed(sequences: Iterable[Iterable[str]]) -> Iterator[str]:
    """The tokens in one run, with `CLOSE` after each sequence."""
    return chain.from_iterable(chain.from_iterable(zip(sequences, repeat([CLOSE]))))


def numbered(batches: Iterable[Iterable[str]]) -> tuple[Ints, tuple[str, ...]]:
    """Runs of `closed` sequences as one stream, and its vocabulary."""
    seen: dict[str, int] = defaultdict(count().__next__)
    pieces = [np.fromiter(map(seen.__getitem__, batch), np.int32) for batch in batches]
    vocabulary = tuple(sorted(seen.keys() - {CLOSE}))
    ranks = np.argsort([seen[token] for token in (*vocabulary, CLOSE)])
    stream, filled = np.empty(sum(map(len, pieces)), np.int64), 0
    for piece in pieces:
        stream[filled : filled + len(piece)] = ranks[piece]
        filled += len(piece)
    return stream, vocabulary


def encode(sequences: Sequence[Sequence[str]], index: Mapping[str, int]) -> Ints:
    """One stream of token ids, with an end mark after each sequence.

    With `n` tokens in the index, the end mark is `n` and an unknown token is `n + 1`.
    """
    ids = map(index.get, chain.from_iterable(sequences), repeat(len(index) + 1))
    ends = np.fromiter(map(len, sequences), np.int64).cumsum()
    return np.insert(np.fromiter(ids, np.int64), ends, len(index))


def index_of(vocabulary: Sequence[str]) -> dict[str, int]:
    """Each token's id."""
    return {token: number for number, token in enumerate(vocabulary)}


@contextmanager
def collector_paused() -> Iterator[None]:
    """Token lists hold no cycles, yet the collector would walk them all again as they pile up."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
