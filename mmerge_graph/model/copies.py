"""Where a corpus's copies stand in its trivial model, whose state `k` is the `k`-th token.

This lets searches work on the distinct sequences, and still name the states of every copy.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from mmerge_graph.base.arrays import Ints, places_in, totals
from mmerge_graph.corpus.corpus import Corpus, Runs
from mmerge_graph.model.members import Members, check_tokens, from_runs


@dataclass(frozen=True, eq=False)
class Copies:
    """A corpus as runs: `repeats[i]` copies in a row of the sequence ``sequences[kinds[i]]``.

    A position is one of ``sequences.stream``, and a path gives each position a state.
    """

    sequences: Corpus
    kinds: Ints
    repeats: Ints

    @classmethod
    def of(cls, corpus: Corpus) -> Self:
        """The copies of a corpus's distinct sequences."""
        check_tokens(corpus.token_count)
        return cls(corpus.distinct.changed(), *joined(corpus.runs))

    @cached_property
    def lengths(self) -> Ints:
        """The tokens in each sequence."""
        return self.sequences.lengths

    @cached_property
    def copies(self) -> Ints:
        """How often each sequence occurs."""
        return totals(self.kinds, self.repeats, len(self.lengths))

    @property
    def weights(self) -> Ints:
        """How many copies each position stands for."""
        return self.copies.repeat(self.lengths + 1)

    @property
    def numbers(self) -> Ints:
        """The path through each sequence's first copy."""
        sizes, kinds = self.lengths + 1, np.arange(len(self.lengths))
        path: Ints = self.first_state(kinds, np.zeros_like(kinds)).repeat(sizes) + places_in(sizes)
        path[sizes.cumsum() - 1] = 0
        return path

    def first_state(self, kinds: Ints, copy: Ints) -> Ints:
        """The state that begins a sequence's copy, counted from 0."""
        order, passed = self._by_kind
        wanted = self._copies_before[kinds] + copy
        place = np.searchsorted(passed, wanted, side="right") - 1
        within: Ints = (wanted - passed[place]) * self.lengths[kinds]
        return self._starts[order[place]] + within

    def members(self, path: Ints) -> dict[int, Members]:
        """For each label on a path, the states of every copy of the positions that have it."""
        lengths = self.lengths[self.kinds]
        places = places_in(lengths)
        labels = path[_before(self.lengths + 1)[self.kinds].repeat(lengths) + places]
        runs = np.array([self._starts, lengths, self.repeats]).repeat(lengths, axis=1)
        runs[0] += places
        order = np.argsort(labels, kind="stable")
        labels, runs = labels[order], runs[:, order]
        bounds = [*np.flatnonzero(np.diff(labels, prepend=-1)).tolist(), len(labels)]
        return {int(labels[a]): from_runs(runs[:, a:b]) for a, b in pairwise(bounds)}

    def split(self, together: Ints) -> "Copies":
        """The same corpus, where only each sequence's first so many copies count as one kind.

        The others follow as kinds of their own, in the corpus's order.
        """
        order, passed = self._by_kind
        earlier = np.empty_like(passed)
        earlier[order] = passed - self._copies_before[self.kinds[order]]
        kept = np.clip(together[self.kinds] - earlier, 0, self.repeats)
        sizes = 1 + self.repeats - kept
        kinds, repeats = self.kinds.repeat(sizes), kept.repeat(sizes)
        is_apart = places_in(sizes) > 0
        sequences = self.sequences.take(np.append(np.arange(len(together)), kinds[is_apart]))
        kinds[is_apart], repeats[is_apart] = np.arange(len(together), len(sequences)), 1
        return Copies(sequences, kinds[repeats > 0], repeats[repeats > 0])

    @cached_property
    def _starts(self) -> Ints:
        """The first state of each run."""
        return 1 + _before(self.lengths[self.kinds] * self.repeats)

    @cached_property
    def _by_kind(self) -> tuple[Ints, Ints]:
        """The runs sorted by kind, and the number of copies before each in that order."""
        order = np.argsort(self.kinds, kind="stable")
        return order, _before(self.repeats[order])

    @cached_property
    def _copies_before(self) -> Ints:
        return _before(self.copies)


def joined(runs: Runs) -> Runs:
    """The same corpus, with neighbouring runs of one sequence as one."""
    begins = np.flatnonzero(np.diff(runs.kinds, prepend=-1))
    return Runs(runs.kinds[begins], np.add.reduceat(runs.repeats, begins))


def _before(sizes: Ints) -> Ints:
    before: Ints = sizes.cumsum() - sizes
    return before
