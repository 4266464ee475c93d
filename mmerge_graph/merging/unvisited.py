"""States that no example visits. They lose nothing by merging, and the kernels cannot see them."""

from collections.abc import Iterator

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.merging.negatives import Negatives, Veto
from mmerge_graph.model.counts import Counts


def unvisited_merges(counts: Counts, classes: Ints, negatives: Negatives) -> Iterator[list[int]]:
    """The kept and the removed row of each merge, until no such state can merge.

    As in any tie, equal outputs go first, and then the lowest numbers.
    """
    veto = Veto(counts, negatives) if negatives else None
    outputs = list(map(frozenset, counts.output_sets()))
    is_left, is_visited = np.ones(counts.size, bool), counts.visits > 0
    for row in np.flatnonzero(~is_visited).tolist():
        while is_left[row] and not is_visited[row]:
            others = np.flatnonzero(is_left & (classes == classes[row])).tolist()
            others.sort(key=lambda other: outputs[other] != outputs[row])
            pairs = (sorted((row, other)) for other in others if other != row)
            if not (pair := next((p for p in pairs if not veto or veto.allows_merge(*p)), None)):
                break
            kept, removed = pair
            if veto:
                veto.merge(kept, removed)
            is_left[removed], is_visited[kept] = False, is_visited[pair].any()
            outputs[kept] |= outputs[removed]
            yield pair
