"""Kneser-Ney smoothing of fractional counts, which have no counts of counts.

Each count is taken for the mean of a Poisson count, and is discounted by its chance of being
above zero. The more of them are likely to be 1, the more is still unseen.
"""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, sums
from mmerge_graph.model.counts import Counts

_LEAST_DISCOUNT, _LARGEST_DISCOUNT = 0.02, 0.8
# The share of edges seen just once at which the discount is largest. Text has more than this.
_MANY_SINGLES = 0.25
# Averaging has already spread each token over its likely states.
_OUTPUT_DISCOUNT = 0.12
_MOST_OUTPUTS = 2_000_000


def discounted_edges(counts: Counts) -> tuple[Floats, Floats, Floats]:
    """What each edge keeps, what each state hands on, and each state's share of that."""
    sources, targets, crossings = counts.transitions
    own = counts.departures[sources] / _shared_departures(counts)[sources]
    evidence = crossings / own
    seen = -np.expm1(-evidence) * own
    singles = np.sum(crossings * np.exp(-evidence)) / seen.sum()
    discount = max(_LARGEST_DISCOUNT * min(singles / _MANY_SINGLES, 1) ** 2, _LEAST_DISCOUNT)
    incoming = sums(targets, seen, counts.size + 1) + 0.5
    freed = sums(sources, discount * seen, counts.size)
    return crossings - discount * seen, freed, incoming / incoming.sum()


def spread_outputs(counts: Counts) -> tuple[Ints, Ints, Floats]:
    """As `Counts.emissions`, but a state with rare tokens may emit any, if there is room."""
    states, tokens, emissions = counts.outputs
    is_open = (np.bincount(states) > 1) & (np.bincount(states, emissions < 1) > 0)
    types, opened = len(counts.vocabulary), np.flatnonzero(is_open)
    if counts.has_unseen or len(opened) * types > _MOST_OUTPUTS:
        return counts.emissions()
    seen = -np.expm1(-emissions)
    freed, base = _OUTPUT_DISCOUNT * seen * is_open[states], sums(tokens, seen) + 0.5
    spread = np.outer(sums(states, freed)[opened], base / base.sum())
    own = is_open[states]
    spread[np.searchsorted(opened, states[own]), tokens[own]] += (emissions - freed)[own]
    rows = np.append(np.repeat(opened, types), states[~own])
    columns = np.append(np.tile(np.arange(types), len(opened)), tokens[~own])
    amounts, order = np.append(spread, emissions[~own]), np.argsort(rows, kind="stable")
    return rows[order], columns[order], (amounts / sums(rows, amounts)[rows])[order]


def _shared_departures(counts: Counts) -> Floats:
    """The departures behind each state's edges. States with the same probabilities pool theirs."""
    sources, targets, crossings = counts.transitions
    # The marks of like rows differ only by rounding, and those of unlike ones by much more.
    marks = sums(sources, crossings * np.cos(targets) / counts.departures[sources], counts.size)
    order = np.argsort(marks, kind="stable")
    kinds = np.empty_like(order)
    kinds[order] = np.cumsum(np.diff(marks[order], prepend=0) > 1e-12)
    return sums(kinds, counts.departures)[kinds]
