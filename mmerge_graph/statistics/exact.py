"""Fisher's exact test, for many tables at once, and for one table in several strata.

A table is `hits` of an outcome in `draws` positions, out of `total` positions that have the
outcome `successes` times. P-values are two-sided (twice the smaller tail), and in logarithms,
since real effects often underflow.
"""

import math

import numpy as np
from scipy import special

from mmerge_graph.base.arrays import Floats, Ints

_NEGLIGIBLE = 1e-30
# Above this variance, strata are not convolved: the approximation is as good, and quick.
_MOST_VARIANCE = 1_000
_LEAST_JUMP = 0.05


def log_fisher(hits: Ints, draws: Ints, successes: Ints, total: Ints) -> Floats:
    """Each table's p-value from above: close where it is small, and far quicker than scipy's.

    Each term of a tail is a smaller share of the one before, so a geometric series bounds it.
    """
    is_high = hits * total >= draws * successes
    hits = np.where(is_high, hits, draws - hits)
    successes = np.where(is_high, successes, total - successes)
    rest = total - successes - draws + hits
    point = _log_chance(hits, draws, successes, total)
    decay = (successes - hits) * (draws - hits) / ((hits + 1) * (rest + 1))
    bound: Floats = np.minimum(math.log(2) + point - np.log1p(-decay), 0.0)
    return bound


def log_stratified(hits: int, draws: Ints, successes: Ints, total: Ints) -> float:
    """The p-value of the `hits` in all strata together, given each one's margins."""
    draws, successes, total = draws[total > 0], successes[total > 0], total[total > 0]
    rates = successes / total
    variances = draws * rates * (1 - rates) * (1 - draws / total)
    if variances.sum() > _MOST_VARIANCE:
        skew = variances @ ((1 - 2 * rates) * (1 - 2 * draws / total))
        return float(log_tail(hits - draws @ rates, variances.sum(), skew))
    least, most = np.maximum(draws + successes - total, 0), np.minimum(draws, successes)
    chances, lowest = np.ones(1), int(least[most == least].sum())
    for at in np.flatnonzero(most > least):
        mean, reach = int(draws[at] * rates[at]), 40 + int(12 * math.sqrt(variances[at]))
        possible = np.arange(max(least[at], mean - reach), min(most[at], mean + reach) + 1)
        logs = _log_chance(possible, draws[at], successes[at], total[at])
        chances = np.convolve(chances, np.exp(logs))
        kept = np.flatnonzero(chances > _NEGLIGIBLE)
        chances, lowest = chances[kept[0] : kept[-1] + 1], lowest + int(possible[0] + kept[0])
    counts = lowest + np.arange(len(chances))
    tail = min(chances[counts >= hits].sum(), chances[counts <= hits].sum())
    return math.log(min(max(2 * tail, _NEGLIGIBLE), 1.0))


def log_tail(deviation: Floats, variance: Floats, third_cumulant: Floats) -> Floats:
    """The p-value of a sum of small independent terms, from a Poisson law with the same moments."""
    variance = np.maximum(variance, 1e-9)
    jump = np.clip(np.sign(deviation) * third_cumulant / variance, _LEAST_JUMP, 1.0)
    mean = variance / jump**2
    count = mean + np.abs(deviation) / jump
    point = count * np.log(mean) - mean - special.gammaln(count + 1)
    bound: Floats = np.minimum(math.log(2) + point - np.log1p(-mean / (count + 1)), 0.0)
    return bound


def _log_chance(hits: Ints, draws: Ints, successes: Ints, total: Ints) -> Floats:
    ways = _log_choose(successes, hits) + _log_choose(total - successes, draws - hits)
    return ways - _log_choose(total, draws)


def _log_choose(n: Ints, k: Ints) -> Floats:
    logs: Floats = special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
    return logs
