"""The merge tree: a starting model and a list of steps, from which any stage follows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.members import Members, united


@dataclass(frozen=True, slots=True)
class Step:
    """One merge.

    Attributes
    ----------
    kept, removed
        The two states. The merged state has the smaller number, `kept`.
    constraint
        The name of the constraint that was in force.
    loss
        The fall in the criterion's score, in nats. It can be negative.
    log_likelihood
        The corpus's natural log probability along its kept paths, after this merge.
    """

    kept: int
    removed: int
    constraint: str
    loss: float
    log_likelihood: float


@dataclass(frozen=True, eq=False)
class MergeTree:
    """Stages by their number of states.

    A grouping gives each starting row the first row of its group.
    """

    start: Counts
    steps: tuple[Step, ...] = ()
    members: dict[int, Members] | None = None  # where starting states were merged before

    @property
    def sizes(self) -> range:
        """The number of states at each stage, from the start."""
        return range(self.start.states, self.start.states - len(self.steps) - 1, -1)

    @cached_property
    def _merged_rows(self) -> Ints:
        pairs = [[step.kept for step in self.steps], [step.removed for step in self.steps]]
        return np.searchsorted(self.start.numbers, pairs)

    def grouping(self, states: int) -> Ints:
        """Which starting rows are one state at a stage."""
        kept, removed = self._merged_rows[:, : self.start.states - states]
        return merged_grouping(self.start.size, kept, removed)

    def counts(self, states: int) -> Counts:
        """The counts of a stage."""
        return self.start.grouped(self.grouping(states))

    def graph(self, grouping: Ints) -> MarkovModel:
        """The model whose states are these groups of starting states."""
        return self.start.grouped(grouping).to_model(self.members_of(grouping))

    def members_of(self, grouping: Ints) -> dict[int, Members]:
        """The members of each group, by its state's number."""
        numbers = self.start.numbers
        groups: dict[int, list[int]] = {}
        for leader, state in zip(numbers[grouping].tolist()[1:], numbers.tolist()[1:], strict=True):
            groups.setdefault(leader, []).append(state)
        if not (own := self.members):
            return {leader: tuple(group) for leader, group in groups.items()}
        return {leader: united([own[state] for state in group]) for leader, group in groups.items()}


def merged_grouping(size: int, kept: Ints, removed: Ints) -> Ints:
    """The grouping of `size` rows after each removed row has joined its kept one."""
    leaders = np.arange(size)
    leaders[removed] = kept
    while not np.array_equal(higher := leaders[leaders], leaders):
        leaders = higher
    return leaders
