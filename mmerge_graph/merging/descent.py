"""Merge, refine, cut: ever smaller groupings of one starting model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.progress import task
from mmerge_graph.merging.constraints import parse_cascade
from mmerge_graph.merging.criteria import Criterion
from mmerge_graph.merging.negatives import Negatives
from mmerge_graph.merging.refinement import refined
from mmerge_graph.merging.search import Search
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.merging.window import DEFAULT_MEMORY
from mmerge_graph.model.counts import Counts


@dataclass(frozen=True)
class Descent:
    """Groups the rows of `start`. Rows that share a label are one state."""

    start: Counts
    criterion: Criterion
    sweeps: int
    memory: float = DEFAULT_MEMORY
    negatives: Negatives = ()
    constraints: str = "none"

    def cuts(
        self, sizes: Sequence[int], labels: Ints | None = None, largest_refined: float = np.inf
    ) -> Iterator[Ints]:
        """The labels at each of some falling sizes. Merging goes on from each refined cut.

        They end early where every merge that is left would admit a negative.
        """
        labels = np.arange(self.start.size) if labels is None else labels
        sizes = list(sizes)
        while sizes:
            # One run of merging serves all the cuts down to the next that is refined.
            count = min(1 + sum(size > largest_refined for size in sizes), len(sizes))
            tree, rows = self._merged(labels, sizes[count - 1]), renumber(labels)[1]
            for size in sizes[:count]:
                labels = tree.grouping(max(size, tree.sizes[-1]))[rows]
                yield (labels := self.refined(labels) if size <= largest_refined else labels)
                if tree.sizes[-1] > size:
                    return
            del sizes[:count]

    def refined(self, labels: Ints) -> Ints:
        return refined(
            self.start, labels, self.criterion, sweeps=self.sweeps, negatives=self.negatives
        )

    def _merged(self, labels: Ints, states: int) -> MergeTree:
        counts = self.start.grouped(labels)
        search = Search(
            MergeTree(counts), self.criterion, memory=self.memory, negatives=self.negatives
        )
        with task("Merging", counts.states - states) as advance:
            search.run(
                parse_cascade(self.constraints, counts.states, None), states, advance=advance
            )
        return search.tree
