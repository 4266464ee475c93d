"""The other way to describe a model: as a short list of ordinary words.

People who type a few words, such as the colours, mean those words. As a graph the list would be
costly, and chance correlations between its letters would outscore it.
"""

import math
from collections import Counter
from graphlib import CycleError, TopologicalSorter

import numpy as np

from mmerge_graph.model.counts import BOUNDARY, Counts

# In nats, about the entropy of spelling. Pointing to a shared ending costs as much as a letter.
_LETTER = 2.5
# Each word beyond so many costs more than the last, since long lists are seldom complete.
_SHORT_LIST = 12


def word_list_cost(counts: Counts) -> float:
    """What it costs to spell out a model's words. With a loop, they are infinitely many."""
    if counts.loops[1:].any():
        return math.inf
    onward: dict[int, list[int]] = {}
    for source, target, _ in counts.all_transitions.as_lists():
        onward.setdefault(source, []).append(target)
    # Each way into a state costs a letter, but stems with the same endings list them once.
    ways = Counter(tuple(filter(None, targets)) for targets in onward.values())
    spelled = sum(len(targets) + stems - 1 for targets, stems in ways.items() if targets)
    spelled += 2 * (len(counts.all_outputs.rows) - counts.states)

    first, letters = onward.pop(BOUNDARY), np.bincount(counts.all_outputs.rows).tolist()
    endings = {BOUNDARY: 1.0}
    try:
        for row in filter(None, TopologicalSorter(onward).static_order()):
            endings[row] = letters[row] * sum(endings[after] for after in onward[row])
    except CycleError:
        return math.inf
    words = sum(endings[row] for row in first)
    excess = max(words - _SHORT_LIST, 0)
    return _LETTER * spelled + words + 4 * excess * excess
