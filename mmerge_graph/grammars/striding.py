"""Many moves at a time, for a draft that is too large to survey after each."""

import math
from collections import Counter, defaultdict
from functools import partial
from itertools import pairwise
from operator import itemgetter

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.draft import HOLE, Draft
from mmerge_graph.grammars.moves import chunk, include
from mmerge_graph.grammars.negatives import Negatives
from mmerge_graph.grammars.proposals import Move, Survey
from mmerge_graph.grammars.tidying import tidied

# Among so many moves some gain a little by chance, and no reader wants those. Each must gain so
# many times the logarithm of the draft's size.
_CLEAR_GAIN = 2.5
# So many moves of each kind are tried.
_MOST = 12
# A run belongs to a category if they share this much of their neighbours, on either side.
_LIKENESS = 0.5


def stride(start: Draft, weight: float, negatives: Negatives, budget: Budget) -> Draft:
    """Make each of the most promising moves that still gains when its turn comes."""
    survey, neighbours = Survey(start, weight), _Neighbours(start)
    clear = _CLEAR_GAIN * math.log(start.size) * weight
    budget.spend(12 * start.size)
    # Two runs join for their likeness alone, or any common run would join something.
    others = survey.joins(_MOST, most_naming=0) + survey.inclusions(_MOST) + survey.inlinings(_MOST)
    # Phrases that end as sentences do come first: "to boston", before "boston to".
    for endings in (neighbours.endings(), None):
        runs = survey.common_runs(_MOST, endings)
        # A long run gains by all its parts, which should become phrases first.
        draft, proposals = (
            start,
            others
            + [
                (gain / (len(run) - 1), move) for gain, run in runs for move in neighbours.ways(run)
            ],
        )
        for likely, move in sorted(proposals, key=itemgetter(0), reverse=True):
            if likely > clear / 3:
                after = move(draft)
                budget.spend(draft.size // 3)
                if after.score(weight) > draft.score(weight) + clear and negatives.may_allow(after):
                    draft = after
        if draft is not start:
            return max(tidied(draft, budget), draft, key=lambda one: one.score(weight))
    return start


class _Neighbours:
    """What stands before and after each symbol in the start's rules."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._text = text = HOLE.join(["", *draft.alternatives[draft.start], ""])
        self._before: dict[str, Counter[str]] = defaultdict(Counter)
        self._after: dict[str, Counter[str]] = defaultdict(Counter)
        for (first, second), count in Counter(pairwise(text)).items():
            self._after[first][second] = self._before[second][first] = count

    def endings(self) -> set[str]:
        """The symbols that end a rule at least half as often as the average symbol does."""
        least = self._text.count(HOLE) / len(self._text) / 2
        return {one for one, after in self._after.items() if after[HOLE] >= least * after.total()}

    def ways(self, run: str) -> list[Move]:
        """A run as a rule of a commoner category that it is like, or else as a new category."""
        pieces = self._text.split(run)
        before = Counter(piece[-1:] for piece in pieces[:-1])
        after = Counter(piece[:1] for piece in pieces[1:])
        likeness, category = max(
            (min(_overlap(before, self._before[one]), _overlap(after, self._after[one])), one)
            for one in self._draft.alternatives
        )
        new: Move = partial(chunk, run=run)
        if (
            likeness < _LIKENESS
            or category in run
            or before.total() > self._before[category].total()
        ):
            return [new]
        return [partial(include, category=category, run=run), new]


def _overlap(one: Counter[str], other: Counter[str]) -> float:
    """The share that two distributions have in common."""
    total, other_total = one.total(), other.total() or 1
    return sum(min(count / total, other[symbol] / other_total) for symbol, count in one.items())
