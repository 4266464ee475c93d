"""The search: climb from several starts, take each result apart, and climb on."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise

from mmerge_graph.base.progress import log, task
from mmerge_graph.grammars.budget import Budget, OutOfWorkError
from mmerge_graph.grammars.climbing import LARGE, Climber, Manner
from mmerge_graph.grammars.draft import FIRST_TOKEN, Draft, Rules, listing
from mmerge_graph.grammars.moves import classify, loosen, with_examples
from mmerge_graph.grammars.negatives import Negatives
from mmerge_graph.grammars.splitting import dissolve, parsed, upsets
from mmerge_graph.grammars.textbook import as_in_a_textbook, awkwardness, paired_tokens
from mmerge_graph.grammars.tidying import tidied, without_needless_categories
from mmerge_graph.grammars.word_classes import word_classes

# The work for a small corpus, for each symbol beyond `LARGE`, and for any corpus at most.
_WORK, _WORK_A_SYMBOL, _MOST_WORK = 7_000_000, 2_000, 30_000_000
# The share of it that may go on taking one result apart, and the work for rewriting one.
_UPSETTING, _REWRITING = 0.1, 200_000
# For each round of starts, the share of its weight that the description has at first, and the
# width of the beam. With a light description, generalising waits for strong evidence.
_ROUNDS = (1.0, 1), (0.4, 1), (1.0, 3)
# The shares of the examples, shortest first, that a grammar grows from.
_SHARES = 0.3, 0.45, 0.7, 1.0
# Results within so many nats of the best get a last climb.
_NEAR = 15
# A textbook's grammar has fewer patterns of sentences than this that were seen only once.
_FEW_PATTERNS = 15
# If so many starts all end with more, the search gives up on such a grammar.
_FIRST_TRIES = 4
# With so many patterns, the next sentence will have a new one too. Then those that were seen
# `_RARE` times or fewer give way to a free sequence of phrases.
_MANY_PATTERNS, _RARE = 100, 4


def best_draft(listed: Draft, examples: Rules, negatives: list[str], weight: float) -> Draft:
    """The best grammar that is found from the list of examples. It derives no negative."""
    work = min(_WORK + _WORK_A_SYMBOL * max(0, listed.size - LARGE), _MOST_WORK)
    with task("Learning a grammar", work) as advance:
        search = _Search(listed, examples, negatives, weight, Budget(work, advance))
        found = sorted(search.results(), key=Manner(weight).value, reverse=True)
        best = found[0]
        if search.explains(best):
            return search.polished(found)
        # No small grammar explains the examples, so most of what the climbs found is chance.
        best = best if best.size > LARGE else search.clearest()
        if _patterns_seen_once(best) < _MANY_PATTERNS:
            return best
        return _loosened(best, examples, negatives)


def _patterns_seen_once(draft: Draft) -> int:
    return [*draft.alternatives[draft.start].values()].count(1)


def _loosened(draft: Draft, examples: Rules, negatives: list[str]) -> Draft:
    flat = dissolve(draft, parsed(draft, examples, Budget()), draft.start)
    loose = without_needless_categories(loosen(flat, _RARE))
    if not Negatives(negatives, Budget()).allow(loose):
        return draft
    log.info("Few examples share a pattern, so the grammar also takes its phrases in any order.")
    return loose


class _Search:
    def __init__(
        self, listed: Draft, examples: Rules, negatives: list[str], weight: float, budget: Budget
    ) -> None:
        self._examples, self._weight, self._budget = examples, weight, budget
        self._negatives = Negatives(negatives, budget)
        self._climber = Climber(self._negatives, budget)
        self._upset: set[object] = set()
        self._listed, self._upsetting = listed, _UPSETTING * budget.left
        self._starts = [*self._classed()[::2], listed]

    def clearest(self) -> Draft:
        """The first start, after only the moves that gain clearly."""
        self._budget.left += self._upsetting
        return self._climber.strode(self._starts[0], self._weight)

    def results(self) -> Iterator[Draft]:
        """The outcome of each start, while work is left for the last climbs."""
        is_promising = False
        for number, draft in enumerate(self._climbs(), 1):
            if self.explains(draft):
                draft, is_promising = self._improved(draft, Manner(self._weight)), True
            yield draft
            is_hopeless = draft.size > LARGE or (number == _FIRST_TRIES and not is_promising)
            if is_hopeless or self._budget.left < 2 * self._upsetting:
                return

    def explains(self, draft: Draft) -> bool:
        """Whether a draft is small, and more than a list of most of the examples."""
        most = max(_FEW_PATTERNS, len(self._examples) / 2)
        return draft.size <= LARGE and _patterns_seen_once(draft) < most

    def _climbs(self) -> Iterator[Draft]:
        climb, starts = self._climber.best_from, self._starts
        for share, width in _ROUNDS:
            first, then = Manner(share * self._weight, width), Manner(self._weight, width)
            for start in starts:
                yield climb(climb(start, first), then)
                if start is starts[0] and (grown := self._grown(first)):
                    yield climb(grown, then)

    def _grown(self, manner: Manner) -> Draft | None:
        """Learn from the short examples first: long ones are full of chance likenesses."""
        ordered = sorted(self._examples.items(), key=lambda pair: len(pair[0]))
        cuts = sorted({math.ceil(len(ordered) * share) for share in _SHARES})
        draft = listing(dict(ordered[: cuts[0]]), ord(self._listed.start) - FIRST_TOKEN)
        with suppress(OutOfWorkError):
            for begin, end in pairwise(cuts):
                draft = self._climber.best_from(draft, manner)
                draft = tidied(with_examples(draft, dict(ordered[begin:end])), self._budget)
            if self._negatives.allow(draft):
                return self._climber.best_from(draft, manner)
        return None

    def _classed(self) -> list[Draft]:
        """The list of examples with the three coarsest sets of word classes that are allowed."""
        found: list[Draft] = []
        with suppress(OutOfWorkError):
            for classes in word_classes(self._examples):
                if self._negatives.allow(one := reduce(classify, classes, self._listed)):
                    found.append(one)
                if len(found) == 3:
                    break
        return found

    def polished(self, found: list[Draft]) -> Draft:
        """The best that the first results lead to in a textbook's form."""
        pairs = paired_tokens(self._examples)
        manner, least = Manner(self._weight, 2, pairs), found[0].score(self._weight) - _NEAR
        near = (manner.formed(one) for one in found if one.score(self._weight) > least)
        climbed = [self._improved(self._climber.best_from(one, manner), manner) for one in near]
        values = {
            as_in_a_textbook(one, pairs, Budget(_REWRITING)): manner.value(one)
            for one in {one.shape: one for one in climbed}.values()
        }
        return max(values, key=lambda one: values[one] - self._weight * awkwardness(one, pairs))

    def _improved(self, draft: Draft, manner: Manner) -> Draft:
        """Take a draft apart in one way after another, and start again from any better outcome."""
        floor = self._budget.left - self._upsetting
        with suppress(OutOfWorkError):
            while draft.size <= LARGE and (draft.shape, manner) not in self._upset:
                self._upset.add((draft.shape, manner))
                for upset in upsets(draft, self._examples, self._budget):
                    if self._budget.left < floor:
                        return draft
                    found = self._climber.best_from(manner.formed(upset), manner, rival=draft)
                    if found is not draft:
                        draft = found
                        break
        return draft
