"""A corpus in a form that depends neither on its order nor on how often it repeats itself."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Ints, places_in, positions_in
from mmerge_graph.corpus.corpus import Corpus


@dataclass(frozen=True, eq=False)
class Weighted:
    """Sorted sequences, each of which stands for some `copies`.

    A frequent sequence has several rows, so that its copies can take different paths.

    >>> examples = Weighted.of(mm.read_corpus(["b", "a b", "b", "b", "b", "b", "b"]))
    >>> examples.rows.sequences, examples.copies.tolist()
    ([['a', 'b'], ['b'], ['b']], [1, 3, 3])
    """

    rows: Corpus
    copies: Ints

    @classmethod
    def of(cls, corpus: Corpus, room: int = 0) -> "Weighted":
        """At most three times as long as the distinct sequences, or as `room` if that is more."""
        distinct = cls(corpus.distinct, corpus.copies)
        order = np.array(sorted(range(len(distinct.copies)), key=distinct._keys.__getitem__))
        copies = distinct.copies[order]
        unit = max(distinct.choices // max(len(distinct.stream), room), 1)
        pieces = -(-copies // unit)
        shares = (np.repeat(copies, pieces) + places_in(pieces)) // np.repeat(pieces, pieces)
        return cls(distinct.taken(np.repeat(order, pieces)).rows, shares)

    @cached_property
    def stream(self) -> Ints:
        return self.rows.stream

    @cached_property
    def bounds(self) -> Ints:
        """Where each row begins in the stream, and where the last one ends."""
        return np.append(0, np.flatnonzero(self.stream == len(self.rows.vocabulary)) + 1)

    @cached_property
    def weights(self) -> Ints:
        """The copies that each position of the stream stands for."""
        return np.repeat(self.copies, np.diff(self.bounds))

    @cached_property
    def encoded(self) -> list[tuple[int, ...]]:
        """The token ids of each row, without the end mark."""
        ids = self.stream.tolist()
        return [tuple(ids[begin : end - 1]) for begin, end in pairwise(self.bounds.tolist())]

    @cached_property
    def is_censored(self) -> NDArray[np.bool_]:
        """Whether each row was cut off, so that its end mark is no event."""
        return self.rows.is_censored

    @property
    def _keys(self) -> list[tuple[tuple[int, ...], bool]]:
        return list(zip(self.encoded, self.is_censored.tolist(), strict=True))

    @cached_property
    def tally(self) -> Counter[tuple[int, ...]]:
        """How often each distinct sequence occurs."""
        counts: Counter[tuple[int, ...]] = Counter()
        for sequence, copies in zip(self.encoded, self.copies.tolist(), strict=True):
            counts[sequence] += copies
        return counts

    @cached_property
    def choices(self) -> int:
        """The number of tokens and ends in the whole corpus."""
        return int(self.weights.sum())

    @property
    def token_count(self) -> int:
        return self.choices - int(self.copies.sum())

    def positions(self, rows: Ints) -> Ints:
        """The positions of some rows, one row after another."""
        return positions_in(np.diff(self.bounds), rows)

    def taken(self, rows: Ints) -> "Weighted":
        """Some rows in any order, with the same vocabulary."""
        stream, own = self.stream[self.positions(rows)], self.rows
        censored = self.is_censored[rows].tolist()
        taken = Corpus.from_stream(stream, own.vocabulary, reading=own.reading, censored=censored)
        return Weighted(taken, self.copies[rows])

    def rows_of(self, corpus: Corpus) -> Ints:
        """For each sequence of the corpus that this was made of, a row that stands for it."""
        first = {sequence: row for row, sequence in reversed([*enumerate(self._keys)])}
        left, rows = self.copies.tolist(), []
        for sequence in Weighted(corpus, self.copies)._keys:
            rows.append(row := first[sequence])
            left[row] -= 1
            first[sequence] += not left[row]
        return np.array(rows)
