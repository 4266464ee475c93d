"""The pairs of states that could merge next, best first.

`merge_loss` takes one pair at a time, and a start of 2,000 states has two million.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.model.counts import Cells, Counts


def ranked_pairs(counts: Counts) -> Iterator[tuple[int, int, float]]:
    """Every two rows with their `merge_loss`. Ties go as in the search: equal outputs first."""
    rows, others = (half + 1 for half in np.triu_indices(counts.states, 1))
    losses = _losses(counts)[rows, others]
    kinds: dict[tuple[int, ...], int] = {}
    kind = np.array([kinds.setdefault(tokens, len(kinds)) for tokens in counts.output_sets()])
    for pair in np.lexsort((kind[rows] != kind[others], losses.round(9))):
        yield int(rows[pair]), int(others[pair]), float(losses[pair])


def _losses(counts: Counts) -> Floats:
    """What pooling each two rows' visits costs, less what pooling their other counts gains."""
    losses = _gain(counts.visits[:, None], counts.visits)
    losses += _gain(counts.departures[:, None], counts.departures)
    for cells in (counts.outputs.transposed(), counts.transitions.transposed(), counts.transitions):
        for rows, values in _by_first_index(cells):
            losses[np.ix_(rows, rows)] -= _gain(values[:, None], values)
    # The four edges within a pair were pooled two by two, but they become one loop.
    loops, across = counts.loops, np.zeros_like(losses)
    across[counts.transitions.rows, counts.transitions.columns] = counts.transitions.values
    a, b = np.nonzero((across + across.T > 0) | (np.outer(loops, loops) > 0))
    aa, ab, ba, bb = loops[a], across[a, b], across[b, a], loops[b]
    losses[a, b] += _gain(aa, ba) + _gain(ab, bb) - _gain(aa + ab, ba + bb)
    return losses


def _by_first_index(cells: Cells) -> Iterator[tuple[Any, Any]]:
    bounds = np.flatnonzero(np.diff(cells.rows)) + 1
    groups = zip(np.split(cells.columns, bounds), np.split(cells.values, bounds), strict=True)
    return (group for group in groups if len(group[0]) > 1)


def _gain(x: Any, y: Any) -> Floats:
    """The rise in the sum of ``n ln n`` when two counts become one."""
    together, first, second = (n * np.log(np.where(n > 0, n, 1)) for n in (x + y, x, y))
    gain: Floats = together - first - second
    return gain
