"""From a draft to a better one nearby."""

from contextlib import suppress
from typing import NamedTuple

from mmerge_graph.grammars.budget import Budget, OutOfWorkError
from mmerge_graph.grammars.draft import Draft
from mmerge_graph.grammars.negatives import Negatives
from mmerge_graph.grammars.proposals import Survey, shifts
from mmerge_graph.grammars.striding import stride
from mmerge_graph.grammars.textbook import Pairs, broken_pairs, with_word_classes
from mmerge_graph.grammars.tidying import tidied, without_needless_categories

# A draft of more symbols than this takes many moves at a time.
LARGE = 1000
# A climb ends after so many steps with no new best.
_PATIENCE = 3
# About so many symbols of changed drafts are looked at closely, at each step.
_TRIED = 400
# The nats that a rule costs if it holds one bracket of a pair.
_BROKEN_PAIR = 3


class Manner(NamedTuple):
    """How to climb."""

    weight: float  # of the description
    width: int = 1  # of the beam
    # If given, the climb keeps to a textbook's form: words in classes, and these pairs together.
    pairs: Pairs | None = None

    def value(self, draft: Draft) -> float:
        broken = broken_pairs(draft, self.pairs) if self.pairs else 0
        return draft.score(self.weight) - _BROKEN_PAIR * self.weight * broken

    def formed(self, draft: Draft) -> Draft:
        draft = without_needless_categories(draft)
        return draft if self.pairs is None else with_word_classes(draft, may_mix=True)


class Climber:
    """Climbs, and remembers where each draft leads, since many climbs cross."""

    def __init__(self, negatives: Negatives, budget: Budget) -> None:
        self._negatives, self._budget = negatives, budget
        self._known: dict[object, list[Draft]] = {}

    def best_from(self, draft: Draft, manner: Manner, rival: Draft | None = None) -> Draft:
        """The best that a climb from `draft` reaches, or a `rival` that is as good.

        Neither may derive a negative, and the result derives none.
        """
        if draft.size > LARGE:
            draft = self.strode(draft, manner.weight, LARGE)
        rival = max(rival or draft, draft, key=manner.value)
        with suppress(OutOfWorkError):
            while draft.size <= LARGE:
                best = self._beam_search(draft, manner)
                if manner.value(best) <= manner.value(rival):
                    break
                if self._negatives.allow(best):
                    return best
        return rival

    def strode(self, draft: Draft, weight: float, size: int = 0) -> Draft:
        """The draft after the moves that gain clearly, until it is down to some size."""
        with suppress(OutOfWorkError):
            while draft.size > size:
                after = stride(draft, weight, self._negatives, self._budget)
                if after is draft:
                    break
                draft = after if self._negatives.allow(after) else draft
        return draft

    def _beam_search(self, draft: Draft, manner: Manner) -> Draft:
        best, beam, seen, idle = draft, [draft], {draft.shape}, 0
        with suppress(OutOfWorkError):
            while beam and idle < _PATIENCE:
                found = [one for draft in beam for one in self._successors(draft, manner)]
                beam = []
                for one in sorted(found, key=manner.value, reverse=True):
                    if len(beam) < manner.width and one.shape not in seen:
                        seen.add(one.shape)
                        beam += [one] if self._negatives.may_allow(one) else []
                idle += 1
                if beam and manner.value(beam[0]) > manner.value(best):
                    best, idle = beam[0], 0
        return best

    def _successors(self, draft: Draft, manner: Manner) -> list[Draft]:
        key = draft.shape, manner.weight, manner.pairs is None
        if key not in self._known:
            survey = Survey(draft, manner.weight)
            # A small draft is quick to change, so it can try more.
            most = min(max(_TRIED // draft.size, 4), 10)
            joined = [move(draft) for _, move in survey.joins(most)]
            joined.sort(key=manner.value, reverse=True)
            wider = joined[:most] + [move(draft) for _, move in survey.inclusions(most // 2)]
            found = [tidied(one, self._budget) for one in wider]
            # These keep the language, and so make no rule derivable.
            found += [move(draft) for _, move in survey.chunks(2) + survey.inlinings(2)]
            found += shifts(draft)
            made = len(joined) + len(found) + len(draft.alternatives) // 2
            self._budget.spend(8 * draft.size + made * (3 * len(draft.rules) // 2 + 40))
            self._known[key] = [manner.formed(one) for one in found]
        return self._known[key]
