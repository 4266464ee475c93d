"""Every history against every token that may follow it, with one error rate for all the tests."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, lru_cache

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Mask, Numbers, offsets, ranges, sums, totals
from mmerge_graph.base.progress import task
from mmerge_graph.statistics.design import SIGNIFICANCE
from mmerge_graph.statistics.deviations import Deviations, Timeline, log_p_values
from mmerge_graph.statistics.exact import log_fisher, log_stratified, log_tail
from mmerge_graph.statistics.histories import EARLIER, FIRST, LONGEST, Histories

# A history, and a token after the history's last, are tested if they occur this often.
LEAST_COUNT = 4

# How the error rate is shared among the forms of history. Short ones get most of it.
_SHARES = np.zeros(LONGEST + 1)
_SHARES[[EARLIER, FIRST]] = 0.15, 0.05
_SHARES[2:] = 0.6, *(0.2 / 2 ** np.arange(1, LONGEST - 1))

_FEWEST_SHUFFLES, _MOST_SHUFFLES, _WORK = 199, 999, 200_000_000
# Within this many standard deviations of its mean, a count cannot be a finding.
_ORDINARY = 2


class Screen(ABC):
    """A test of each history and outcome, against the other uses of its last token.

    A *score* is the logarithm of a p-value times its test's Bonferroni factor.

    Attributes
    ----------
    history, outcome
        What each test is about. The tests of one history are neighbours.
    log_factors
        For each history, the logarithm of the Bonferroni factor of its tests.
    """

    def __init__(self, histories: Histories, is_tested: Mask) -> None:
        self.histories = histories
        stream, tokens = histories.stream, len(histories.vocabulary)
        positions = np.flatnonzero(is_tested)
        self._positions = positions = positions[np.argsort(stream[positions], kind="stable")]
        self._begins = offsets(stream[positions], tokens)
        pairs, pair = np.unique(stream[positions] << 32 | stream[positions + 1], False, True)
        counts = totals(pair, histories.weights[positions], 0)
        total = totals(pairs >> 32, counts, tokens)
        is_common = (counts >= LEAST_COUNT) & (counts <= total[pairs >> 32] - LEAST_COUNT)
        begins = offsets(pairs[is_common] >> 32, tokens)
        # Each position's outcome, as its place among the tested outcomes of its token, or -1.
        self._ranks = np.where(is_common, np.cumsum(is_common) - 1 - begins[pairs >> 32], -1)[pair]

        last, draws = histories.last, histories.counts(is_tested)
        widths = np.diff(begins)[last] * (np.minimum(draws, total[last] - draws) >= LEAST_COUNT)
        self.history, tested = np.repeat(np.arange(len(last)), widths), ranges(begins[last], widths)
        self.outcome = pairs[is_common][tested] & 0xFFFFFFFF
        self._margins = draws[self.history], counts[is_common][tested], total[last[self.history]]

        # Each use of a tested history: its place among the positions, and the history's first test.
        is_member = is_tested[histories.places] & (widths > 0)[histories.holders]
        index = np.empty(len(stream), np.int64)
        index[positions] = np.arange(len(positions))
        self._members = index[histories.places[is_member]]
        self._firsts = (np.cumsum(widths) - widths)[histories.holders[is_member]]
        tests = np.bincount(histories.forms, widths, len(_SHARES))
        shares = _SHARES / (_SHARES[tests > 0].sum() or 1)
        self.log_factors: Floats = np.log(np.maximum(tests, 1) / shares)[histories.forms]

    @cached_property
    @abstractmethod
    def scores(self) -> Floats: ...

    @abstractmethod
    def log_p_within(self, token: int, follows: Mask, own: Ints, strata: Ints) -> float:
        """One test again, within strata. All arrays go by the token's `uses`."""

    def rates(self, positions: Ints, follows: Mask) -> Floats:
        """What the null hypothesis expects of an outcome at each of a token's positions."""
        return np.full(
            len(positions), np.average(follows, weights=self.histories.weights[positions])
        )

    def uses(self, token: int) -> Ints:
        """A token's tested positions."""
        return self._positions[self._begins[token] : self._begins[token + 1]]

    def is_significant(self, score: float) -> bool:
        """Whether a score is a finding. Shuffling is needed only to settle a close call."""
        if score <= math.log(SIGNIFICANCE) or score >= 0:
            return score < 0
        return self.p_value(score) <= SIGNIFICANCE

    def p_value(self, score: float) -> float:
        """The chance of so low a score anywhere in the corpus, if first order were enough."""
        return math.exp(min(score, 0.0))


class WithinScreen(Screen):
    """The tests where each individual may have a chain of its own."""

    def __init__(self, histories: Histories, is_tested: Mask, timeline: Timeline) -> None:
        super().__init__(histories, is_tested)
        self._owners = timeline.owners
        self._deviations = lru_cache(1)(lambda token: Deviations(timeline, self.uses(token)))

    @cached_property
    def scores(self) -> Floats:
        scores, order = self.log_factors[self.history], np.argsort(self._members, kind="stable")
        bounds = np.searchsorted(self._members[order], self._begins)
        for token in np.flatnonzero(np.diff(bounds)).tolist():
            own, (begin, end) = order[bounds[token] : bounds[token + 1]], self._begins[token:][:2]
            firsts, holders = np.unique(self._firsts[own], return_inverse=True)
            places, ranks = self._members[own] - begin, self._ranks[begin:end]
            weights = self.histories.weights[self.uses(token)]
            for rank in range(ranks.max() + 1):
                moments = self._deviations(token).of(ranks == rank)
                scores[firsts + rank] += log_p_values(moments, holders, places, weights)
        return scores

    def log_p_within(self, token: int, follows: Mask, own: Ints, strata: Ints) -> float:
        weights, holds = self.histories.weights[self.uses(token)], np.zeros(len(strata))
        holds[own] = 1
        centred = holds - _means(strata, holds, weights)
        moments = self._deviations(token).of(follows)
        return float(log_tail(*(row @ centred**power for power, row in enumerate(moments, 1))))

    def rates(self, positions: Ints, follows: Mask) -> Floats:
        return _means(self._owners[positions], follows, self.histories.weights[positions])


def _means(strata: Ints, values: Numbers, weights: Ints) -> Floats:
    """For each value, the mean of its stratum."""
    return sums(strata, values * weights)[strata] / totals(strata, weights, 0)[strata]


class FisherScreen(Screen):
    """The tests where one chain made every sequence."""

    def __init__(self, histories: Histories, is_tested: Mask, rng: np.random.Generator) -> None:
        super().__init__(histories, is_tested)
        self._rng, self._weights = rng, histories.weights[self._positions]

    @cached_property
    def scores(self) -> Floats:
        return self._scores(self._firsts, self._ranks[self._members], self._weights[self._members])

    def log_p_within(self, token: int, follows: Mask, own: Ints, strata: Ints) -> float:
        weights, size = self.histories.weights[self.uses(token)], strata.max() + 1
        margins = (totals(strata[at], weights[at], size) for at in (own, follows, slice(None)))
        return log_stratified(int(weights[own] @ follows[own]), *margins)

    def p_value(self, score: float) -> float:
        """The lower of Bonferroni's bound and an estimate by shuffling.

        The bound is loose, as histories overlap and counts are whole.
        """
        bound = super().p_value(score)
        if bound <= 1 / (_MOST_SHUFFLES + 1):
            return bound
        lowest = self._lowest_by_chance
        return min(bound, (1 + int(np.sum(lowest <= score + 1e-9))) / (1 + len(lowest)))

    @cached_property
    def _lowest_by_chance(self) -> Floats:
        """The lowest score, each time that what follows each token is shuffled among its uses."""
        weights, copies = self._weights, self._weights[self._members]
        work = int(copies.sum() + len(self.history) + 5 * weights.sum())
        shuffles = min(_WORK // work, _MOST_SHUFFLES)
        if shuffles < _FEWEST_SHUFFLES:
            return np.empty(0)
        tokens = self.histories.stream[self._positions].repeat(weights)
        ranks, firsts, lowest = self._ranks.repeat(weights), self._firsts.repeat(copies), []
        members = ranges((weights.cumsum() - weights)[self._members], copies)
        with task("Shuffling", shuffles) as advance:
            for _ in range(shuffles):
                order = np.argsort(tokens + self._rng.random(len(tokens)))
                lowest.append(self._scores(firsts, ranks[order][members]).min())
                advance(1)
        return np.array(lowest)

    @cached_property
    def _ordinary(self) -> tuple[Floats, Floats]:
        """Each test's expected count, and how far from it a count is still ordinary."""
        draws, successes, total = self._margins
        mean = draws * successes / total
        return mean, _ORDINARY * np.sqrt(mean * (1 - successes / total) * (1 - draws / total))

    def _scores(self, firsts: Ints, ranks: Ints, weights: Ints | None = None) -> Floats:
        """From each use of a history: that history's first test, and the outcome's rank."""
        size = len(self.history)
        hits = np.bincount(np.where(ranks < 0, size, firsts + ranks), weights, size)[:size]
        mean, reach = self._ordinary
        far = np.flatnonzero(np.abs(hits - mean) > reach)
        scores = np.zeros(size)
        scores[far] = log_fisher(hits[far], *(margin[far] for margin in self._margins))
        scores[far] += self.log_factors[self.history[far]]
        return scores
