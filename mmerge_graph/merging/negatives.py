"""Counter-examples: which of them a model accepts, and which changes would admit one.

All sequences are read at once. They stand end to end, each between two marks, and a set of
positions in them is the bits of one integer. The boundary emits the marks.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from functools import reduce
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.model.counts import BOUNDARY, Counts, tally

Negatives = Sequence[Sequence[str]]


class Growth(NamedTuple):
    """What one row gains: edges from and to other rows, and the positions of its new outputs."""

    row: int
    before: Set[int]
    after: Set[int]
    emits: int

    def reversed(self) -> "Growth":
        return self._replace(before=self.after, after=self.before)


class Positions:
    """The positions of the marks, and those whose token each row of a model can emit."""

    def __init__(self, sequences: Negatives, counts: Counts) -> None:
        index, place = index_of(counts.vocabulary), 0
        of_token: dict[int, int] = defaultdict(int)
        self.starts = self.ends = 0
        self.end_of: list[int | None] = []
        for sequence in sequences:
            if not all(token in index for token in sequence):
                self.end_of.append(None)
                continue
            self.starts |= 1 << place
            for position, token in enumerate(sequence, place + 1):
                of_token[index[token]] |= 1 << position
            place += len(sequence) + 2
            self.ends |= 1 << place - 1
            self.end_of.append(place - 1)

        self.emits = [self.starts | self.ends] + [0] * counts.states
        rows, tokens, _ = counts.all_outputs
        wanted = np.isin(tokens, list(of_token))
        for row, token_id in zip(rows[wanted].tolist(), tokens[wanted].tolist(), strict=True):
            self.emits[row] |= of_token[token_id]


class _Reach:
    """The positions at which each row can be entered, reading in one direction."""

    def __init__(
        self, after: list[set[int]], emits: list[int], marks: int, shift: Callable[[int, int], int]
    ) -> None:
        self._after, self._emits, self._shift = after, emits, shift
        self.entered = [0] * len(emits)
        self.keep(self._spread({BOUNDARY: marks}, Growth(BOUNDARY, set(), set(), 0)))

    def grown(self, growth: Growth) -> dict[int, int]:
        """The rows that a growth would let be entered at more positions, with all of those."""
        row, entered, emits = growth.row, self.entered, self._emits
        here = entered[row] & (emits[row] | growth.emits)
        arriving = dict.fromkeys(growth.after, self._shift(here, 1))
        if more := self._shift(here & ~emits[row], 1):
            arriving = dict.fromkeys(self._after[row], more) | arriving
        earlier = _union(here if at == row else entered[at] & emits[at] for at in growth.before)
        arriving[row] = arriving.get(row, 0) | self._shift(earlier, 1)
        return self._spread(arriving, growth)

    def keep(self, entered: dict[int, int]) -> None:
        for row, positions in entered.items():
            self.entered[row] = positions

    def _spread(self, arriving: dict[int, int], growth: Growth) -> dict[int, int]:
        entered: dict[int, int] = {}
        while arriving:
            arrived, arriving = arriving, defaultdict(int)
            for row, positions in arrived.items():
                known = entered.get(row) or self.entered[row]
                if (positions := positions | known) == known:
                    continue
                entered[row], emits, after = positions, self._emits[row], self._after[row]
                if row == growth.row:
                    emits, after = emits | growth.emits, after.union(growth.after)
                if onward := self._shift((positions ^ known) & emits, 1):
                    for other in after:
                        arriving[other] |= onward
                    if row in growth.before:
                        arriving[growth.row] |= onward
        return entered


class Veto:
    """Follows a model that accepts no negative as it grows, and refuses what would admit one.

    Its rows are those of `counts`, or the groups that `group` puts them in.
    """

    def __init__(
        self, counts: Counts, negatives: Negatives | Positions, group: Ints | None = None
    ) -> None:
        group = np.arange(counts.size) if group is None else group
        positions = negatives if isinstance(negatives, Positions) else Positions(negatives, counts)
        self._ends, self._emits = positions.ends, [0] * (int(group.max()) + 1)
        for row, emitted in zip(group.tolist(), positions.emits, strict=True):
            self._emits[row] |= emitted
        self._before, self._after = neighbours(counts, group)
        self._forward = _Reach(self._after, self._emits, positions.starts, operator.lshift)
        self._backward = _Reach(self._before, self._emits, positions.ends, operator.rshift)

    def allows_merge(self, kept: int, removed: int) -> bool:
        entered, left, emits = self._forward.entered, self._backward.entered, self._emits
        tokens = emits[kept] | emits[removed]
        first = (entered[kept] | entered[removed]) & tokens
        last = (left[kept] | left[removed]) & tokens
        if first & last:
            return False
        # A path could still pass through the merged state several times.
        return not (first and last and self._admits(self._merger(kept, removed)))

    def merge(self, kept: int, removed: int) -> None:
        self._grow(self._merger(kept, removed))
        for other in self._before[removed]:
            self._after[other].discard(removed)
        for other in self._after[removed]:
            self._before[other].discard(removed)

    def grow_if_allowed(self, growth: Growth) -> bool:
        if self._admits(growth):
            return False
        self._grow(growth)
        return True

    def _admits(self, growth: Growth) -> bool:
        return bool(self._forward.grown(growth).get(BOUNDARY, 0) & self._ends)

    def _grow(self, growth: Growth) -> None:
        self._forward.keep(self._forward.grown(growth))
        self._backward.keep(self._backward.grown(growth.reversed()))
        self._emits[growth.row] |= growth.emits
        for ours, theirs, others in (
            (self._before, self._after, growth.before),
            (self._after, self._before, growth.after),
        ):
            ours[growth.row].update(others)
            for other in others:
                theirs[other].add(growth.row)

    def _merger(self, kept: int, removed: int) -> Growth:
        before, after = (
            {kept if other == removed else other for other in edges[removed]}
            for edges in (self._before, self._after)
        )
        return Growth(kept, before, after, self._emits[removed])


def accepted(counts: Counts, sequences: Negatives) -> list[bool]:
    """Whether a model accepts each sequence."""
    positions, after = Positions(sequences, counts), neighbours(counts, np.arange(counts.size))[1]
    reached = _Reach(after, positions.emits, positions.starts, operator.lshift).entered[BOUNDARY]
    return [end is not None and bool(reached >> end & 1) for end in positions.end_of]


def neighbours(counts: Counts, group: Ints) -> tuple[list[set[int]], list[set[int]]]:
    """Each group's predecessors, and its successors."""
    before: list[set[int]] = [set() for _ in range(group.max() + 1)]
    after: list[set[int]] = [set() for _ in before]
    sources, targets, _ = counts.all_transitions
    for source, target, _count in tally(group[sources], group[targets]).as_lists():
        before[target].add(source)
        after[source].add(target)
    return before, after


def _union(sets: Iterable[int]) -> int:
    return reduce(operator.or_, sets, 0)
