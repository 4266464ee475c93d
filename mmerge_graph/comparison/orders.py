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
# A count from which the chi-squared law holds.
_LARGE = 50
_FEWEST_DRAWS, _MOST_DRAWS, _WORK = 10, 200, 1_000_000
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


def choose_order(trial: Trial, tried_at_least: int, rng: np.random.Generator) -> Order:
    """Going up, an order takes over if it scores better and tells more than the order below.

    The score alone would not do. Each order of Kneser-Ney leaves less to what was never seen, so
    where many edges are impossible, a higher order scores better even if its memory is of no use.
    """
    design = trial.design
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
    is_sparse = _counts(steps.longer << 32 | steps.outcomes, steps.weights).mean() < _LEAST_STEPS
    return Order(best, second, bool(is_sparse and best <= 2 and second > SIGNIFICANCE))


def likelihood_ratio_test(steps: Steps, rng: np.random.Generator) -> float:
    """The p-value of the longer contexts against the shorter (Anderson and Goodman, 1957).

    Each shorter context has a table of longer contexts by outcomes, with (rows - 1)(columns - 1)
    degrees of freedom. Where expected counts are small, the statistic's mean is far from that,
    either way. So its mean and variance are simulated, and the chi-squared law is scaled to them.
    """
    _, shorter, longer, outcomes, weights = steps
    rows, columns = (np.bincount(np.unique(shorter << 32 | by) >> 32) for by in (longer, outcomes))
    is_table = ((rows > 1) & (columns > 1))[shorter]
    is_large = (totals(shorter, weights, 0) >= _LARGE * rows * columns)[shorter]
    moments = _shuffled(steps, np.flatnonzero(is_table & ~is_large), rng)
    for at in _by_context(steps, np.flatnonzero(is_table & is_large)):
        moments += _drawn(_counts(longer[at], weights[at]), _counts(outcomes[at], weights[at]), rng)
    mean, variance = moments
    if variance < 1e-9:
        return 1.0
    statistic = _sum_n_log_n(longer << 32 | outcomes, weights) - _margins(*steps[1:])
    scale = variance / (2 * mean)
    return float(special.chdtrc(mean / scale, max(2 * statistic, 0) / scale))


def _shuffled(steps: Steps, at: Ints, rng: np.random.Generator) -> Floats:
    """The statistic's mean and variance, if some steps' outcomes are shuffled in their tables."""
    if not len(at):
        return np.zeros(2)
    at = at[np.argsort(steps.shorter[at], kind="stable")]
    shorter, longer, outcomes = (np.repeat(one[at], steps.weights[at]) for one in steps[1:4])
    draws = int(np.clip(_WORK // len(shorter), _FEWEST_DRAWS, _MOST_DRAWS))
    orders = (np.argsort(shorter + rng.random(len(shorter))) for _ in range(draws))
    null = 2 * np.array([_sum_n_log_n(longer << 32 | outcomes[order]) for order in orders])
    return np.array([null.mean() - 2 * _margins(shorter, longer, outcomes), null.var(ddof=1)])


def _drawn(rows: Ints, columns: Ints, rng: np.random.Generator) -> Floats:
    """The same for a table with these margins, at a cost that does not grow with its counts."""
    total, draws = rows.sum(), min(_WORK // (len(rows) * len(columns)), _MOST_DRAWS)
    if rows.min() * columns.min() >= _LARGE * total or draws < _FEWEST_DRAWS:
        return np.multiply([1.0, 2.0], (len(rows) - 1) * (len(columns) - 1), dtype=np.float64)
    tables = rng.multinomial(rows, columns / total, (draws, len(rows)))
    null = 2 * special.rel_entr(tables, rows[:, None] / total * tables.sum(1, keepdims=True))
    return np.array([null.sum((1, 2)).mean(), null.sum((1, 2)).var(ddof=1)])


def _by_context(steps: Steps, at: Ints) -> list[Ints]:
    """Some steps, divided by their shorter contexts."""
    at = at[np.argsort(steps.shorter[at], kind="stable")]
    return np.split(at, np.flatnonzero(np.diff(steps.shorter[at], prepend=-1)))[1:]


def _margins(shorter: Ints, longer: Ints, outcomes: Ints, weights: Ints | None = None) -> float:
    """The part of the log likelihood ratio that no shuffle changes, negated."""
    parts = [_sum_n_log_n(keys, weights) for keys in (longer, shorter << 32 | outcomes, shorter)]
    return parts[0] + parts[1] - parts[2]


def _counts(keys: Ints, weights: Ints | None) -> Ints:
    if weights is None:
        return np.unique_counts(keys).counts
    return totals(np.unique(keys, return_inverse=True)[1], weights, 0)


def _sum_n_log_n(keys: Ints, weights: Ints | None = None) -> float:
    counts = _counts(keys, weights)
    return float(counts @ np.log(counts))


def _test_within(steps: Steps, timeline: Timeline) -> float:
    """The same question within individuals: the clearest cell, with Bonferroni's correction."""
    found = [np.empty(0)]
    for at in _by_context(steps, np.arange(len(steps.shorter))):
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
