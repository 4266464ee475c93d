"""A corpus: token sequences, and how they were read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.corpus.reading import Reading


@dataclass(frozen=True, repr=False)
class Corpus:
    """Token sequences, as `read_corpus` returns them. It reads like a list of token lists.

    Attributes
    ----------
    sequences
        The token lists.
    names
        A name for each sequence, such as a case id, where the file has them.
    lexicon
        Each word's tags, where the file has them.

    Examples
    --------
    >>> corpus = mm.read_corpus(["a b", "a c"])
    >>> len(corpus), corpus[0], corpus.vocabulary
    (2, ['a', 'b'], ('a', 'b', 'c'))
    """

    sequences: list[list[str]]
    reading: Reading = field(default_factory=Reading)
    names: list[str] | None = None
    lexicon: Mapping[str, frozenset[str]] | None = None

    def __len__(self) -> int:
        return len(self.sequences)

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.sequences)

    def __getitem__(self, index: int) -> list[str]:
        return self.sequences[index]

    def __repr__(self) -> str:
        return f"<Corpus of {len(self):,} sequences, {self.token_count:,} tokens>"

    @cached_property
    def token_count(self) -> int:
        """The number of tokens."""
        return sum(map(len, self.sequences))

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """The distinct tokens, sorted."""
        return tuple(sorted(set(chain.from_iterable(self.sequences))))


def encode(sequences: Sequence[Sequence[str]], index: Mapping[str, int]) -> Ints:
    """One stream of token ids, with an end mark after each sequence.

    With `n` tokens in the index, the end mark is `n` and an unknown token is `n + 1`.
    """
    end, unknown = len(index), len(index) + 1
    ids = [index.get(token, unknown) for sequence in sequences for token in sequence]
    ends = np.cumsum([len(sequence) for sequence in sequences], dtype=np.int64)
    return np.insert(np.array(ids, dtype=np.int64), ends, end)


def index_of(vocabulary: Sequence[str]) -> dict[str, int]:
    """Each token's id."""
    return {token: number for number, token in enumerate(vocabulary)}
