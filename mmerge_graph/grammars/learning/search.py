"""The search: climb from several starts, take each result apart, and climb on.

It is an iterated local search. A climb makes merges and chunks on the rules of some trees. Its
result is parsed into trees again, and those are taken apart for the next climb.
"""

import math
from collections.abc import Iterator, Sequence
from operator import itemgetter

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import Advance
from mmerge_graph.grammars.learning.draft import Draft, Drafter
from mmerge_graph.grammars.learning.forest import Forest, Sentence
from mmerge_graph.grammars.learning.phrasing import as_a_reader_expects
from mmerge_graph.grammars.learning.splitting import (
    attached_low,
    in_any_order,
    perturbations,
    singled_out,
)
from mmerge_graph.grammars.learning.starts import listing

# The work grows with the fourth root of the number of tokens: more examples show more clearly.
_WORK = 15_000_000
# A result gets no more work if it is behind the best by this share of its score, and these nats.
_FAR_SHARE, _FAR = 0.13, 60
# The shares of the work after which no start is climbed, that taking one result apart may use, and
# after which only the best are taken apart.
_ALL_STARTS, _ONE_RESULT, _ALL_RESULTS = 0.25, 0.35, 0.9
# For each round of starts, the share of its weight that the rules' description has at first, and
# the width of the beam. With a light description, generalising waits for strong evidence.
_ROUNDS = (1.0, 1), (0.4, 1), (1.0, 3), (2.0, 1)
# A large corpus is also searched on a sample of about so many examples.
_SAMPLE = 60
# So many of the best results are taken apart at the end.
_FINALISTS = 6
# A climb ends after so many steps with no new best.
_PATIENCE = 3
# A large draft has so many moves that some gain by chance: so many nats for each of its symbols.
_CHANCE = 0.004
# A step makes one more move for each so many symbols of the draft.
_BATCH = 1_500
# The symbols of the drafts that are remembered.
_MOST_KEPT = 1_000_000
# With so many rules that are used once, the next sentence is likely to need a new one too.
_MANY_RULES = 100


def budget_for(sentences: Sequence[Sentence]) -> int:
    """The limit is of work, not of time, so that any machine gives the same result."""
    return int(_WORK * math.sqrt(math.sqrt(sum(map(len, sentences)))))


class Search:
    """Looks for the best draft among those that derive the fewest `negatives`."""

    def __init__(
        self, drafter: Drafter, negatives: Sequence[Sentence], budget: int, advance: Advance
    ) -> None:
        self._drafter, self._negatives, self._advance = drafter, negatives, advance
        self._budget, self._began, self._reported = budget, drafter.engine.work, 0
        self._optima: dict[tuple[int, float], Draft] = {}
        # Many climbs cross, so nothing is worked out twice. A draft is known by its score.
        self._moves: dict[Draft, list[tuple[float, Ints]]] = {}
        self._results: dict[tuple[float, ...], Draft] = {}
        self._derived: dict[Draft, list[Sentence]] = {}
        self._taken_apart: set[tuple[float, int]] = set()

    def best(self, starts: Sequence[Forest], known: Sequence[Draft] = ()) -> Draft:
        """The best that is found from the starts, and from taking some `known` drafts apart."""
        climbs = {draft.score: draft for draft in self._climbs(starts)}.values()
        if loose := self._loosened(self._ranking()[0]):
            return loose
        if trees := self._from_a_sample(starts):
            known = [*known, self._climbed(self._drafter.draft(trees), 1)]
        for draft in [*known, *sorted(climbs, key=self._value, reverse=True)]:
            if not self._is_far_behind(draft):
                self._improve(draft, 1, min(self._spent() + _ONE_RESULT, _ALL_RESULTS))
        if self._faults(self._ranking()[0]):
            self._climbed(self._drafter.draft(listing(self._drafter.problem)), 1)
        self._improve(self._climbed(self._ranking()[0], 3), 2, 1)
        for draft in self._ranking()[:_FINALISTS]:
            self._improve(draft, 1, 1)
        return as_a_reader_expects(self._ranking()[0], self._drafter)

    def _is_far_behind(self, draft: Draft) -> bool:
        best = self._ranking()[0]
        return not self._faults(best) and best.score - draft.score > max(
            _FAR, -_FAR_SHARE * best.score
        )

    def _ranking(self) -> list[Draft]:
        return sorted(self._optima.values(), key=self._value, reverse=True)

    def _value(self, draft: Draft, margin: float = 0) -> tuple[int, float]:
        return -len(self._faults(draft)), draft.score + margin

    def _faults(self, draft: Draft) -> list[Sentence]:
        """The negatives that a draft derives."""
        if draft not in self._derived:
            self._derived[draft] = self._drafter.derived(draft, self._negatives)
        return self._derived[draft]

    def _spent(self) -> float:
        """The share of the budget that is used."""
        work = min(self._drafter.engine.work - self._began, self._budget)
        if work > self._reported:
            self._advance(work - self._reported)
            self._reported = work
        return work / self._budget if self._budget else 1

    def _climbs(self, starts: Sequence[Forest]) -> Iterator[Draft]:
        for share, width in _ROUNDS:
            for forest in starts:
                draft = self._drafter.draft(forest, share)
                if words := [word for fault in self._faults(draft) for word in fault]:
                    draft = self._drafter.draft(singled_out(forest, words), share)
                draft = self._drafter.reweighted(self._beam_search(draft, width))
                yield (draft := self._climbed(draft, width))
                if self._is_far_behind(draft):
                    starts = [one for one in starts if one is not forest]
                if self._spent() > _ALL_STARTS:
                    return

    def _from_a_sample(self, starts: Sequence[Forest]) -> Forest | None:
        """The trees by the best grammar of some of the examples, if that derives them all.

        The more examples there are, the deeper are the valleys between grammars of one language.
        """
        step = len(self._drafter.problem.examples) // _SAMPLE
        if step < 2:
            return None
        search = Search(
            self._drafter.sampled(step), [], int(_ONE_RESULT * self._budget), lambda _: None
        )
        return self._drafter.forest(search.best([forest.sampled(step) for forest in starts]))

    def _climbed(self, draft: Draft, width: int) -> Draft:
        """The best that a climb reaches, which is kept among the results."""
        best = self._beam_search(draft, width)
        if len(self._results) * (len(best.rules.symbols) + len(best.given.label)) > _MOST_KEPT:
            self._moves, self._results, self._derived = {}, {}, {}
        self._optima.setdefault(self._value(best), best)
        return best

    def _beam_search(self, best: Draft, width: int) -> Draft:
        beam, seen, idle = [best], {best.score}, 0
        while beam and idle < _PATIENCE and self._spent() < 1:
            beam, idle = self._next_beam(beam, width, seen), idle + 1
            leader = max(beam, key=self._value, default=best)
            if self._value(leader) > self._value(best, _CHANCE * len(best.rules.symbols)):
                best, idle = leader, 0
        return best

    def _next_beam(self, beam: list[Draft], width: int, seen: set[float]) -> list[Draft]:
        """The best unseen drafts that one move leads to, without admitting another negative."""
        for draft in beam:
            if draft not in self._moves:
                self._moves[draft] = self._drafter.successors(draft)
        options = [(*option, draft) for draft in beam for option in self._moves[draft]]
        found: list[Draft] = []
        for likely, move, draft in sorted(options, key=itemgetter(0), reverse=True):
            if likely not in seen and len(found) < width:
                if (key := (draft.weight, draft.score, likely)) not in self._results:
                    self._results[key] = self._advanced(draft, move)
                after = self._results[key]
                if after.score not in seen and len(self._faults(after)) <= len(self._faults(draft)):
                    found.append(after)
                seen |= {likely, after.score}
        return found

    def _advanced(self, before: Draft, best: Ints) -> Draft:
        """The draft after a move. Proposing takes long in a large one, so more moves follow."""
        draft, size = self._drafter.moved(before, best), len(before.rules.symbols)
        others = sorted(self._moves[before], key=itemgetter(0), reverse=True)[
            1 : 1 + size // _BATCH
        ]
        for likely, move in others:
            is_clear = likely > before.score + _CHANCE * size / _PATIENCE
            if is_clear and (later := self._drafter.carried_over(move, before, draft)) is not None:
                draft = max(draft, self._drafter.moved(draft, later), key=self._value)
        return draft

    def _improve(self, best: Draft, width: int, limit: float) -> None:
        """Take a draft apart in one way after another, and start again from any better outcome."""
        while (best.score, width) not in self._taken_apart and self._spent() < limit:
            self._taken_apart.add((best.score, width))
            faults = self._faults(best)
            for draft in map(self._drafter.draft, self._perturbed(best)):
                if self._spent() >= limit:
                    break
                if len(self._faults(draft)) > max(len(faults) - 1, 0):
                    continue
                if self._value(found := self._climbed(draft, width)) > self._value(best):
                    best = found
                    # Of the ways to be rid of a negative, the first is seldom the best.
                    if not faults:
                        break

    def _perturbed(self, draft: Draft) -> Iterator[Forest]:
        if forest := self._drafter.forest(draft):
            yield forest
            # A rule that is used once may only be there because it is the likeliest way.
            yield self._drafter.forest(draft, favour_repeats=True) or forest
            for fault in self._faults(draft)[:1]:
                yield from (singled_out(forest, [word]) for word in dict.fromkeys(fault))
                yield singled_out(forest, fault)
            yield from attached_low(forest)
            yield from perturbations(forest, self._drafter.problem.named)

    def _loosened(self, draft: Draft) -> Draft | None:
        """A draft that takes its phrases in any order, if most examples need rules of their own.

        The score cannot choose this: it allows for more such rules to come, and a grammar does not.
        """
        problem = self._drafter.problem
        once = np.count_nonzero((draft.rules.uses == 1) & (draft.rules.is_given == 0))
        is_listing = once >= max(_MANY_RULES, len(problem.examples) / 2)
        if not (is_listing and (forest := self._drafter.forest(draft))):
            return None
        loose = self._drafter.draft(in_any_order(forest, problem.is_stop))
        return None if self._faults(loose) else loose
