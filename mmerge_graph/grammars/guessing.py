"""The best tree for a sequence that a grammar rejects: Viterbi parsing with smoothed rules.

The chart holds the best score of each state of their automaton on each span, as CKY does for binary
rules. It cannot replace `chart.py`, whose work is mostly linear, as its own is always cubic. Nor
does Earley's parser serve here: smoothing allows every item on every span, so it would skip none.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.grammars.empties import Variant
from mmerge_graph.grammars.rules import Category, Right, Rule
from mmerge_graph.grammars.smoothed_rules import ANY, Arcs, SmoothedRules
from mmerge_graph.grammars.tables import Plain, Tables
from mmerge_graph.grammars.trees import Node

# A sequence so long that the work would exceed this gets only phrases of limited width.
_MOST_WORK, _PER_SPLIT, _LEAST_WIDTH = 400_000_000, 1_000, 5


class _Part(NamedTuple):
    """A symbol on a span, with the node for its tree."""

    node: Node
    column: int
    begin: int
    end: int


class Chart:
    """The best trees of one sequence's spans.

    A span's scores are in columns: the categories, then the sequence's tokens, and last the best
    of all these as an item that is new to its category. The states' scores are kept for only one
    beginning at a time, in `_row`.
    """

    def __init__(self, rules: SmoothedRules, tokens: Sequence[str], stream: Sequence[int]) -> None:
        self._rules, self._tokens, tables = rules, tokens, rules.tables
        self._symbols = [*range(tables.top, len(tables.symbols)), *sorted(set(stream))]
        self._categories = len(tables.symbols) - tables.top
        self._as_new = {token: rules.new_words.scores(token) for token in tokens}
        columns = np.full(len(tables.symbols) + 2, -1)
        columns[[*self._symbols, ANY]] = range(len(self._symbols) + 1)
        self._columns, self._as_any = columns[list(stream)], rules.as_any[self._symbols]
        self._opening, self._onward, self._units = (
            arcs.reading(columns) for arcs in (rules.opening, rules.onward, rules.units)
        )
        # These arcs leave no state, so they are followed back to their symbols.
        self._opening, self._units = (
            arcs._replace(source=arcs.symbol) for arcs in (self._opening, self._units)
        )
        size = len(tokens)
        affordable = math.isqrt(2 * _MOST_WORK // (size * (len(self._onward.source) + _PER_SPLIT)))
        self._width = min(size, max(affordable, _LEAST_WIDTH))
        # By a span's end, and by its width less one.
        self._spans = np.full((size + 1, self._width, len(self._symbols) + 1), -math.inf)
        for begin in reversed(range(size)):
            self._fill(begin, min(begin + self._width, size) if begin else size)

    def best(self) -> tuple[Node, float]:
        """The start's best tree, and its log probability."""
        root, size, start = Node(), len(self._tokens), self._rules.start
        waiting, score = [_Part(root, start, 0, size)], self._scores(size)[start]
        # Here alone a new rule may have one item, so that any phrase can be a sentence.
        if (new := _best(self._rules.closing, start, self._row[size]))[0] > score:
            score, waiting = new[0], self._parts(waiting[0], new[1], may_be_unit=True)
        while waiting:
            waiting += self._trace(waiting.pop())
        return root, float(score)

    def _fill(self, begin: int, last: int) -> None:
        """Score the states and the symbols on the spans from `begin`, up to the end `last`."""
        self._begin, opening = begin, self._opening
        self._row = np.full((last - begin + 1, self._rules.states), -math.inf)
        for end in range(begin + 1, last + 1):
            cell = self._row[end - begin] = self._arriving(end)
            scores = self._with_units(self._without_units(cell, end))
            opened = scores[opening.symbol] + opening.weight
            np.maximum.at(self._row[end - begin], opening.target, opened)
            if end - begin <= self._width:
                self._spans[end, end - begin - 1] = scores

    def _splits(self, end: int, states: Ints, columns: Ints) -> Floats:
        """The scores of states followed by symbols, for each width of those symbols from 1 up."""
        size = end - self._begin
        widths = min(size - 1, self._width)
        scores: Floats = self._row[size - widths : size].take(states, axis=1)[::-1]
        scores += self._spans[end, :widths].take(columns, axis=1)
        return scores

    def _arriving(self, end: int) -> Floats:
        """Each state's score after two or more items."""
        cell, arcs = np.full(self._rules.states, -math.inf), self._onward
        best = self._splits(end, arcs.source, arcs.symbol).max(axis=0, initial=-math.inf)
        np.maximum.at(cell, arcs.target, best + arcs.weight)
        return cell

    def _without_units(self, cell: Floats, end: int) -> Floats:
        scores, arcs = np.full(len(self._symbols) + 1, -math.inf), self._rules.closing
        if end - self._begin == 1:
            scores[: self._categories] = self._as_new[self._tokens[self._begin]]
            scores[self._columns[self._begin]] = 0
        else:
            np.maximum.at(scores, arcs.target, cell[arcs.source] + arcs.weight)
        return scores

    def _with_units(self, scores: Floats) -> Floats:
        np.maximum.at(scores, self._units.target, scores[self._units.source] + self._units.weight)
        scores[-1] = (scores[:-1] + self._as_any).max()
        return scores

    def _scores(self, end: int) -> Floats:
        return self._with_units(self._without_units(self._arriving(end), end))

    def _trace(self, part: _Part) -> list[_Part]:
        """Give a category's node its rule. Returns the categories below it, the first last."""
        node, column, begin, end = part
        if begin != self._begin:
            self._fill(begin, end)
        scores = self._without_units(cell := self._arriving(end), end)
        if (chain := _best(self._units, column, scores))[0] >= scores[column]:
            lower, upper = self._symbols[chain[1]], self._symbols[column]
            for rule in reversed(self._rules.tables.unit_chain(lower, upper)):
                node.rule, node.reversed_children = rule, [Node()]
                node, column = node.reversed_children[0], chain[1]
        if end - begin > 1:
            _, state = _best(self._rules.closing, column, cell)
            return self._parts(_Part(node, column, begin, end), state)
        if column != self._columns[begin]:
            self._give_rule(node, column, [_Part(Node(), self._columns[begin], begin, end)])
        return []

    def _parts(self, whole: _Part, state: int, may_be_unit: bool = False) -> list[_Part]:
        """Follow the arcs back from the state where a phrase's rule ends."""
        parts, end, onward, opening = list[_Part](), whole.end, self._onward, self._opening
        while end > whole.begin:
            into, scores = np.flatnonzero(onward.target == state), self._scores(end)
            splits = self._splits(end, onward.source[into], onward.symbol[into])
            splits += onward.weight[into]
            opened, column = _best(opening, state, scores)
            begin = whole.begin
            if splits.max(initial=-math.inf) > (opened if parts or may_be_unit else -math.inf):
                width, arc = divmod(int(splits.argmax()), len(into))
                state, column = onward.source[into[arc]], onward.symbol[into[arc]]
                begin, scores = end - width - 1, self._spans[end, width]
            if column == len(self._symbols):
                column = int((scores[:-1] + self._as_any).argmax())
            parts.append(_Part(Node(), column, begin, end))
            end = begin
        self._give_rule(whole.node, whole.column, parts)
        return [part for part in parts if part.column < self._categories]

    def _give_rule(self, node: Node, column: int, reversed_parts: list[_Part]) -> None:
        tables, parts = self._rules.tables, reversed_parts[::-1]
        left, right = self._symbols[column], tuple(self._symbols[part.column] for part in parts)
        items = tuple(
            self._tokens[part.begin] if symbol < tables.top else tables.symbols[symbol]
            for part, symbol in zip(parts, right, strict=True)
        )
        node.reversed_children = [part.node for part in reversed_parts]
        node.rule = self._rules.known.get((left, right)) or guessed(tables, left, items)


def guessed(tables: Tables, left: int, items: Right) -> Plain:
    """A rule that the grammar lacks, and so has the count 0."""
    category = tables.symbols[left]
    assert isinstance(category, Category)
    rule = Rule(category, items, 0, 0.0)
    return Plain(left, (), Variant(rule, (True,) * len(items), items, 0.0, -math.inf))


def _best(arcs: Arcs, target: int, scores: Floats) -> tuple[float, int]:
    """The best score with which an arc reaches a target, and that arc's source."""
    into = np.flatnonzero(arcs.target == target)
    if not into.size:
        return -math.inf, -1
    arriving = scores[arcs.source[into]] + arcs.weight[into]
    return arriving.max(), int(arcs.source[into[arriving.argmax()]])
