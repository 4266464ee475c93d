"""Which moves are worth trying. Each is estimated from the rules that it touches.

Runs of symbols that fill the same gap in otherwise equal rules may be of one category: then those
rules become one. A run that is more common than its symbols explain may be a phrase.
"""

import math
from collections.abc import Callable, Container, Iterator
from functools import partial
from heapq import nlargest
from itertools import combinations
from operator import itemgetter
from typing import TypeVar

from mmerge_graph.grammars import moves
from mmerge_graph.grammars.draft import HOLE, ROOT, Draft

LONGEST_RUN = 4
# Of the runs that fill one gap, only so many are paired.
MOST_FILLERS = 12
# Up to so many categories, any two may merge, even if no rules become one.
FEW_CATEGORIES = 16

Item = TypeVar("Item")
Move = Callable[[Draft], Draft]
Proposal = tuple[float, Move]  # with its likely gain


def _mixing(one: float, other: float) -> float:
    """The nats that it takes to tell apart so many things of one kind and so many of another."""
    both = one + other
    return one * math.log(both / one) + other * math.log(both / other)


class Survey:
    """The runs in a draft's rules, and the gaps that they fill."""

    def __init__(self, draft: Draft, weight: float) -> None:
        self._draft, self._weight = draft, weight
        self._total = total = draft.size + len(draft.mentions)
        self._price = {symbol: math.log(total / (n + 0.5)) for symbol, n in draft.mentions.items()}
        self._rule_price = math.log(2 * total / len(draft.rules))
        self._mentions: dict[str, int] = {}
        self._uses: dict[str, int] = {}
        self._gaps: dict[str, list[tuple[str, int]]] = {}
        mentions, uses, gaps = self._mentions, self._uses, self._gaps
        for rule, count in draft.rules.items():
            gaps.setdefault(HOLE + rule[1:], []).append((rule[0], count))
            for begin in range(1, len(rule)):
                before = rule[:begin] + HOLE
                for end in range(begin + 1, min(begin + LONGEST_RUN, len(rule)) + 1):
                    run = rule[begin:end]
                    mentions[run] = mentions.get(run, 0) + 1
                    uses[run] = uses.get(run, 0) + count
                    gaps.setdefault(before + rule[end:], []).append((run, count))

    def _written(self, run: str) -> float:
        return sum(map(self._price.__getitem__, run))

    def _naming(self, run: str, mentions: int) -> float:
        """The nats of description that a new symbol for a run saves, with a rule to say so."""
        saved = (mentions - 1) * self._written(run) - self._rule_price
        if len(run) == 1:
            return -self._rule_price - math.log(self._total) / 2
        return saved - mentions * math.log(self._total / mentions)

    def chunks(self, most: int) -> list[Proposal]:
        """Common runs as new categories."""
        return [(gain, _call(moves.chunk, run)) for gain, run in self.common_runs(most)]

    def common_runs(
        self, most: int, endings: Container[str] | None = None
    ) -> list[tuple[float, str]]:
        """The runs that gain most by a name. With `endings`, they must end in one of those."""
        gains = [
            (self._weight * self._naming(run, mentions), run)
            for run, mentions in self._mentions.items()
            if mentions > 1 and len(run) > 1 and (endings is None or run[-1] in endings)
        ]
        return _best(most, gains)

    def joins(self, most: int, most_naming: float = math.inf) -> list[Proposal]:
        """Ways to put two runs in one category. Naming a run may count for `most_naming`."""
        categories, weight = self._draft.alternatives, self._weight
        mentions, uses = self._mentions, self._uses
        gains = []
        for (one, other), (gain, shared) in self._pairs().items():
            gain += weight * _mixing(mentions[one], mentions[other])
            gain -= _mixing(uses[one], uses[other])
            for run in (one, other):
                if run not in categories:
                    gain += weight * min(self._naming(run, mentions[run]), most_naming)
            gains.append((gain, (one, other, shared)))
        best = _best(most, gains)
        return [(gain, move) for gain, pair in best for move in self._ways_to_join(*pair)]

    def _pairs(self) -> dict[tuple[str, str], tuple[float, int]]:
        """For two runs, the gain from the rules that would become one, and their number."""
        pairs: dict[tuple[str, str], tuple[float, int]] = {}
        if len(self._draft.alternatives) <= FEW_CATEGORIES:
            pairs = dict.fromkeys(combinations(sorted(self._draft.alternatives), 2), (0.0, 0))
        price = self._price | {HOLE: 0.0, ROOT: 0.0}
        for gap, fillers in self._gaps.items():
            if len(fillers) == 1:
                continue
            rest = sum(map(price.__getitem__, gap[1:])) + self._rule_price
            if len(fillers) > MOST_FILLERS:
                fillers = nlargest(
                    MOST_FILLERS, fillers, key=lambda one: self._mentions.get(one[0], 0)
                )
            for (one, count), (other, other_count) in combinations(sorted(fillers), 2):
                if one == ROOT:
                    continue
                if len(one) > 1 and len(other) > 1 and (one[0] == other[0] or one[-1] == other[-1]):
                    continue  # A shorter pair says the same.
                hole = math.log(self._total / (self._mentions[one] + self._mentions[other]))
                saved = rest if gap[0] == HOLE else rest + hole
                gain, shared = pairs.get((one, other), (0.0, 0))
                gain += self._weight * saved + _mixing(count, other_count)
                pairs[one, other] = gain, shared + 1
        return pairs

    def _ways_to_join(self, one: str, other: str, shared: int) -> Iterator[Move]:
        draft = self._draft
        categories = [run for run in (one, other) if run in draft.alternatives]
        are_words = all(
            draft.is_word_class(run) if run in categories else len(run) == 1 for run in (one, other)
        )
        if len(categories) == 2:
            yield _call(moves.merge, one, other)
        if are_words and len(categories) != 1:
            yield from [] if categories else [_call(moves.classify, one + other)]
            return
        for category in categories:
            run = other if category == one else one
            yield (move := _call(moves.include, category, run))
            if run == draft.start:
                yield partial(moves.below_the_start, move=move)
            if 0 < shared < self._mentions[run]:
                yield _call(moves.extend, category, run)
        if not are_words:
            yield (move := _call(moves.group, one, other))
            if draft.start in categories:
                yield partial(moves.below_the_start, move=move)
            if 0 < shared < max(self._mentions[one], self._mentions[other]):
                yield _call(moves.alternate, one, other)

    def inclusions(self, most: int) -> list[Proposal]:
        """Right sides that also stand in other rules, where their category could."""
        gains = []
        for category, sides in self._draft.alternatives.items():
            for side, count in sides.items():
                if (others := self._mentions.get(side, 1) - 1) > 0:
                    more = self._uses[side] - count
                    gain = self._weight * others * (self._written(side) - self._price[category])
                    gain -= _mixing(self._uses[category], more) - _mixing(count, more)
                    gains.append((gain, (category, side)))
        return [(gain, _call(moves.include, *pair)) for gain, pair in _best(most, gains)]

    def inlinings(self, most: int) -> list[Proposal]:
        """Categories that may not be worth their symbol."""
        draft, gains = self._draft, []
        for category, sides in draft.alternatives.items():
            mentions = draft.mentions[category]
            if category != draft.start and len(sides) == 1:
                gains.append((-self._weight * self._naming(next(iter(sides)), mentions), category))
            elif category != draft.start and mentions == 1:
                user = next(rule[1:] for rule in draft.rules if category in rule[1:])
                copies = (len(sides) - 1) * (self._written(user) - self._price[category])
                gains.append(
                    (self._weight * (self._price[category] + self._rule_price - copies), category)
                )
        return [(gain, _call(moves.inline, category)) for gain, category in _best(most, gains)]


def shifts(draft: Draft) -> Iterator[Draft]:
    """The drafts of the same language in which a category's edge has moved by a symbol."""
    start = draft.start
    for category, sides in draft.alternatives.items():
        if category == start:
            continue
        for at_end in (True, False):
            edge = -1 if at_end else 0
            closed = [side for side in sides if side[edge] != category]
            symbol = closed[0][edge]
            if all(len(side) > 1 and side[edge] == symbol for side in closed):
                yield moves.hoist(draft, category, symbol, at_end)
            neighbours = set()
            for rule in draft.rules:
                if category in rule:
                    side = rule[1:] if at_end else rule[:0:-1]
                    after = [piece[:1] or category for piece in side.split(category)[1:]]
                    if rule[0] == category and side[-1] == category:
                        after.pop()
                    neighbours.update(after)
            if len(neighbours) == 1 and category not in neighbours:
                yield moves.absorb(draft, category, neighbours.pop(), at_end)


def _best(most: int, gains: list[tuple[float, Item]]) -> list[tuple[float, Item]]:
    """The highest gains. Rounding makes ties exact, so that the first wins on any machine."""
    return nlargest(most, ((round(gain, 7), item) for gain, item in gains), key=itemgetter(0))


def _call(move: Callable[..., Draft], *runs: str) -> Move:
    return lambda draft: move(draft, *runs)
