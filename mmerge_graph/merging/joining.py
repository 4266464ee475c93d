"""Rare states join frequent ones, where there are too many states for a table of all pairs."""

from collections.abc import Iterator

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.base.progress import Advance
from mmerge_graph.merging._greedy import Merges
from mmerge_graph.merging.criteria import Scores
from mmerge_graph.merging.exchange import BARRED, STATES_PER_CALL, Exchange
from mmerge_graph.model.counts import Cells, Counts, tally

_EDGES_AT_ONCE = 250_000


def joining_merges(
    counts: Counts, scores: Scores, seeds: int, most: int, advance: Advance
) -> Merges:
    """Up to `most` merges, rarest state first, each into a group of one of the most frequent.

    The states in the result are rows of `counts`, and the losses are true.
    """
    by_frequency = 1 + np.argsort(-counts.visits[1:], kind="stable")
    waiting = by_frequency[seeds:]
    joiners = waiting[-most:]
    seed_of = np.arange(counts.size)
    seed_of[joiners] = _best_seeds(counts, scores, waiting, joiners, advance)

    order = joiners[::-1]
    time = np.zeros(counts.size, dtype=np.int64)
    time[waiting] = len(order) + 1  # never, for those that do not join
    time[order] = np.arange(1, len(order) + 1)
    loss, likelihood_loss = _losses(counts, scores, seed_of, time)[:, 1 : len(order) + 1]

    pairs = []
    leader: dict[int, int] = {}  # A merged state is known by its first row.
    for state, seed in zip(order.tolist(), seed_of[order].tolist(), strict=True):
        pairs.append(sorted((state, leader.get(seed, seed))))
        leader[seed] = pairs[-1][0]
    kept, removed = np.array(pairs).T
    return Merges(kept, removed, loss, likelihood_loss)


def _best_seeds(
    counts: Counts, scores: Scores, waiting: Ints, joiners: Ints, advance: Advance
) -> Ints:
    """The joiners choose in turn, by their neighbours' groups. All that wait count as one group."""
    labels = np.arange(counts.size)
    labels[waiting] = waiting[0]
    leaders, group = renumber(labels)
    exchange = Exchange(counts, group, np.minimum(np.arange(len(leaders)), 1), scores)
    exchange.groups.bias[group[waiting[0]]] = BARRED
    exchange.groups.visits[group[waiting[0]]] += 1  # so that the last one may leave
    no_noise = np.zeros(len(leaders) + STATES_PER_CALL, dtype=np.int64)
    for begin in range(0, len(joiners), STATES_PER_CALL):
        advance(exchange.move(joiners[begin : begin + STATES_PER_CALL], no_noise))
    seeds: Ints = leaders[exchange.members.group[joiners]]
    return seeds


def _losses(counts: Counts, scores: Scores, seed_of: Ints, time: Ints) -> Ints:
    """What the score and the likelihood lose at each time, as the rows join their seeds."""
    losses = np.zeros((2, time.max() + 1), dtype=np.int64)

    def pool(cells: Cells, times: Ints, table: Ints, sign: int) -> None:
        """Each of these counts is added to its cell at its time."""
        order = np.lexsort((times, keys := cells.keys))
        added, is_first = cells.values[order], np.diff(keys[order], prepend=-1) > 0
        held = np.cumsum(added) - added
        held -= np.maximum.accumulate(held * is_first)
        for total, f in zip(losses, (table, scores.likelihood), strict=True):
            np.add.at(total, times[order], sign * (f[held + added] - f[held] - f[added]))

    for total in counts.visits, counts.departures:
        pool(Cells(seed_of[1:], np.zeros_like(time[1:]), total[1:]), time[1:], scores.visits, 1)
    emitters, tokens, emissions = counts.outputs
    pool(Cells(seed_of[emitters], tokens, emissions), time[emitters], scores.outputs, -1)

    for sources, targets, crossings in _shares(counts.transitions, seed_of):
        # An edge changes its cell twice, once for each end.
        halfway = Cells(
            np.where(time[sources] < time[targets], seed_of[sources], sources),
            np.where(time[targets] < time[sources], seed_of[targets], targets),
            crossings,
        )
        pool(halfway, np.minimum(time[sources], time[targets]), scores.transitions, -1)
        sources, targets, crossings = tally(*halfway)
        joined = Cells(seed_of[sources], seed_of[targets], crossings)
        pool(joined, np.maximum(time[sources], time[targets]), scores.transitions, -1)
    return losses


def _shares(edges: Cells, seed_of: Ints) -> Iterator[Cells]:
    """The edges in parts that share no cell at any time, less the boundary's own loop."""
    parts = 1 + len(edges.rows) // _EDGES_AT_ONCE
    part_of = (seed_of % parts).astype(np.uint16)[edges.rows]
    is_inner = (edges.rows > 0) | (edges.columns > 0)
    for part in range(parts):
        places = np.flatnonzero((part_of == part) & is_inner)
        yield Cells(*(column[places] for column in edges))
