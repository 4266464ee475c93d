"""Every history against every token that may follow it, with one error rate for all the tests."""

import math
from functools import cached_property

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets
from mmerge_graph.base.progress import task
from mmerge_graph.statistics.exact import log_fisher
from mmerge_graph.statistics.histories import EARLIER, FIRST, LONGEST, Histories, Mask
from mmerge_graph.statistics.resampling import SIGNIFICANCE

# A history, and a token after the history's last, are tested if they occur this often.
LEAST_COUNT = 4

# How the error rate is shared among the forms of history. Short ones get most of it.
_SHARES = np.zeros(LONGEST + 1)
_SHARES[[EARLIER, FIRST]] = 0.15, 0.05
_SHARES[2:] = 0.6, *(0.2 / 2 ** np.arange(1, LONGEST - 1))

_FEWEST_SHUFFLES, _MOST_SHUFFLES, _WORK = 199, 999, 200_000_000
# Within this many standard deviations of its mean, a count cannot be a finding.
_ORDINARY = 2


class Screen:
    """Fisher's test of each history and outcome, against the other uses of its last token.

    A *score* is the logarithm of a p-value times its test's Bonferroni factor.

    Attributes
    ----------
    history, outcome
        What each test is about. The tests of one history are neighbours.
    log_factors
        For each history, the logarithm of the Bonferroni factor of its tests.
    """

    def __init__(self, histories: Histories, is_tested: Mask, rng: np.random.Generator) -> None:
        self._histories, self._rng = histories, rng
        stream, tokens = histories.stream, len(histories.vocabulary)
        positions = np.flatnonzero(is_tested)
        self._positions = positions = positions[np.argsort(stream[positions], kind="stable")]
        pairs, pair, counts = np.unique(
            stream[positions] << 32 | stream[positions + 1], False, True, True
        )
        total = np.bincount(stream[positions], minlength=tokens)
        is_common = (counts >= LEAST_COUNT) & (counts <= total[pairs >> 32] - LEAST_COUNT)
        begins = offsets(pairs[is_common] >> 32, tokens)
        # Each position's outcome, as its place among the tested outcomes of its token, or -1.
        self._ranks = np.where(is_common, np.cumsum(is_common) - 1 - begins[pairs >> 32], -1)[pair]

        last, draws = histories.last, histories.counts(is_tested)
        widths = np.diff(begins)[last] * (np.minimum(draws, total[last] - draws) >= LEAST_COUNT)
        self.history = np.repeat(np.arange(len(last)), widths)
        firsts = np.cumsum(widths) - widths
        tested = np.arange(len(self.history)) + (begins[last] - firsts)[self.history]
        self.outcome = pairs[is_common][tested] & 0xFFFFFFFF
        self._margins = draws[self.history], counts[is_common][tested], total[last[self.history]]

        is_member = is_tested[histories.places] & (widths > 0)[histories.holders]
        index = np.empty(len(stream), np.int64)
        index[positions] = np.arange(len(positions))
        self._members = index[histories.places[is_member]]
        self._firsts = firsts[histories.holders[is_member]]
        tests = np.bincount(histories.forms, widths, len(_SHARES))
        shares = _SHARES / (_SHARES[tests > 0].sum() or 1)
        self.log_factors: Floats = np.log(np.maximum(tests, 1) / shares)[histories.forms]
        self.scores: Floats = self._scores(self._ranks)

    def is_significant(self, score: float) -> bool:
        """Whether a score is a finding. Shuffling is needed only to settle a close call."""
        if score <= math.log(SIGNIFICANCE) or score >= 0:
            return score < 0
        return self.p_value(score) <= SIGNIFICANCE

    def p_value(self, score: float) -> float:
        """The chance of so low a score anywhere in the corpus, if first order were enough.

        Bonferroni's bound is loose, as histories overlap and counts are whole. So the chance is
        also measured by shuffling, which can tell it down to one in the number of shuffles.
        """
        bound = math.exp(min(score, 0.0))
        if bound <= 1 / (_MOST_SHUFFLES + 1):
            return bound
        lowest = self._lowest_by_chance
        return min(bound, (1 + int(np.sum(lowest <= score + 1e-9))) / (1 + len(lowest)))

    @cached_property
    def _lowest_by_chance(self) -> Floats:
        """The lowest score, each time that what follows each token is shuffled among its uses."""
        work = len(self._members) + len(self.history) + 5 * len(self._positions)
        shuffles = min(_WORK // work, _MOST_SHUFFLES)
        if shuffles < _FEWEST_SHUFFLES:
            return np.empty(0)
        tokens, lowest = self._histories.stream[self._positions], []
        with task("Shuffling", shuffles) as advance:
            for _ in range(shuffles):
                order = np.argsort(tokens + self._rng.random(len(tokens)))
                lowest.append(self._scores(self._ranks[order]).min())
                advance(1)
        return np.array(lowest)

    @cached_property
    def _ordinary(self) -> tuple[Floats, Floats]:
        """Each test's expected count, and how far from it a count is still ordinary."""
        draws, successes, total = self._margins
        mean = draws * successes / total
        return mean, _ORDINARY * np.sqrt(mean * (1 - successes / total) * (1 - draws / total))

    def _scores(self, ranks: Ints) -> Floats:
        size = len(self.history)
        cells = self._firsts + np.where(ranks < 0, size, ranks)[self._members]
        hits = np.bincount(cells, minlength=size)[:size]
        mean, reach = self._ordinary
        far = np.flatnonzero(np.abs(hits - mean) > reach)
        scores = np.zeros(size)
        scores[far] = log_fisher(hits[far], *(margin[far] for margin in self._margins))
        scores[far] += self.log_factors[self.history[far]]
        return scores
