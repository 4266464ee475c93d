"""One batch of the search: lay a model out for the kernels, and run them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress, count, pairwise

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets
from mmerge_graph.base.compiling import thread_count
from mmerge_graph.merging._greedy import Merges, Scratch, fill_rows, merge_best
from mmerge_graph.merging._links import EMITTERS, OUTPUTS, PREDECESSORS, SUCCESSORS, Links, Union
from mmerge_graph.merging._table import NO_PAIR, States, Table
from mmerge_graph.merging.criteria import Scores
from mmerge_graph.merging.negatives import Veto
from mmerge_graph.model.counts import Counts

# Calls are kept short, so that progress shows and Ctrl-C answers between them.
_MERGES_PER_CALL = 64
_PAIRS_PER_CALL = 500_000
# Added to a pair's loss, this keeps it above every true loss, however it is patched afterwards.
_VETOED = 1 << 61


def count_pairs(classes: Ints) -> int:
    """How many pairs a division into classes allows."""
    sizes = np.bincount(classes)
    return int(np.sum(sizes * (sizes - 1) // 2))


def best_merges(
    counts: Counts,
    classes: Ints,
    scores: Scores,
    room: Ints,
    most: int,
    ceiling: int = NO_PAIR,
    veto: Veto | None = None,
) -> Iterator[Merges]:
    """Up to `most` best-first merges that each lose less than `ceiling`, a few at a time.

    The states in the result are rows of `counts`. `room` has a place for each allowed pair.
    """
    row_of = np.argsort(classes, kind="stable")
    token_signature = np.random.default_rng(0).integers(1 << 62, size=len(counts.vocabulary))
    links = _links(counts, np.argsort(row_of))
    states = _states(counts, classes, row_of, token_signature)
    work = 100 * count_pairs(classes) + 200 * counts.size
    table = _filled_table(states, links, scores, room, work)
    longest = max(counts.size, len(counts.vocabulary))
    union = Union(*np.zeros((3, longest), dtype=np.int64))
    scratch = Scratch(union, np.zeros(counts.size, dtype=np.int64), token_signature)

    run = partial(merge_best.sized(work), table, states, links, scores, scratch)
    finished = False
    while most and not finished:
        merges = Merges(*np.zeros((4, 1 if veto else min(most, _MERGES_PER_CALL)), dtype=np.int64))
        if veto:
            ceiling = min(ceiling, _VETOED // 2)
            _veto_best(table, states, row_of, veto, ceiling, partial(run, merges, -NO_PAIR))
        made, finished = run(merges, ceiling)
        kept, removed, loss, likelihood_loss = (column[:made] for column in merges)
        if made:
            if veto:
                veto.merge(int(row_of[kept[0]]), int(row_of[removed[0]]))
            yield Merges(row_of[kept], row_of[removed], loss, likelihood_loss)
        if made < len(merges.kept) and not finished:
            _repack(links)
        most -= made


def _veto_best(
    table: Table, states: States, row_of: Ints, veto: Veto, ceiling: int, rank: Callable[[], object]
) -> None:
    """Strike out pairs until the best admits no negative. `rank` brings the best row to the top.

    Merging only widens the language, so a pair that is struck out stays so.
    """
    while True:
        rank()
        x = table.tournament[1]
        row = int(row_of[x])
        if table.bound[x] >= ceiling or veto.allows_merge(row, int(row_of[table.partner[x]])):
            return
        others = slice(x + 1, states.last[x])
        losses = table.loss[table.row[x] + others.start : table.row[x] + others.stop]
        left = np.flatnonzero((losses < ceiling) & (states.visits[others] > 0))
        left = left[np.argsort(losses[left], kind="stable")]
        allowed = (veto.allows_merge(row, other) for other in row_of[others][left].tolist())
        losses[left[: next(compress(count(), allowed), len(left))]] += _VETOED


def _links(counts: Counts, slot_of: Ints) -> Links:
    size, types = counts.size, len(counts.vocabulary)
    sources, targets, crossings = counts.transitions
    emitters, tokens, emissions = counts.outputs
    sources, targets, emitters = slot_of[sources], slot_of[targets], slot_of[emitters]
    ends = {SUCCESSORS: sources, PREDECESSORS: targets, OUTPUTS: emitters, EMITTERS: tokens}
    owners = np.concatenate([kind * size + ends[kind] for kind in ends])
    neighbours = np.concatenate([ends[kind ^ 1] for kind in ends])
    order = np.argsort(owners << 32 | neighbours)
    # A list that outgrows its place moves to the spare room at the end.
    neighbour, amount = np.zeros((2, 4 * len(order) + 3 * max(size, types)), dtype=np.uint32)
    neighbour[: len(order)] = neighbours[order]
    amount[: len(order)] = np.concatenate([crossings, crossings, emissions, emissions])[order]
    bounds = offsets(owners, EMITTERS * size + types)
    return Links(bounds[:-1].copy(), bounds[1:].copy(), neighbour, amount, bounds[-1:].copy(), size)


def _repack(links: Links) -> None:
    """Close the gaps that moved lists have left."""
    lengths = links.end - links.begin
    ends = np.cumsum(lengths)
    entries = np.repeat(links.end - ends, lengths) + np.arange(ends[-1])
    links.neighbour[: len(entries)] = links.neighbour[entries]
    links.amount[: len(entries)] = links.amount[entries]
    links.begin[:], links.end[:], links.free[0] = ends - lengths, ends, ends[-1]


def _states(counts: Counts, classes: Ints, row_of: Ints, token_signature: Ints) -> States:
    signature = np.zeros(counts.size, dtype=np.int64)
    np.bitwise_xor.at(signature, counts.outputs.rows, token_signature[counts.outputs.columns])
    bounds = offsets(classes, 0)
    first, last = bounds[classes], bounds[classes + 1]
    return States(
        number=counts.numbers[row_of],
        visits=counts.visits[row_of].astype(np.uint32),
        departures=counts.departures[row_of].astype(np.uint32),
        is_censored=int(counts.is_censored),
        loop=counts.loops[row_of].astype(np.uint32),
        signature=signature[row_of],
        first=first[row_of],
        last=last[row_of],
    )


def _filled_table(states: States, links: Links, scores: Scores, room: Ints, work: int) -> Table:
    size = len(states.number)
    slots = np.arange(size)
    row_ends = np.cumsum(states.last - slots - 1)
    bound, partner = np.full(size, NO_PAIR), np.zeros(size, dtype=np.int64)
    table = Table(room, row_ends - states.last, bound, partner, np.tile(slots, 2))

    cuts = np.searchsorted(row_ends, np.arange(0, row_ends[-1], _PAIRS_PER_CALL)).tolist()
    fill = fill_rows.sized(work)

    def fill_span(span: tuple[int, int]) -> None:
        fill(table, states, links, scores, np.zeros(size, dtype=np.int64), *span)

    if len(cuts) <= 1:
        fill_span((0, size))
    else:
        with ThreadPoolExecutor(thread_count()) as threads:
            list(threads.map(fill_span, pairwise([*cuts, size])))

    # Play the tournament from the leaves up, as many matches at once as have both players.
    end = size
    while end > 1:
        nodes = np.arange((end + 1) // 2, end)
        left, right = table.tournament[2 * nodes], table.tournament[2 * nodes + 1]
        tied = (bound[right] == bound[left]) & (states.number[right] < states.number[left])
        table.tournament[nodes] = np.where((bound[right] < bound[left]) | tied, right, left)
        end = nodes[0]
    return table
