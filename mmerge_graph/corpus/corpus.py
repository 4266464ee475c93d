"""A corpus: token sequences, and how they were read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count, repeat

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.reading import Reading

Lexicon = Mapping[str, frozenset[str]]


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

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"negatives": []} | state)  # Older pickles have none.

    def __len__(self) -> int:
        return len(self.sequences)

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.sequences)

    def __getitem__(self, index: int) -> list[str]:
        return self.sequences[index]

    def __repr__(self) -> str:
        return f"<Corpus of {counted(len(self), 'sequence')}, {counted(self.token_count, 'token')}>"

    @cached_property
    def token_count(self) -> int:
        """The number of tokens."""
        return sum(map(len, self.sequences))

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """The distinct tokens, sorted."""
        return tuple(sorted(set(chain.from_iterable(self.sequences))))

    @cached_property
    def stream(self) -> Ints:
        """The corpus encoded by its own vocabulary, which the same pass over the tokens finds."""
        seen: dict[str, int] = defaultdict(count().__next__)
        arrivals = np.fromiter(map(seen.__getitem__, chain.from_iterable(self.sequences)), np.int64)
        vocabulary = vars(self)["vocabulary"] = tuple(sorted(seen))
        ranks = np.argsort([seen[token] for token in vocabulary])
        return _with_ends(ranks[arrivals], self.sequences, len(vocabulary))


def encode(sequences: Sequence[Sequence[str]], index: Mapping[str, int]) -> Ints:
    """One stream of token ids, with an end mark after each sequence.

    With `n` tokens in the index, the end mark is `n` and an unknown token is `n + 1`.
    """
    ids = map(index.get, chain.from_iterable(sequences), repeat(len(index) + 1))
    return _with_ends(np.fromiter(ids, np.int64), sequences, len(index))


def _with_ends(ids: Ints, sequences: Sequence[Sequence[str]], end: int) -> Ints:
    return np.insert(ids, np.fromiter(map(len, sequences), np.int64).cumsum(), end)


def index_of(vocabulary: Sequence[str]) -> dict[str, int]:
    """Each token's id."""
    return {token: number for number, token in enumerate(vocabulary)}
