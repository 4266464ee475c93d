"""The parts of a merge's loss.

With a criterion's table `f`, pooling two counts gains ``g(x, y) = f(x + y) - f(x) - f(y)``, which
is 0 where either count is 0. Merging `a` and `b` loses the gains of pooling their visits and their
departures, less those of pooling every successor, predecessor and output that they share, less a
correction for the four edges among `a` and `b`, which all become one self-loop.
"""

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import bisect, subroutine
from mmerge_graph.merging._links import PREDECESSORS, SUCCESSORS, Links
from mmerge_graph.merging._table import States
from mmerge_graph.merging.criteria import Scores


@subroutine()
def gain(f: Ints, x: int, y: int) -> int:
    """What pooling two counts adds to the score."""
    pooled: int = f[x + y] - f[x] - f[y]
    return pooled


@subroutine()
def add_unshared(
    links: Links, states: States, scores: Scores, a: int, first: int, sign: int, by_slot: Ints
) -> None:
    """Add (`sign` 1) or take back (-1) all of a loss but the gains from shared neighbours.

    This is for the pairs of `a` with the slots of its class from `first` on. The lowest bit is set
    where outputs differ: of two equal losses that one is taken second, as in the paper's Figure 1.
    """
    losses = by_slot[first : states.last[a]]
    visits, signatures = states.visits[first:], states.signature[first:]
    alone, pooled, signature = scores.visits, scores.visits[states.visits[a] :], states.signature[a]
    for y in range(len(losses)):
        loss = 2 * (pooled[visits[y]] - alone[visits[y]] - pooled[0])
        losses[y] += sign * (loss + (signatures[y] != signature))
    if states.is_censored:
        departures, f = states.departures[first:], scores.visits
        for y in range(len(losses)):
            leaving = gain(f, states.departures[a], departures[y])
            losses[y] += sign * (leaving - gain(f, states.visits[a], visits[y]))
    if states.loop[a]:
        loops = states.loop[first:]
        alone, pooled = scores.transitions, scores.transitions[states.loop[a] :]
        for y in range(len(losses)):
            losses[y] -= sign * (pooled[loops[y]] - alone[loops[y]] - pooled[0])
    _correct_adjacent(links, states, scores.transitions, a, first, sign, by_slot)


@subroutine()
def share(
    links: Links, mirror: int, before: Ints, after: Ints, first: int, last: int, losses: Ints
) -> None:
    """A state's count with one neighbour grows: lower its loss with the others that have one.

    The others are those in the neighbour's list `mirror` with slots from `first` up to `last`.
    `before` and `after` are the criterion's table from the old and from the new count on.
    """
    begin = bisect(links.neighbour, links.begin[mirror], links.end[mirror], first)
    end = bisect(links.neighbour, begin, links.end[mirror], last)
    others, amounts, alone = (
        links.neighbour[begin:end],
        links.amount[begin:end],
        after[0] - before[0],
    )
    for entry in range(len(others)):
        losses[others[entry]] -= after[amounts[entry]] - before[amounts[entry]] - alone


@subroutine()
def _correct_adjacent(
    links: Links,
    states: States,
    f: Ints,
    a: int,
    first: int,
    sign: int,
    losses: Ints,
) -> None:
    """The correction for each state that has an edge with `a`."""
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
            losses[b] += sign * (counted + gain(f, aa, bb) - pooled)
