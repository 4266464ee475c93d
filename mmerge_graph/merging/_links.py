"""The model's counts as sorted adjacency lists that can be merged in place.

Every state has three lists: its successors, its predecessors and its outputs. Every token has one:
the states that emit it. Each count stands in two lists, one at either end, and a merge of two
states is a merge of their three pairs of lists. Self-loops need no case of their own.
"""

from typing import NamedTuple

from mmerge_graph.base.arrays import Ints, Unsigned
from mmerge_graph.base.compiling import bisect, subroutine

# The list of kind `k` for state or token `i` is number `k * size + i`. The mirror of an entry in a
# list of kind `k` is in a list of kind `k ^ 1`.
SUCCESSORS, PREDECESSORS, OUTPUTS, EMITTERS = range(4)


class Links(NamedTuple):
    """List `i` holds the entries from ``begin[i]`` up to ``end[i]``."""

    begin: Ints
    end: Ints
    neighbour: Unsigned
    amount: Unsigned
    free: Ints  # one number: where the unused room begins
    size: int


class Union(NamedTuple):
    """Two lists side by side: each neighbour of either, with its count in both."""

    neighbour: Ints
    kept: Ints
    removed: Ints


@subroutine()
def unite(links: Links, kept: int, removed: int, union: Union) -> int:
    """Lay two lists side by side, give the first their sum, and return its length."""
    left, right, length = links.begin[kept], links.begin[removed], 0
    while left < links.end[kept] or right < links.end[removed]:
        in_kept, in_removed = left < links.end[kept], right < links.end[removed]
        if in_kept and in_removed:
            in_kept = links.neighbour[left] <= links.neighbour[right]
            in_removed = links.neighbour[right] <= links.neighbour[left]
        union.neighbour[length] = links.neighbour[left if in_kept else right]
        union.kept[length] = links.amount[left] if in_kept else 0
        union.removed[length] = links.amount[right] if in_removed else 0
        left += in_kept
        right += in_removed
        length += 1

    if length > links.end[kept] - links.begin[kept]:
        links.begin[kept] = links.free[0]
        links.free[0] += length
    begin = links.begin[kept]
    for entry in range(length):
        links.neighbour[begin + entry] = union.neighbour[entry]
        links.amount[begin + entry] = union.kept[entry] + union.removed[entry]
    links.end[kept] = begin + length
    links.end[removed] = links.begin[removed]
    return length


@subroutine()
def redirect(links: Links, mirror: int, kept: int, removed: int) -> None:
    """In one neighbour's list, hand the removed state's count to the kept state."""
    end = links.end[mirror]
    source = bisect(links.neighbour, links.begin[mirror], end, removed)
    target = bisect(links.neighbour, links.begin[mirror], source, kept)
    moved = links.amount[source]
    if links.neighbour[target] == kept:
        links.amount[target] += moved
        links.end[mirror] = end - 1
        neighbour, amount = links.neighbour[source:end], links.amount[source:end]
        for entry in range(len(neighbour) - 1):
            neighbour[entry], amount[entry] = neighbour[entry + 1], amount[entry + 1]
    else:
        neighbour, amount = links.neighbour[target:], links.amount[target:]
        for entry in range(source - target - 1, -1, -1):
            neighbour[entry + 1], amount[entry + 1] = neighbour[entry], amount[entry]
        neighbour[0], amount[0] = kept, moved
