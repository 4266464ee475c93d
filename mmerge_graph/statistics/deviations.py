"""Whether history matters within individuals, each of which may follow a chain of its own.

Setting an outcome against its individual's overall rate would be biased, since that rate includes
the history's own tokens: in a short record, a repeat makes the next one look rare. So each outcome
is set against the individual's rate from that point on. These are the forward deviations of
Arellano and Bover (1995). They have mean zero whatever came before.
"""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Mask, offsets, positions_in, ranges, sums, totals
from mmerge_graph.statistics.design import Design
from mmerge_graph.statistics.exact import log_tail

# An individual with more sequences than this, and ten times its distinct ones, is sampled.
_MOST_SEQUENCES = 2_000


class Timeline:
    """Each individual's sequences, copies included, one after another in a random order."""

    def __init__(self, design: Design, rng: np.random.Generator) -> None:
        assert design.individuals is not None
        owners, sizes = design.individuals, design.rows.lengths + 1
        room = np.maximum(10 * np.bincount(owners), _MOST_SEQUENCES)[owners]
        kept = np.minimum(room / totals(owners, design.copies, 0)[owners], 1.0)
        rows = rng.permutation(np.repeat(np.arange(len(owners)), rng.binomial(design.copies, kept)))
        rows = rows[np.argsort(owners[rows], kind="stable")]
        positions = positions_in(sizes, rows)
        self.owners = np.repeat(owners, sizes)
        self._times = np.argsort(positions, kind="stable")
        self._begins = offsets(positions, len(self.owners))

    def in_order(self, positions: Ints) -> Ints:
        """Places among some positions of the design's rows: one for each copy, by time."""
        copies = self._begins[positions + 1] - self._begins[positions]
        times = self._times[ranges(self._begins[positions], copies)]
        return np.repeat(np.arange(len(positions)), copies)[np.argsort(times)]


class Deviations:
    """The forward deviations of what follows one context, which holds at these `positions`."""

    def __init__(self, timeline: Timeline, positions: Ints) -> None:
        places = timeline.in_order(positions)
        owners = timeline.owners[positions[places]]
        # What follows an individual's last use is special: it never leads back to the context.
        has_next = np.diff(owners, append=-1) == 0
        self._places, owners, self._size = places[has_next], owners[has_next], len(positions)
        self._begins = np.searchsorted(owners, owners)
        self._stops = np.searchsorted(owners, owners, "right")
        self._left = self._stops - np.arange(len(owners))

    def of(self, follows: Mask) -> Floats:
        """For each position, in three rows: its deviation, variance and third cumulant."""
        outcomes, uses = follows[self._places], self._stops - self._begins
        before = np.append(0, outcomes.cumsum())
        deviations = outcomes - (before[self._stops] - before[:-1]) / self._left
        rates = (before[self._stops] - before[self._begins]) / uses
        variances = rates * (1 - rates) * (1 - 1 / self._left) * uses / np.maximum(uses - 1, 1)
        moments = deviations, variances, variances * (1 - 2 * rates)
        return np.array([sums(self._places, moment, self._size) for moment in moments])


def log_p_values(moments: Floats, holders: Ints, places: Ints, weights: Ints) -> Floats:
    """The test of each history, which holds at some `places` among a context's positions.

    `moments` are those of `Deviations.of`, and `weights` the copies of each position.
    """
    shares = sums(holders, weights[places] / weights.sum())
    own, powers = (
        np.array([sums(holders, row[places]) for row in moments]),
        np.arange(1, 4)[:, None],
    )
    others = moments.sum(axis=1, keepdims=True) - own
    return log_tail(*(1 - shares) ** powers * own + (-shares) ** powers * others)
