"""Whether groups choose differently, by permuting their labels among the units of a design."""

from typing import Any

import numpy as np
from scipy import sparse

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.progress import task
from mmerge_graph.statistics.choices import Choices, ratio

_FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS = 1_999, 9_999
_WORK = 1_000_000_000
# The overall test looks for one large difference and for many small ones. The first counts this
# many times as much, so that asking the second costs a single edge little power.
_WEIGHT_OF_LARGEST = 4
# Keeps tiny fractions of a count, from unlikely paths, from passing for evidence.
_LEAST_VARIANCE = 0.05
_SHRINKAGE = 0.75


def permutation_test(choices: Choices, rng: np.random.Generator) -> tuple[float, Floats]:
    """The overall p-value, and each choice's, corrected by Westfall and Young's step-down.

    No choice's p-value is below the overall one, so all of them together keep to one error rate.
    """
    scores, design = _Scores(choices), choices.design
    observed = scores.of(real := design.observed())[:, 0]
    weakest_first = np.argsort(observed, kind="stable")
    to_reach = observed[weakest_first, None] * (1 - 1e-9) - 1e-9
    reached, largest, total = np.ones(len(observed)), [observed.max()], [observed.sum()]

    work = (3 * choices.taken.nnz + 30 * sum(choices.taken.shape)) * (len(real) - 1)
    permutations = int(np.clip(_WORK // work, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS))
    with task(f"Permuting {design.noun}s", permutations) as advance:
        for groups in design.permutations(permutations, len(observed), rng):
            null = scores.of(groups)
            running = np.maximum.accumulate(null[weakest_first])
            reached += np.count_nonzero(running >= to_reach, axis=1)
            largest += running[-1].tolist()
            total += null.sum(axis=0).tolist()
            advance(null.shape[1])

    overall = _combined(np.array(largest), np.array(total))
    each = np.empty(len(observed))
    each[weakest_first] = np.maximum.accumulate(reached[::-1])[::-1] / (permutations + 1)
    return overall, np.maximum(each, overall)


def _combined(largest: Floats, total: Floats) -> float:
    """One p-value from two statistics of each permutation, of which the first is the real one."""
    evidence = -np.minimum(_shares_at_least(largest), _WEIGHT_OF_LARGEST * _shares_at_least(total))
    return float(_shares_at_least(evidence)[0])


def _shares_at_least(values: Floats) -> Floats:
    """For each value, the share of all that reach it, rounding errors aside."""
    below = np.searchsorted(np.sort(values), values - 1e-9 * (1 + np.abs(values)))
    return np.asarray((len(values) - below) / len(values))


class _Scores:
    """For each choice, a chi-squared statistic of the groups, with units as clusters.

    A unit's residual is its count less what the probability of its own block predicts. In a paired
    design that takes each individual's habits out. Block 0 may be large, so its residuals are not
    stored: they are ``taken - share * visits``, expanded in each sum.
    """

    def __init__(self, choices: Choices) -> None:
        self._choices, is_free = choices, choices.design.blocks == 0
        free = sparse.diags_array(1.0 * is_free)
        self._taken, self._visits = free @ choices.taken, free @ choices.visits
        chances = (choices.copies @ self._visits)[choices.sources]
        self._share = ratio(choices.copies @ self._taken, chances)[:, None]
        self._products = self._taken.multiply(self._visits[:, choices.sources]).tocsr()
        self._squares, self._visit_squares = self._taken.power(2), self._visits.power(2)
        if not is_free.all():
            residuals, variances = _within_individuals(choices)
            self._taken, self._squares = self._taken + residuals, self._squares + variances
        self._spread = self._spread_in(choices.copies[:, None].astype(np.float64))

    def of(self, groups: Floats) -> Floats:
        """A column of scores for each permutation."""
        if len(groups) == 2:  # Each mirrors the other.
            return self._against_the_rest(groups[0])[0]
        terms = (score * (1 - part) for score, part in map(self._against_the_rest, groups))
        return sum(terms, np.zeros(1))

    def _against_the_rest(self, group: Floats) -> tuple[Floats, Floats]:
        """A group's squared difference in standard errors, and its share of the visits."""
        choices = self._choices
        excess = self._taken.T @ group - self._share * (self._visits.T @ group)[choices.sources]
        part = ratio((choices.visits.T @ group)[choices.sources], choices.chances[:, None])
        spread = self._spread_in(group)
        # Each group's own variance allows for groups that differ in size and spread. But it is
        # far too small where a group never makes a rare choice, so the pooled one is its floor.
        separate = (1 - part) ** 2 * spread + part**2 * (self._spread - spread)
        variance = np.maximum(separate, part * (1 - part) * self._spread)
        return excess**2 / np.maximum(variance, _LEAST_VARIANCE), part

    def _spread_in(self, group: Floats) -> Floats:
        """The sum of a group's squared residuals."""
        visit_squares = (self._visit_squares.T @ group)[self._choices.sources]
        products, squares = self._products.T @ group, self._squares.T @ group
        return np.asarray(squares - 2 * self._share * products + self._share**2 * visit_squares)


def _within_individuals(choices: Choices) -> tuple[Any, Any]:
    """Sparse matrices of the residual and variance of each unit whose individual has several.

    A few pairs give a noisy variance, which costs much power. So it is shrunk towards that of
    independent visits, as in the Mantel-Haenszel test. The permutations keep the test exact.
    """
    blocks = choices.design.blocks
    members = sparse.csr_array((1.0 * (blocks > 0), (np.arange(len(blocks)), blocks)))
    totals = (members @ (members.T @ choices.taken)).tocoo()
    cells, states = (totals.row, totals.col), (totals.row, choices.sources[totals.col])
    visits, chances = choices.visits[states], (members @ (members.T @ choices.visits))[states]
    shares, sizes = ratio(totals.data, chances), np.bincount(blocks)[blocks[totals.row]]
    residuals = choices.taken[cells] - shares * visits
    independent = shares * (1 - shares) * visits * (chances - visits) / np.maximum(chances - 1, 1)
    variances = (_SHRINKAGE * independent + (1 - _SHRINKAGE) * residuals**2) * sizes / (sizes - 1)
    return sparse.csr_array((residuals, cells), totals.shape), sparse.csr_array(
        (variances, cells), totals.shape
    )
