"""A merged model at several sizes, and the transition probabilities that back off through them.

Level 0 is the finest model, each further level groups the one before, and the last has a single
group. With `Q` and `R` the groups that hold `q` and `r` at a level::

    P(r | q) = sum over levels of  leaving(q) * discounted count(Q, R) / visits(Q) * entering(r)

`leaving` is what the finer levels left over, times the trust in this one. `entering` is the share
of `r` in `R`. As in Kneser-Ney smoothing, an edge counts the distinct finer edges that it holds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets, sums
from mmerge_graph.model.counts import BOUNDARY, Counts, tally
from mmerge_graph.scoring._backoff import Factors, Layout
from mmerge_graph.scoring._forward import SparseRows
from mmerge_graph.scoring.predictor import NEVER

# An unknown token is taken for one of the rarest known ones. Its probability is kept as small as
# an n-gram model's, so that both kinds' perplexities on known tokens can be compared.
_STAND_INS = 200
_UNKNOWN_PER_STAND_IN = 0.01
# Weights of trust and share stay within this, so that no exponential overflows.
LARGEST_WEIGHT = 10.0


class Settings(NamedTuple):
    """What is fitted on held-out data. Each has a row for every level."""

    discounts: Floats  # taken from counts of 1, of 2, and of 3 or more
    strength: Floats  # added to a group's visits, and left to the coarser levels
    trust: Floats  # log odds of using the level: weights of 1, ln visits, and rarity
    share: Floats  # log share in a group: weights of ln predecessors, ln visits, and rarity


class Terms(NamedTuple):
    """The factors, and the steps on the way to them, which their gradient needs."""

    factors: Factors
    trust: Floats  # of each state in each level
    kept: Floats  # what each state's group keeps after discounting
    padded: Floats  # the visits and strength of each edge's source


class Levels:
    """The levels above a model. Each of `cuts` gives the next group of each group before it."""

    def __init__(self, counts: Counts, cuts: Sequence[Ints]) -> None:
        self.counts, self.cuts = counts, tuple(cuts)
        groupings, edges = [np.arange(counts.size)], [counts.transitions]
        shares = [np.ones(counts.size)]
        for cut in [*cuts, np.zeros(cuts[-1].max() + 1 if cuts else counts.size, dtype=np.int64)]:
            sources, targets, _ = edges[-1]
            incoming = np.maximum(np.bincount(targets), NEVER)
            shares.append(shares[-1] * (incoming / np.bincount(cut, incoming)[cut])[groupings[-1]])
            groupings.append(cut[groupings[-1]])
            edges.append(tally(cut[sources], cut[targets]))

        self.sizes = [int(grouping.max()) + 1 for grouping in groupings]
        firsts = np.cumsum([0, *self.sizes[:-1]])
        self.group_of = np.stack(groupings, axis=1) + firsts
        self.level_of_edge = np.repeat(np.arange(len(edges)), [len(cells.rows) for cells in edges])
        sources, targets, self.crossings = map(np.concatenate, zip(*edges, strict=True))
        self.sources = sources + firsts[self.level_of_edge]
        self.discount_of_edge = 3 * self.level_of_edge + np.minimum(self.crossings, 3) - 1
        self._visits = np.bincount(self.sources, self.crossings)[self.sources]
        self._shares = np.stack(shares, axis=1)
        self.trust_traits, self.share_traits = _traits(counts)
        self.layout = self._layout(targets + firsts[self.level_of_edge])

    def __len__(self) -> int:
        return len(self.sizes)

    def terms(self, settings: Settings) -> Terms:
        """The transition probabilities under these settings, in factored form."""
        padded = self._visits + settings.strength[self.level_of_edge]
        edges = (self.crossings - settings.discounts.ravel()[self.discount_of_edge]) / padded
        trust = 1 / (1 + np.exp(-np.einsum("qt,kt->qk", self.trust_traits, settings.trust)))
        edges[-1] = trust[:, -1] = 1.0  # The last level has nothing to back off to.
        kept = np.bincount(self.sources, edges)[self.group_of]
        leaving = trust.copy()
        leaving[:, 1:] *= np.cumprod(1 - (trust * kept)[:, :-1], axis=1)
        entering = self._shares * np.exp(np.einsum("qt,kt->qk", self.share_traits, settings.share))
        entering /= self.group_totals(entering)[self.group_of]
        return Terms(Factors(leaving.ravel(), edges, entering.ravel()), trust, kept, padded)

    def group_totals(self, values: Floats) -> Floats:
        """Add up, for each group, a value that each state has at each level."""
        return sums(self.group_of.ravel(), values.ravel())

    def _layout(self, targets: Ints) -> Layout:
        emitters = _emitters(self.counts)
        tokens = np.repeat(np.arange(len(emitters.offsets) - 1), np.diff(emitters.offsets))
        rows = tokens[:, None] * len(self) + np.arange(len(self))
        holders = tally(rows.ravel(), self.group_of[emitters.columns].ravel())
        return Layout(
            levels=len(self),
            group_of=self.group_of.ravel().astype(np.int32),
            first_edge=offsets(self.sources, 0),
            sources=self.sources.astype(np.int32),
            targets=targets.astype(np.int32),
            emitters=emitters,
            first_holder=offsets(holders.rows, 0),
            holders=holders.columns.astype(np.int32),
        )


def _traits(counts: Counts) -> tuple[Floats, Floats]:
    """What trust and shares depend on. Rarity is one over the frequency of a state's tokens."""
    states, tokens, emissions = counts.outputs
    frequency = np.bincount(tokens, emissions)
    rarity = np.bincount(states, emissions / frequency[tokens], counts.size) / counts.visits
    predecessors = np.log(np.maximum(np.bincount(counts.transitions.columns), 1))
    visits = np.log(counts.visits)
    return (
        np.stack([np.ones(counts.size), visits, rarity], axis=1),
        np.stack([predecessors, visits, rarity], axis=1),
    )


def _emitters(counts: Counts) -> SparseRows:
    """For each token, the end mark and the unknown token: which states emit it, how often."""
    tokens, states, emissions = counts.outputs.transposed()
    frequency = np.bincount(tokens, emissions)[tokens]
    rarest = states[frequency == frequency.min()]
    stand_ins = np.bincount(rarest[:: 1 + (len(rarest) - 1) // _STAND_INS], minlength=counts.size)
    unknown_share = _UNKNOWN_PER_STAND_IN * stand_ins / counts.visits
    known = emissions / counts.visits[states] * (1 - unknown_share[states])
    open_states = np.flatnonzero(stand_ins)
    return SparseRows(
        np.append(offsets(tokens, 0), [len(tokens) + 1, len(tokens) + 1 + len(open_states)]),
        np.concatenate([states, [BOUNDARY], open_states]),
        np.concatenate([known, [1.0], unknown_share[open_states]]),
    )
