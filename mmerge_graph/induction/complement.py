"""What negatives say beyond forbidding themselves.

A negative is taken to be drawn from the strings of its length that the model rejects. A model that
rejects few of them therefore explains it well, and one that rejects nearly all explains nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product

from mmerge_graph.language.subsets import Budget, Subsets, emitters_of
from mmerge_graph.model.counts import BOUNDARY, Counts

# A model that is too intricate to count within these limits is taken to reject everything.
_MOST_STATES, _MOST_SUBSETS, _LONGEST = 60, 100, 40
# A person picks negatives that are near misses, so one is never taken for more of a surprise.
_LEAST_SHARE = 0.1


def negatives_evidence(counts: Counts, negatives: Sequence[Sequence[str]]) -> float:
    """The negatives' log likelihood, over that of being any strings of their lengths."""
    lengths = Counter(len(one) for one in negatives if len(one) <= _LONGEST)
    if not lengths or counts.states > _MOST_STATES:
        return 0.0
    tokens = len(set(counts.vocabulary).union(*negatives))
    shares = accepted_shares(counts, tokens, max(lengths))
    return -math.fsum(
        lengths[length] * math.log(max(1 - share, _LEAST_SHARE))
        for length, share in enumerate(shares)
    )


def accepted_shares(counts: Counts, tokens: int, longest: int) -> list[float]:
    """For each length from 0, the share of all strings over so many tokens that are accepted."""
    after: list[set[int]] = [set() for _ in range(counts.size)]
    for source, target, _ in counts.all_transitions.as_lists():
        after[source].add(target)
    subsets = Subsets([*map(frozenset, after)], outputs := counts.output_sets(), Budget())
    # One token stands for all that the same states emit.
    emitters = emitters_of(outputs)
    alike, firsts = Counter(emitters.values()), {rows: token for token, rows in emitters.items()}

    shares: list[float] = []
    reached = {frozenset(after[BOUNDARY]): 1.0}
    while len(shares) <= longest and len(reached) <= _MOST_SUBSETS:
        shares.append(sum(share for rows, share in reached.items() if BOUNDARY in rows))
        before, reached = reached, {}
        for (frontier, share), (rows, size) in product(before.items(), alike.items()):
            if onward := subsets.after(frontier, firsts[rows]):
                reached[onward] = reached.get(onward, 0.0) + share * size / tokens
    return shares
