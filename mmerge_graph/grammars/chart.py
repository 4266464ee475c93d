"""Reading a sequence from left to right: Earley's parser, with probabilities (Stolcke, 1995).

An item is a rule that is partly read: a state of its prefix tree, and the column where it began.
Its score is the log probability of what it has read. Three things differ from the textbook:

- A rule gets an item only once its first part is read. Until then it is in `predicted`.
- Chains of unit rules and of left recursion are summed beforehand, so cycles do no harm.
- What follows from a category that begins at a column is the same wherever it ends, so it is
  worked out once. That makes right recursion take linear time.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.grammars.tables import Tables, Weights
from mmerge_graph.model.paths import log_sum

Item = tuple[int, "Column"]
Scores = dict[Item, float]

# Ambiguous grammars need work that grows with the cube of the length.
MOST_WORK = 20_000_000


class Column:
    """The items that are open after some tokens. With none, those tokens begin no sequence."""

    def __init__(self, tables: Tables, weights: Weights, items: Scores, before: "Column | None"):
        self.tables, self.weights, self.items, self.before = tables, weights, items, before
        self.position: int = before.position + 1 if before else -1
        self.work: int = before.work if before else 0
        self._returns: dict[int, Scores] = {}

    @classmethod
    def first(cls, tables: Tables, weights: Weights) -> "Column":
        """The column before a sequence's first token."""
        return cls(tables, weights, {}, None).read(tables.begin)

    def read(self, token: int) -> "Column":
        """The column after one more token."""
        column = Column(self.tables, self.weights, {}, self)
        column.items = self._advanced(token, column)
        if column.items:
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

    def wanted(self, least: int = 0) -> dict[int, float]:
        """For each symbol from `least` up, the log probability that an item here reads it next."""
        tables, terms = self.tables, dict[int, list[float]]()
        for item in self.items:
            forward = self.forward(item)
            for symbol, target in tables.arcs[item[0]].items():
                if symbol >= least:
                    terms.setdefault(symbol, []).append(forward + tables.through[target])
        return {symbol: log_sum(scores) for symbol, scores in terms.items()}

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
            for item, score in self.items.items():
                if (target := tables.arcs[item[0]].get(upper)) is not None:
                    yield (target, item[1]), score + weight, item, upper
            for left, target in tables.openings[upper].items():
                if left in predicted:
                    yield (target, self), weight, None, upper

    def returns(self, category: int) -> Scores:
        """The items that are open wherever a category that began here has just ended."""
        return self._returns[category]

    def _advanced(self, token: int, payer: "Column") -> Scores:
        """The items after a token. Its moves may end rules, whose moves may end others."""
        add = self.weights.add
        stack = [(self, token, *self._split(token, payer))]
        while True:
            column, symbol, scores, ended = stack[-1]
            while ended and (onward := ended[-1][0]._returns.get(ended[-1][1])) is not None:
                inner = ended.pop()[2]
                payer.work += len(onward)
                for item, score in onward.items():
                    known = scores.get(item)
                    scores[item] = inner + score if known is None else add(known, inner + score)
            if payer.work > MOST_WORK:
                raise MergeError(
                    "A sequence has too many parses to follow beyond its first "
                    f"{self.position:,} tokens. Split long sequences, or leave them out."
                )
            if ended:
                origin, left, _ = ended[-1]
                stack.append((origin, left, *origin._split(left, payer)))
            elif len(stack) == 1:
                return scores
            else:
                column._returns[symbol] = stack.pop()[2]

    def _split(
        self, symbol: int, payer: "Column"
    ) -> tuple[Scores, list[tuple["Column", int, float]]]:
        """A symbol's moves: the items that go on, and the categories that end."""
        tables, (add, final, _) = self.tables, self.weights
        scores: Scores = {}
        ended: dict[tuple[Column, int], float] = {}
        payer.work += len(self.items)
        for item, score, _, _ in self.moves(symbol):
            state, origin = item
            if tables.arcs[state]:
                scores[item] = add(scores[item], score) if item in scores else score
            if state in final:
                key, whole = (origin, tables.left[state]), score + final[state]
                ended[key] = add(ended[key], whole) if key in ended else whole
        return scores, [(*key, score) for key, score in ended.items()]
