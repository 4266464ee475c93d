"""The first merges of a corpus that repeats itself: every copy of a sequence joins the first.

None of them loses likelihood, and all follow from a formula. So they are not searched for or
stored: a step or a stage is worked out when it is asked for.

The copies go one by one, each from its first state to its last. Sequences of one token go first,
since their first merge already gains. That makes every step a best one by the likelihood.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.sequences import LazySequence
from mmerge_graph.corpus.corpus import MAX_COUNTED, Corpus
from mmerge_graph.merging.constraints import Phase
from mmerge_graph.merging.criteria import named_criterion
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.copies import Copies
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.starts import counts_along

# Fewer tokens in copies than this are left to the search, which is quick with so few.
LEAST_FOLDED = 2_000


def is_repetitive(corpus: Corpus) -> bool:
    """Whether copies make up most of a corpus, and enough to slow the search."""
    if corpus.token_count <= LEAST_FOLDED:
        return False
    distinct = corpus.distinct.token_count
    return corpus.token_count - distinct > max(distinct, LEAST_FOLDED)


@dataclass(frozen=True, eq=False)
class Folding:
    """The first merges from a trivial model."""

    copies: Copies
    criterion: str
    prior_weight: float
    constraints: tuple[tuple[str, int], ...] = ()  # each name, and the total of merges at its end

    @property
    def merges(self) -> int:
        return self.constraints[-1][1] if self.constraints else 0

    @property
    def possible(self) -> int:
        """The merges after which no copy is left."""
        return int(self._bounds[-1])

    @property
    def states(self) -> int:
        """The size of the trivial model."""
        return int(self.copies.lengths @ self.copies.copies)

    @property
    def log_likelihood(self) -> float:
        """That of the trivial model."""
        return float(self._log_likelihoods[np.count_nonzero(self.copies.lengths == 0)])

    def planned(self, phases: list[Phase], states: int) -> "Folding":
        """As many merges as a cascade allows, down to a number of states.

        Every named constraint lets copies merge, but a user's function may tell them apart.
        """
        most, spans = min(self.possible, self.states - states), [("", 0)]
        for phase in takewhile(lambda phase: not phase.is_users, phases):
            if (end := most if phase.until is None else min(phase.until, most)) > spans[-1][1]:
                spans.append((phase.name, end))
        return replace(self, constraints=tuple(spans[1:]))

    def leads_to(self, stage: Counts) -> bool:
        """Whether these merges can be made, and end at a stage with these states."""
        if not 0 < self.merges <= self.possible or self.states - self.merges != stage.states:
            return False
        return np.array_equal(self.tree(self.merges).start.numbers, stage.numbers)

    def tree(self, merges: int) -> MergeTree:
        """A tree that starts at the stage after so many merges."""
        if self.states - merges > MAX_COUNTED:
            raise MergeError(
                f"A stage of {self.states - merges:,} states is too large to build. "
                f"This corpus loses nothing with {self.states - self.possible:,}."
            )
        lengths, made = self.copies.lengths, np.empty_like(self._order)
        made[self._order] = np.clip(merges - self._bounds[:-1], 0, np.diff(self._bounds))
        whole, begun = np.divmod(made, np.maximum(lengths, 1))
        together = np.where(lengths > 0, 1 + whole, self.copies.copies)
        stage = self.copies.split(together)
        path = stage.numbers
        for kind in np.flatnonzero(begun)[:, None]:  # the copy that is under way
            first, other = (
                self.copies.first_state(kind, copy) for copy in (0 * kind, together[kind])
            )
            path[(other <= path) & (path < other + begun[kind])] -= other - first
        counts = counts_along(stage.sequences, stage.sequences.stream, path, stage.weights)
        return MergeTree(counts, (), stage.members(path))

    def steps(self, begin: int, end: int) -> list[Step]:
        """Some of the steps."""
        numbers = np.arange(begin, end)
        turn = np.searchsorted(self._bounds, numbers, side="right") - 1
        kinds = self._order[turn]
        lengths = self.copies.lengths[kinds]
        before, place = np.divmod(numbers - self._bounds[turn], lengths)
        joined, is_last = before + 1, place == lengths - 1
        kept, removed = (self.copies.first_state(kinds, n) + place for n in (0 * joined, joined))
        # A copy shares its output and its predecessor with the first, and at last the end too.
        types = len(self.copies.sequences.vocabulary)
        judge = named_criterion(self.criterion, self.prior_weight, self.states, types)
        edge, output, visit = judge.gains_of_one_more(joined)
        # One that was cut off has no end to share, and no departure to pool.
        last = np.where(self.copies.sequences.is_censored[kinds], visit, edge)
        losses = 2 * visit - output - edge - is_last * last
        totals = self._log_likelihoods[turn] + _x_log_x(joined + is_last)
        names, ends = zip(*self.constraints, strict=True)
        constraints = [names[at] for at in np.searchsorted(ends, numbers, side="right").tolist()]
        return list(
            map(
                Step, kept.tolist(), removed.tolist(), constraints, losses.tolist(), totals.tolist()
            )
        )

    @cached_property
    def _order(self) -> Ints:
        """The sequences in the order that they are folded."""
        return np.argsort(np.minimum(self.copies.lengths, 2), kind="stable")

    @cached_property
    def _bounds(self) -> Ints:
        """The total of merges before each sequence's turn, and after the last."""
        return np.append(0, (self.copies.lengths * (self.copies.copies - 1))[self._order].cumsum())

    @cached_property
    def _log_likelihoods(self) -> Floats:
        """Before each turn. Empty sequences, which share a path from the start, have the first."""
        # An empty sequence that was cut off has the probability 1.
        is_void = self.copies.sequences.is_censored & (self.copies.lengths == 0)
        copies = self.copies.copies * ~is_void
        gains: Floats = np.append(0, _x_log_x(copies[self._order]).cumsum())
        return gains - _x_log_x(copies.sum(keepdims=True))


class AllSteps(LazySequence[Step]):
    """A folding's steps, and then those of the search."""

    stands_for = list

    def __init__(self, folding: Folding, searched: tuple[Step, ...]) -> None:
        self._folding, self._searched = folding, searched

    def __len__(self) -> int:
        return self._folding.merges + len(self._searched)

    def _span(self, begin: int, end: int) -> list[Step]:
        folded = self._folding.merges
        first = self._folding.steps(begin, min(end, folded)) if begin < folded else []
        return [*first, *self._searched[max(begin - folded, 0) : max(end - folded, 0)]]


def _x_log_x(counts: Ints) -> Floats:
    return np.log(np.maximum(counts, 1.0)) * counts
