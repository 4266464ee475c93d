"""Which n-gram order is best: the highest that predicts better by what it remembers."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from mmerge_graph.base.arrays import Floats, Ints, totals
from mmerge_graph.base.progress import task
from mmerge_graph.comparison.trial import Trial
from mmerge_graph.comparison.wording import AS_GOOD
from mmerge_graph.model.starts import is_event, start_path
from mmerge_graph.scoring.kneser_ney import count_ngrams
from mmerge_graph.statistics.design import SIGNIFICANCE, Design
from mmerge_graph.statistics.deviations import Deviations, Timeline, log_p_values
from mmerge_graph.statistics.screening import LEAST_COUNT

HIGHEST_ORDER = 12
# The share of the error rate for each order after the best so far. The search ends with the last.
_SHARES = 0.7, 0.2, 0.1
# A table with this many steps to a cell follows the chi-squared law. Sparser ones are shuffled.
_DENSE = 50
_FEWEST_SHUFFLES, _MOST_SHUFFLES, _WORK = 10, 200, 1_000_000
# With fewer steps than this to a distinct trigram, a second order could hardly show.
_LEAST_STEPS = 10


class Steps(NamedTuple):
    """Each seen step of a design's rows, with its contexts in one order and in the order below."""

    positions: Ints
    shorter: Ints
    longer: Ints
    outcomes: Ints
    weights: Ints

    @classmethod
    def of(cls, design: Design, order: int) -> "Steps":
        stream, end = design.rows.stream, len(design.rows.vocabulary)
        at = np.flatnonzero(is_event(design.rows))
        shorter, longer = (start_path(stream, end, n)[at - 1] * (n > 1) for n in (order - 1, order))
        return cls(at, shorter, longer, stream[at], design.weights[at])


class Order(NamedTuple):
    """The order that predicts best, and the test of second order against first."""

    best: int
    p_value: float
    too_small: bool


def choose_order(
    trial: Trial, design: Design, tried_at_least: int, rng: np.random.Generator
) -> Order:
    """Going up, an order takes over if it scores better and tells more than the order below.

    The score alone would not do. Each order of Kneser-Ney leaves less to what was never seen, so
    where many edges are impossible, a higher order scores better even if its memory is of no use.
    """
    timeline = None if design.individuals is None else Timeline(design, rng)

    def perplexity(order: int) -> float:
        return trial.perplexity(trial.scores([count_ngrams(part, order) for part in trial.parts]))

    @cache
    def p_value(order: int) -> float:
        steps = Steps.of(design, order)
        pooled = likelihood_ratio_test(steps, rng)
        return pooled if timeline is None else max(pooled, _test_within(steps, timeline))

    best, to_beat = 1, perplexity(1)
    with task("Trying n-gram orders", HIGHEST_ORDER - 1) as advance:
        for order in range(2, HIGHEST_ORDER + 1):
            advance(1)
            if order > max(tried_at_least, best + len(_SHARES)):
                continue
            level = SIGNIFICANCE * _SHARES[np.clip(order - max(best, 2) - 1, 0, len(_SHARES) - 1)]
            if (own := perplexity(order)) < to_beat * (1 - AS_GOOD) and p_value(order) <= level:
                best, to_beat = order, own
    second, steps = min(p_value(3) / _SHARES[0], 1.0), Steps.of(design, 3)
    is_sparse = steps.weights.sum() < _LEAST_STEPS * len(
        np.unique(steps.longer << 32 | steps.outcomes)
    )
    return Order(best, second, bool(is_sparse and best <= 2 and second > SIGNIFICANCE))


def likelihood_ratio_test(steps: Steps, rng: np.random.Generator) -> float:
    """The p-value of the longer contexts against the shorter (Anderson and Goodman, 1957).

    Each shorter context has a table of longer contexts by outcomes, with (rows - 1)(columns - 1)
    degrees of freedom. In a sparse table the statistic's mean is far from that, either way.
    So its mean and variance come from shuffling, and the chi-squared law is scaled to them.
    """
    _, shorter, longer, outcomes, weights = steps
    rows, columns = (
        np.bincount(np.unique(shorter << 32 | one) >> 32) for one in (longer, outcomes)
    )
    freedom = (rows - 1) * (columns - 1) * (rows > 0)
    is_dense = totals(shorter, weights, 0) >= _DENSE * rows * columns
    mean = float(freedom[is_dense].sum())
    variance = 2 * mean
    at = np.flatnonzero((~is_dense & (freedom > 0))[shorter])
    if len(at := np.repeat(at, weights[at])):
        at = at[np.argsort(shorter[at], kind="stable")]
        count = int(np.clip(_WORK // len(at), _FEWEST_SHUFFLES, _MOST_SHUFFLES))
        shuffled = np.argsort(shorter[at] + rng.random((count, len(at))))
        cells = longer[at] << 32 | outcomes[at][shuffled]
        null: Floats = 2 * np.array([_sum_n_log_n(one) for one in cells])
        mean += null.mean() - 2 * _margins(shorter[at], longer[at], outcomes[at])
        variance += null.var(ddof=1)
    if variance < 1e-9:
        return 1.0
    statistic = _sum_n_log_n(longer << 32 | outcomes, weights) - _margins(*steps[1:])
    scale = variance / (2 * mean)
    return float(special.chdtrc(mean / scale, max(2 * statistic, 0) / scale))


def _margins(shorter: Ints, longer: Ints, outcomes: Ints, weights: Ints | None = None) -> float:
    """The part of the log likelihood ratio that no shuffle changes, negated."""
    parts = [_sum_n_log_n(keys, weights) for keys in (longer, shorter << 32 | outcomes, shorter)]
    return parts[0] + parts[1] - parts[2]


def _sum_n_log_n(keys: Ints, weights: Ints | None = None) -> float:
    if weights is None:
        counts = np.unique_counts(keys).counts
    else:
        counts = totals(np.unique(keys, return_inverse=True)[1], weights, 0)
    return float(counts @ np.log(counts))


def _test_within(steps: Steps, timeline: Timeline) -> float:
    """The same question within individuals: the clearest cell, with Bonferroni's correction."""
    order, found = np.argsort(steps.shorter, kind="stable"), [np.empty(0)]
    for at in np.split(order, np.flatnonzero(np.diff(steps.shorter[order])) + 1):
        outcomes, weights = steps.outcomes[at], steps.weights[at]
        if weights.sum() < 2 * LEAST_COUNT:
            continue
        holders = np.unique(steps.longer[at], return_inverse=True)[1]
        is_history, is_outcome = (
            np.minimum(counts, weights.sum() - counts) >= LEAST_COUNT
            for counts in (totals(holders, weights, 0), totals(outcomes, weights, 0))
        )
        deviations = Deviations(timeline, steps.positions[at])
        for outcome in np.flatnonzero(is_outcome & is_history.any()):
            moments = deviations.of(outcomes == outcome)
            found.append(log_p_values(moments, holders, np.arange(len(at)), weights)[is_history])
    tests = np.concatenate(found)
    return min(math.exp(tests.min()) * len(tests), 1.0) if len(tests) else 1.0
