"""The word classes' part of the log posterior.

Every grammar must name each word once, so names are free, and only the partition into classes is
paid for. But then nothing in the counts keeps nouns that come once from verbs that come once. Their
neighbours do: the prior expects the words of a class to have like neighbours.
"""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from mmerge_graph.base.evidence import dirichlet_evidence
from mmerge_graph.grammars.learning.problem import Problem

# Words, each with its count.
WordClass = frozenset[tuple[int, int]]

# As neighbours: either end of a sentence, and any word that comes once.
EDGE, _RARE = -1, -2

# The prices are in nats, and were fitted together with those in `_score.py`.
# The weights of the code for a class's size, and of those for its words' neighbours.
_SIZE, _BEFORE, _AFTER = 1.6, 0.31, 0.23
# For a class two of whose words stand side by side somewhere.
_ADJACENT = 10.0
# For each repeated word that announces new words of a class, as "the" announces nouns.
_CUE = 1.3
# For each further group of a class's words that has no neighbour in common with the others.
_UNLINKED = 1.6
# A full stop belongs to the whole sentence, so it dangles worst at the end of a phrase.
_STOP = 5.0


class Lexicon:
    """Scores classes by what the examples show of their words."""

    def __init__(self, problem: Problem, weight: float) -> None:
        self._weight, self._name = weight, math.log(len(problem.tokens))
        words = range(len(problem.tokens))
        self._uses = uses = Counter(word for sentence in problem.sentences for word in sentence)
        self.is_repeated = [uses[word] > 1 for word in words]
        self._kinds_of_neighbour = sum(self.is_repeated) + 2
        self._before, self._after, self._next = ([set[int]() for _ in words] for _ in range(3))
        self._ends: Counter[int] = Counter()
        for sentence in problem.sentences:
            sentence = sentence[:-1] if problem.is_stop[sentence[-1]] else sentence
            self._ends[sentence[-1]] += 1
            kinds = [EDGE, *(word if uses[word] > 1 else _RARE for word in sentence), EDGE]
            for word, before, after in zip(sentence, kinds, kinds[2:], strict=False):
                self._before[word].add(before)
                self._after[word].add(after)
            for word, following in pairwise(sentence):
                self._next[word] |= {following} - {word}
        self._is_stop = problem.is_stop
        self._usual_ending = len(problem.sentences) / uses.total()
        # The search meets the same classes again and again.
        self.score, self.dangling = functools.cache(self._score), functools.cache(self._dangling)
        self.joined = functools.cache(_joined)

    def merge_gain(self, one: WordClass, other: WordClass) -> float:
        return self.score(self.joined(one, other)) - self.score(one) - self.score(other)

    def _score(self, members: WordClass) -> float:
        words, counts = zip(*sorted(members), strict=True)
        size = len(words)
        # The names add up to the same in any grammar, unless a word is in two classes.
        description = size * self._name - math.lgamma(size + 1)
        description += _SIZE * math.log(size * (size + 1) / 2)
        description += _BEFORE * self._unlikeness([self._before[word] for word in words])
        description += _AFTER * self._unlikeness([self._after[word] for word in words])
        description += _ADJACENT * (
            not set(words).isdisjoint(w for v in words for w in self._next[v])
        )
        cues = {cue for word in words if not self.is_repeated[word] for cue in self._before[word]}
        description += _CUE * len(cues - {_RARE}) + _UNLINKED * (self._groups(words) - 1)
        return dirichlet_evidence(counts, size) - self._weight * description

    def _groups(self, words: Sequence[int]) -> int:
        """Into how many groups some words fall, if those with a neighbour in common are joined."""
        groups: list[set[tuple[int, int]]] = []
        alone = 0
        for word in words:
            sides = enumerate([self._before[word], self._after[word]])
            if own := {(side, one) for side, kinds in sides for one in kinds - {_RARE}}:
                own = own.union(*(group for group in groups if not group.isdisjoint(own)))
                groups = [own, *(group for group in groups if group.isdisjoint(own))]
            alone += not own
        return len(groups) + alone

    def _unlikeness(self, neighbours: Sequence[set[int]]) -> float:
        """The nats for one neighbour of each word in the class's own code, less a uniform one."""
        if len(neighbours) == 1:
            return 0.0
        shares: dict[int, float] = {}
        for own in neighbours:
            for neighbour in own:
                shares[neighbour] = shares.get(neighbour, 0) + 1 / len(own)
        kinds, words = self._kinds_of_neighbour, sum(map(bool, neighbours))
        return -dirichlet_evidence(shares.values(), kinds, 1 / kinds) - words * math.log(kinds)

    def _dangling(self, members: WordClass) -> float:
        """0 if a class ends sentences half as often as the average word does, and 1 if never."""
        if any(self._is_stop[word] for word, _ in members):
            return _STOP
        uses = sum(self._uses[word] for word, _ in members)
        ends = sum(self._ends[word] for word, _ in members)
        return max(0.0, 1 - 2 * ends / uses / self._usual_ending) if uses else 0.0


def _joined(one: WordClass, other: WordClass) -> WordClass:
    counts = dict(one)
    for word, count in other:
        counts[word] = counts.get(word, 0) + count
    return frozenset(counts.items())
