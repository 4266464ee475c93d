"""The search's kernels: fill the table of losses, then merge the best pair and patch the table."""

from typing import NamedTuple

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import bisect, kernel, subroutine
from mmerge_graph.merging._links import OUTPUTS, SUCCESSORS, Links, Union, redirect, unite
from mmerge_graph.merging._losses import add_unshared, gain, share
from mmerge_graph.merging._table import States, Table, adjust, best_row, replay, retire, search_row
from mmerge_graph.merging.criteria import Scores


class Scratch(NamedTuple):
    """Working room for one merge."""

    union: Union
    change: Ints  # how the kept state's loss with each other state changes
    token_signature: Ints


class Merges(NamedTuple):
    """The merges of one call, as slots, and what each took from the score and the likelihood."""

    kept: Ints
    removed: Ints
    loss: Ints
    likelihood_loss: Ints


@kernel()
def fill_rows(
    table: Table, states: States, links: Links, scores: Scores, losses: Ints, begin: int, end: int
) -> None:
    """Compute some rows of the table. Calls with their own zeroed `losses` can run at once."""
    for a in range(begin, end):
        row, last = table.row[a], states.last[a]
        if a + 1 == last:
            continue
        add_unshared(links, states, scores, a, a + 1, 1, losses)
        for kind in range(OUTPUTS + 1):
            f = scores.outputs if kind == OUTPUTS else scores.transitions
            own = kind * links.size + a
            for entry in range(links.begin[own], links.end[own]):
                mirror = (kind ^ 1) * links.size + links.neighbour[entry]
                share(links, mirror, f, f[links.amount[entry] :], a + 1, last, losses)
        source, target = losses[a + 1 : last], table.loss[row + a + 1 : row + last]
        for y in range(len(source)):
            target[y], source[y] = source[y], 0
        search_row(table, states, a)


@kernel()
def merge_best(
    table: Table,
    states: States,
    links: Links,
    scores: Scores,
    scratch: Scratch,
    merges: Merges,
    ceiling: int,
) -> tuple[int, bool]:
    """Merge the best pair until `merges` is full or the lists need repacking.

    Returns the number of merges, and whether no pair that loses less than `ceiling` is left.
    """
    for step in range(len(merges.kept)):
        a = best_row(table, states)
        if table.bound[a] >= ceiling:
            return step, True
        if links.free[0] + 3 * len(scratch.union.neighbour) > len(links.neighbour):
            return step, False
        b = table.partner[a]
        merges.kept[step], merges.removed[step], merges.loss[step] = a, b, table.bound[a] & -2
        merges.likelihood_loss[step] = _merge(table, states, links, scores, scratch, a, b)
    return len(merges.kept), False


@subroutine()
def _merge(
    table: Table, states: States, links: Links, scores: Scores, scratch: Scratch, a: int, b: int
) -> int:
    """Merge `b` into `a`, keep every loss exact, and return the fall in likelihood."""
    first, last, union, change = states.first[a], states.last[a], scratch.union, scratch.change
    add_unshared(links, states, scores, a, first, -1, change)
    likelihood_loss = gain(scores.likelihood, states.visits[a], states.visits[b])
    likelihood_loss += gain(scores.likelihood, states.departures[a], states.departures[b])
    states.visits[a] += states.visits[b]
    states.departures[a] += states.departures[b]
    retire(table, states, b)

    for kind in range(OUTPUTS + 1):
        f = scores.outputs if kind == OUTPUTS else scores.transitions
        length = unite(links, kind * links.size + a, kind * links.size + b, union)
        for entry in range(length):
            before, added = union.kept[entry], union.removed[entry]
            if added:
                neighbour = union.neighbour[entry]
                mirror = (kind ^ 1) * links.size + neighbour
                redirect(links, mirror, a, b)
                share(links, mirror, f[before:], f[before + added :], first, last, change)
                likelihood_loss -= gain(scores.likelihood, before, added)
                if kind == OUTPUTS and not before:
                    states.signature[a] ^= scratch.token_signature[neighbour]
        if kind != OUTPUTS:
            _patch_neighbours(table, states, f, union, length)

    leaving = SUCCESSORS * links.size + a
    entry = bisect(links.neighbour, links.begin[leaving], links.end[leaving], a)
    if entry < links.end[leaving] and links.neighbour[entry] == a:
        states.loop[a] = links.amount[entry]
    add_unshared(links, states, scores, a, first, 1, change)
    _apply_changes(table, states, change, a)
    return likelihood_loss


@subroutine()
def _patch_neighbours(table: Table, states: States, f: Ints, union: Union, length: int) -> None:
    """Two neighbours of the merged state now share one count where they had up to two."""
    for i in range(length):
        x, x_kept, x_removed = union.neighbour[i], union.kept[i], union.removed[i]
        if not x_removed or not states.visits[x]:
            continue
        begin = bisect(union.neighbour, 0, i, states.first[x])
        for j in range(begin, bisect(union.neighbour, i, length, states.last[x])):
            y, y_kept, y_removed = union.neighbour[j], union.kept[j], union.removed[j]
            if (y_removed and j <= i) or not states.visits[y]:
                continue
            change = gain(f, x_kept, y_kept) + gain(f, x_removed, y_removed)
            change -= gain(f, x_kept + x_removed, y_kept + y_removed)
            if change:
                adjust(table, states, min(x, y), max(x, y), change)


@subroutine()
def _apply_changes(table: Table, states: States, change: Ints, a: int) -> None:
    """Bring every pair of the merged state up to date, and clear `change`."""
    first, last, row = states.first[a], states.last[a], table.row[a]
    # Each pair before `a` is in a row of its own. A loop that does nothing else waits for many of
    # them at once.
    rows, visits, changes = table.row[first:a], states.visits[first:a], change[first:a]
    for y in range(len(rows)):
        place = rows[y] + a if visits[y] else rows[0] + a
        table.loss[place] += changes[y] if visits[y] else 0
        changes[y] = table.loss[place]
    bounds = table.bound[first:a]
    for y in range(len(rows)):
        if changes[y] <= bounds[y]:
            adjust(table, states, first + y, a, 0)
        changes[y] = 0
    changes, losses = change[a + 1 : last], table.loss[row + a + 1 : row + last]
    for y in range(len(losses)):
        losses[y], changes[y] = losses[y] + changes[y], 0
    change[a] = 0
    search_row(table, states, a)
    replay(table, states, a)
