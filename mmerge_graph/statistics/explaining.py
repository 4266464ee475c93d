"""Of all the histories that differ from their last token, the few that explain the others."""

from functools import cache

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.statistics.histories import FIRST
from mmerge_graph.statistics.screening import Screen

# One effect accounts for another if it makes up this share of it.
MOST = 2 / 3
_MOST_CANDIDATES = 1_000


def explaining_tests(screen: Screen) -> list[int]:
    """The significant tests of those histories that are needed to account for the rest."""
    by_token: dict[int, dict[int, list[int]]] = {}
    low = np.flatnonzero(screen.scores < 0)
    for test in low[np.argsort(screen.scores[low], kind="stable")].tolist():
        if not screen.is_significant(screen.scores[test]):
            break
        history = int(screen.history[test])
        candidates = by_token.setdefault(int(screen.histories.last[history]), {})
        if history in candidates or len(candidates) < _MOST_CANDIDATES:
            candidates.setdefault(history, []).append(test)
    return [
        test
        for token, candidates in by_token.items()
        for test in _Rivals(screen, token, candidates).needed()
    ]


class _Rivals:
    """The significant histories that end in one token, strongest first, each with its tests."""

    def __init__(self, screen: Screen, token: int, tests: dict[int, list[int]]) -> None:
        self._screen, self._token, self._tests = screen, token, tests
        histories, self._uses = screen.histories, screen.uses(token)
        self._outcomes, self._weights = (
            histories.stream[self._uses + 1],
            histories.weights[self._uses],
        )
        self._places = {history: histories.places_among(history, self._uses) for history in tests}
        self._counts = {history: self._weights[at].sum() for history, at in self._places.items()}
        self._spelled = {history: histories.spelled(history) for history in tests}
        self._by_spelling = {spelled: history for history, spelled in self._spelled.items()}
        # What follows the token that sets a history apart from others of its form.
        self._stems = {h: self._spelled[h][1 + (histories.forms[h] == FIRST) :] for h in tests}

    def needed(self) -> list[int]:
        """Take each history that adds to the stronger ones, and then drop any made needless."""
        for history in sorted(self._tests, key=lambda history: len(self._spelled[history])):
            self._tests[history] = [t for t in self._tests[history] if self._is_own(history, t)]
        chosen: list[int] = []
        for history in self._tests:
            if self._adding(history, [*chosen, *self._shortenings(history)]):
                chosen.append(history)
        needed = []
        for history in chosen[::-1]:
            others = [other for other in chosen if other != history]
            needed += (tests := self._adding(history, others))
            chosen = chosen if tests else others
        return needed

    def _shortenings(self, history: int) -> list[int]:
        spelled = self._spelled[history]
        endings = (self._by_spelling.get(spelled[begin:]) for begin in range(1, len(spelled)))
        return [shorter for shorter in endings if shorter is not None and self._tests[shorter]]

    def _is_own(self, history: int, test: int) -> bool:
        """Whether no shorter history has nearly the same effect on this outcome."""
        own, *shorter = self._effects(test, [history, *self._shortenings(history)])
        return all(abs(own - other) > (1 - MOST) * abs(own) for other in shorter)

    def _adding(self, history: int, others: list[int]) -> list[int]:
        """A history's tests that still hold among positions that agree in all the others."""
        if not self._tests[history]:
            return []
        alternatives = [other for other in others if self._are_alternatives(history, other)]
        rest = [other for other in others if other not in alternatives]
        strata = cache(lambda is_shadow: self._strata(others if is_shadow else rest))
        return [
            test
            for test in self._tests[history]
            if self._holds(history, test, strata(self._is_shadow(history, test, alternatives)))
        ]

    def _holds(self, history: int, test: int, strata: Ints) -> bool:
        if not strata.any():
            return True
        follows = self._outcomes == self._screen.outcome[test]
        log_p = self._screen.log_p_within(self._token, follows, self._places[history], strata)
        return self._screen.is_significant(log_p + self._screen.log_factors[history])

    def _is_shadow(self, history: int, test: int, alternatives: list[int]) -> bool:
        """Whether it may differ only because its alternatives pull the baseline away from it.

        One that is their whole other side, or has as large an effect, is worth listing anyway.
        """
        left = self._weights.sum() - sum(self._counts[other] for other in alternatives)
        if not alternatives or self._counts[history] >= MOST * left:
            return False
        own, *others = self._effects(test, [history, *alternatives])
        return abs(own) < MOST * max(map(abs, others))

    def _effects(self, test: int, histories: list[int]) -> list[float]:
        """How much each history changes the probability of a test's outcome."""
        follows = self._outcomes == self._screen.outcome[test]
        excess = (follows - self._screen.rates(self._uses, follows)) * self._weights
        return [float(excess[self._places[one]].sum() / self._counts[one]) for one in histories]

    def _are_alternatives(self, one: int, other: int) -> bool:
        """Such as ``a x`` and ``b x``: of one form, and never true together."""
        if self._stems[one] != self._stems[other]:
            return False
        return not len(np.intersect1d(self._places[one], self._places[other], assume_unique=True))

    def _strata(self, histories: list[int]) -> Ints:
        strata, size = np.zeros(len(self._outcomes), np.int64), 1
        for history in histories:
            places = self._places[history]
            is_split = np.bincount(strata[places], minlength=size) > 0
            strata[places] = (size + np.cumsum(is_split) - 1)[strata[places]]
            size += int(is_split.sum())
        return strata
