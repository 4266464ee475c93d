"""Whether two groups choose differently, by dealing their sequences to the groups at random."""

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.statistics.choices import Choices, ratio
from mmerge_graph.statistics.resampling import batches, dealt, share_at_least

_FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 1_999, 9_999
_WORK = 1_000_000_000
# The whole test looks for one large difference and for many small ones. The first counts this
# many times as much, so that asking the second costs a single edge little power.
_WEIGHT_OF_LARGEST = 4
# Keeps tiny fractions of a count, from unlikely paths, from passing for evidence.
_LEAST_VARIANCE = 0.05


def permutation_test(a: Choices, b: Choices, rng: np.random.Generator) -> tuple[float, Floats]:
    """The p-value of the whole, and each choice's, corrected by Westfall and Young's step-down.

    No choice's p-value is below the whole's, so all of them together keep to one error rate.
    """
    both = a.followed_by(b)
    scores = _Scores(both)
    labels = np.append(a.copies, 0 * b.copies).astype(np.float64)
    observed = scores.of(labels[:, None])[:, 0]
    weakest_first = np.argsort(observed, kind="stable")
    to_reach = observed[weakest_first, None] * (1 - 1e-9) - 1e-9
    reached, largest, total = np.ones(len(observed)), [observed.max()], [observed.sum()]

    permutations = int(np.clip(_WORK // scores.work, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS))
    with task("Permuting sequences", permutations) as advance:
        for draws in batches(permutations, max(both.taken.shape)):
            null = scores.of(dealt(both.copies, len(a), draws, rng))
            running = np.maximum.accumulate(null[weakest_first])
            reached += np.count_nonzero(running >= to_reach, axis=1)
            largest += running[-1].tolist()
            total += null.sum(axis=0).tolist()
            advance(draws)

    whole = _combined(np.array(largest), np.array(total))
    each = np.empty(len(observed))
    each[weakest_first] = np.maximum.accumulate(reached[::-1])[::-1] / (permutations + 1)
    return whole, np.maximum(each, whole)


def _combined(largest: Floats, total: Floats) -> float:
    """One p-value from two statistics of each dealing, of which the first is the real one."""
    evidence = -np.minimum(
        share_at_least(largest, largest), _WEIGHT_OF_LARGEST * share_at_least(total, total)
    )
    return float(share_at_least(evidence, evidence[:1])[0])


class _Scores:
    """For each choice, the squared difference between two groups, in standard errors."""

    def __init__(self, both: Choices) -> None:
        self._both, self._share = both, np.nan_to_num(both.probabilities)[:, None]
        self._squares = both.taken.power(2)
        self._products = both.taken.multiply(both.visits[:, both.sources]).tocsr()
        self._visit_squares = both.visits.power(2)
        self._spread = self._spread_in(both.copies[:, None].astype(np.float64))
        self.work = 3 * both.taken.nnz + 30 * sum(both.taken.shape)

    def of(self, in_a: Floats) -> Floats:
        """A column of scores for each column of `in_a`, the first group's copies of each row."""
        both = self._both
        visits = (both.visits.T @ in_a)[both.sources]
        excess = both.taken.T @ in_a - self._share * visits
        part, spread = ratio(visits, both.chances[:, None]), self._spread_in(in_a)
        # Each group's own variance allows for groups that differ in size and spread. But it is
        # far too small where a group never makes a rare choice, so the pooled one is its floor.
        separate = (1 - part) ** 2 * spread + part**2 * (self._spread - spread)
        variance = np.maximum(separate, part * (1 - part) * self._spread)
        return ratio(excess**2, np.maximum(variance, _LEAST_VARIANCE))

    def _spread_in(self, group: Floats) -> Floats:
        """The sum over a group's sequences of (times taken - times expected) squared."""
        visit_squares = (self._visit_squares.T @ group)[self._both.sources]
        products = self._products.T @ group
        squares = self._squares.T @ group
        return np.asarray(squares - 2 * self._share * products + self._share**2 * visit_squares)
