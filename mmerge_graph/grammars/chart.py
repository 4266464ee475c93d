"""Reading a sequence from left to right: Earley's parser, with probabilities (Stolcke, 1995).

An item is a rule that is partly read: a state of its prefix tree, and the column where it began.
Its score is the log probability of what it has read. Three things differ from the textbook:

- A rule gets an item only once its first part is read. Until then it is in `predicted`.
- Chains of unit rules and of left recursion are summed beforehand, so cycles do no harm.
- Where the end of one rule can only end another, the chain is cut short, much as Leo (1991) does.
  That makes right recursion take linear time.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.grammars.tables import Tables, Weights
from mmerge_graph.model.paths import log_sum

Item = tuple[int, "Column"]
# A symbol that has been read, and the column where it began.
Found = tuple[int, "Column"]
Scores = dict[tuple[int, "Column"], float]

# Ambiguous grammars need work that grows with the cube of the length.
MOST_WORK = 20_000_000
# A chain is cut short only while that copies no more entries than this.
_MOST_COPIED = 16


class Effect(NamedTuple):
    """What a symbol leads to, wherever it ends: items that go on, and categories that end too."""

    items: Scores
    ended: Scores


class Agenda:
    """The symbols that end at one place, with their scores, shortest first.

    A symbol only ever ends longer ones, so each score is complete when its turn comes.
    """

    def __init__(self, token: int, column: "Column") -> None:
        self.scores: Scores = {(token, column): 0.0}
        self._heap = [(-column.position, token, column)]

    def add(self, found: Found, score: float) -> None:
        self.scores[found] = score
        heapq.heappush(self._heap, (-found[1].position, *found))

    def __iter__(self) -> Iterator[tuple[Found, float]]:
        while self._heap:
            found = heapq.heappop(self._heap)[1:]
            yield found, self.scores[found]


class Column:
    """The items that are open after some tokens. With none, those tokens begin no sequence."""

    def __init__(self, tables: Tables, weights: Weights, items: Scores, before: "Column | None"):
        self.tables, self.weights, self.items, self.before = tables, weights, items, before
        self.position: int = before.position + 1 if before else -1
        self.work: int = before.work if before else 0
        self._effects: dict[int, Effect] = {}

    @classmethod
    def first(cls, tables: Tables, weights: Weights) -> "Column":
        """The column before a sequence's first token."""
        return cls(tables, weights, {}, None).read(tables.begin)

    def read(self, token: int) -> "Column":
        """The column after one more token."""
        column, add = Column(self.tables, self.weights, {}, self), self.weights.add
        items, agenda = column.items, Agenda(token, self)
        for (symbol, origin), inner in agenda:
            effect = origin._effect(symbol)
            for item, score in effect.items.items():
                known = items.get(item)
                items[item] = inner + score if known is None else add(known, inner + score)
            for found, score in effect.ended.items():
                if (known := agenda.scores.get(found)) is None:
                    agenda.add(found, inner + score)
                else:
                    agenda.scores[found] = add(known, inner + score)
            column.work += 1 + len(effect.items) + len(effect.ended)
        column.work += len(items)
        if column.work > MOST_WORK:
            raise MergeError(
                "A sequence has too many parses to follow beyond its first "
                f"{self.position:,} tokens. Split long sequences, or leave them out."
            )
        if items:
            _ = column.predicted  # Asking for it later would recurse through every column.
        return column

    def forward(self, item: Item) -> float:
        """The log probability of all tokens so far together with an item, less its rule's."""
        state, origin = item
        return origin.predicted[self.tables.left[state]] + self.items[item]

    @cached_property
    def log_probability(self) -> float:
        """The log probability that a sequence begins with the tokens so far."""
        return log_sum([self.forward(item) + self.tables.onward[item[0]] for item in self.items])

    @cached_property
    def _waiting(self) -> dict[int, list[tuple[Item, int]]]:
        """For each symbol, the items that can read it next, with the states that it leads to."""
        waiting: dict[int, list[tuple[Item, int]]] = {}
        for item in self.items:
            for symbol, target in self.tables.arcs[item[0]].items():
                waiting.setdefault(symbol, []).append((item, target))
        return waiting

    def wanted(self, least: int = 0) -> dict[int, float]:
        """For each symbol from `least` up, the log probability that an item here reads it next."""
        forward, through = {item: self.forward(item) for item in self.items}, self.tables.through
        return {
            symbol: log_sum([forward[item] + through[target] for item, target in readers])
            for symbol, readers in self._waiting.items()
            if symbol >= least
        }

    @cached_property
    def predicted(self) -> dict[int, float]:
        """The categories that can begin here, with the log of how often they do."""
        top = self.tables.top
        if not (wanted := self.wanted(top) if self.before else {top: 0.0}):
            return {}
        rows = self.tables.log_corners[[category - top for category in wanted]]
        logs = np.logaddexp.reduce(rows + np.array([*wanted.values()])[:, None])
        found = np.flatnonzero(logs > -math.inf)
        return dict(zip((found + top).tolist(), logs[found].tolist(), strict=True))

    def moves(self, symbol: int) -> Iterator[tuple[Item, float, Item | None, int]]:
        """Each way to go on when `symbol` begins here.

        That is the new item and its score, the item before it (None at a rule's beginning), and
        what the symbol is read as.
        """
        tables, predicted = self.tables, self.predicted
        for upper, weight in self.weights.above[symbol].items():
            if upper >= tables.top and upper not in predicted:
                continue
            for item, target in self._waiting.get(upper, ()):
                yield (target, item[1]), self.items[item] + weight, item, upper
            for left, target in tables.openings[upper].items():
                if left in predicted:
                    yield (target, self), weight, None, upper

    def _effect(self, symbol: int) -> Effect:
        if symbol not in self._effects:
            # Down a chain of single endings and up again, since recursion would go too deep.
            chain = [(symbol, self, self._direct_effect(symbol))]
            while len(ended := chain[-1][2].ended) == 1:
                ((left, origin),) = ended
                if left in origin._effects:
                    break
                chain.append((left, origin, origin._direct_effect(left)))
            for left, origin, effect in reversed(chain):
                origin._effects[left] = self._cut_short(effect)
        return self._effects[symbol]

    def _direct_effect(self, symbol: int) -> Effect:
        tables, (add, final, _), effect = self.tables, self.weights, Effect({}, {})
        items, ended = effect
        for item, score, _, _ in self.moves(symbol):
            state, origin = item
            if tables.arcs[state]:
                items[item] = add(items[item], score) if item in items else score
            if state in final:
                found, whole = (tables.left[state], origin), score + final[state]
                ended[found] = add(ended[found], whole) if found in ended else whole
        return effect

    def _cut_short(self, effect: Effect) -> Effect:
        """An effect that ends one category, with that category's own effect in its place."""
        if len(effect.ended) != 1:
            return effect
        (((left, origin), inner),) = effect.ended.items()
        onward, items = origin._effects[left], effect.items
        if len(onward.items) + len(onward.ended) > _MOST_COPIED:
            return effect
        for item, score in onward.items.items():
            known = items.get(item)
            items[item] = inner + score if known is None else self.weights.add(known, inner + score)
        return Effect(items, {found: inner + score for found, score in onward.ended.items()})
