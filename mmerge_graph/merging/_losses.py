"""The parts of a merge's loss.

With a criterion's table `f`, pooling two counts gains ``g(x, y) = f(x + y) - f(x) - f(y)``, which
is 0 where either count is 0. Merging `a` and `b` loses the gain of pooling their visits, less the
gains of pooling every successor, predecessor and output that they share, less a correction for the
four edges among `a` and `b`, which all become one self-loop.
"""

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import bisect, subroutine
from mmerge_graph.merging._links import PREDECESSORS, SUCCESSORS, Links
from mmerge_graph.merging._table import States
from mmerge_graph.merging.criteria import Scores


@subroutine(inline=True)
def gain(f: Ints, x: int, y: int) -> int:
    """What pooling two counts adds to the score."""
    pooled: int = f[x + y] - f[x] - f[y]
    return pooled


@subroutine(inline=True)
def loss_apart(
    scores: Scores, states: States, visits: int, loop: int, signature: int, y: int
) -> int:
    """The loss of a pair that shares nothing and has no edge between its states.

    The lowest bit is set where their outputs differ, so that of two equal losses theirs is taken
    second. That is the order of the paper's Figure 1.
    """
    loss = gain(scores.visits, visits, states.visits[y])
    loss += signature != states.signature[y]
    return loss - gain(scores.transitions, loop, states.loop[y]) if loop else loss


@subroutine()
def share(
    links: Links,
    f: Ints,
    mirror: int,
    before: int,
    added: int,
    first: int,
    last: int,
    losses: Ints,
    row: int,
) -> None:
    """A state's count with one neighbour grows: lower its loss with the others that have one.

    The others are those in the neighbour's list `mirror` with slots from `first` up to `last`.
    """
    after = before + added
    alone = f[after] - f[before]
    begin = bisect(links.neighbour, links.begin[mirror], links.end[mirror], first)
    for entry in range(begin, bisect(links.neighbour, begin, links.end[mirror], last)):
        other = links.amount[entry]
        losses[row + links.neighbour[entry]] -= f[after + other] - f[before + other] - alone


@subroutine()
def correct_adjacent(
    links: Links,
    states: States,
    f: Ints,
    a: int,
    first: int,
    sign: int,
    losses: Ints,
    row: int,
) -> None:
    """Add (`sign` 1) or take back (-1) the correction for each state that has an edge with `a`."""
    leaving, entering = SUCCESSORS * links.size + a, PREDECESSORS * links.size + a
    out = bisect(links.neighbour, links.begin[leaving], links.end[leaving], first)
    back = bisect(links.neighbour, links.begin[entering], links.end[entering], first)
    last, aa = states.last[a], states.loop[a]
    while True:
        successor = links.neighbour[out] if out < links.end[leaving] else last
        predecessor = links.neighbour[back] if back < links.end[entering] else last
        b = min(successor, predecessor)
        if b >= last:
            return
        ab = links.amount[out] if successor == b else 0
        ba = links.amount[back] if predecessor == b else 0
        out += successor == b
        back += predecessor == b
        if b != a:
            bb = states.loop[b]
            pooled = f[aa + ab + ba + bb] - f[aa] - f[ab] - f[ba] - f[bb]
            counted = gain(f, aa, ba) + gain(f, ab, bb) + gain(f, aa, ab) + gain(f, ba, bb)
            losses[row + b] += sign * (counted + gain(f, aa, bb) - pooled)
