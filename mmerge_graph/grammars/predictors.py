"""A grammar as a predictor of the next token: as it is, and smoothed."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import check_choice, check_positive
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.bigrams import edge_tokens, implied_bigrams, sequence_count
from mmerge_graph.grammars.chart import Column
from mmerge_graph.grammars.rules import Category, Rule
from mmerge_graph.grammars.smoothed_rules import SmoothedRules
from mmerge_graph.grammars.tables import Tables
from mmerge_graph.scoring.beliefs import Belief
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import METHODS, Smoothed
from mmerge_graph.scoring.unsmoothed import Exact, Lottery


class _HasRules(Protocol):
    """What is needed of a `Grammar`, whose module imports this one."""

    reading: Reading

    @property
    def rules(self) -> tuple[Rule, ...]: ...
    @property
    def start(self) -> Category: ...
    def _predictor(self, smoothing: str | None, pseudocount: float = 1.0) -> Predictor: ...


Source = TypeVar("Source", bound=_HasRules)


class ExactGrammar(Exact):
    """Sums over all parses, and gives probability 0 to everything outside the language."""

    def __init__(self, grammar: _HasRules) -> None:
        self._start = grammar.start
        self.tables = Tables(grammar.rules, grammar.start)
        self.vocabulary, self.reading = self.tables.vocabulary, grammar.reading

    @cached_property
    def smoothed_rules(self) -> SmoothedRules:
        return SmoothedRules(self.tables, self._start)

    def log_probabilities(self, stream: Ints) -> Floats:
        sequences = np.split(stream, np.flatnonzero(stream == self.tables.end)[:-1] + 1)
        known: dict[bytes, list[float]] = {}
        with task("Parsing", len(sequences)) as advance:
            for tokens in sequences:
                if tokens.tobytes() not in known:
                    known[tokens.tobytes()] = list(self._scores(tokens.tolist()))
                advance(1)
        return np.concatenate([known[tokens.tobytes()] for tokens in sequences])

    def _scores(self, tokens: list[int]) -> Iterator[float]:
        column = self.begin()
        for token in tokens:
            before, column = column, self.advance(column, token)
            yield column.log_probability - before.log_probability if column.items else -math.inf

    def begin(self) -> Column:
        return Column.first(self.tables, self.tables.summing)

    def advance(self, context: Column, token: int) -> Column:
        return context.read(token) if context.items else context

    def is_alive(self, context: Column) -> bool:
        return bool(context.items)

    def distribution(self, context: Column) -> Floats:
        shares = np.zeros(len(self.tables.symbols))
        for symbol, score in context.wanted().items():
            shares[symbol] = math.exp(score - context.log_probability)
        top, outcomes = self.tables.top, len(self.vocabulary) + 2
        result: Floats = shares[:outcomes] + (shares[top:] @ self._first_tokens)[:outcomes]
        return result

    @cached_property
    def _first_tokens(self) -> Any:
        return edge_tokens(self.tables, 0, range(self.tables.top), self.tables.top)

    def draw(self, context: Column, rng: random.Random, limit: int) -> list[str]:
        """Finish an open rule, then one that called it, and so on, each by its probability."""
        tables, tokens = self.tables, list[str]()
        shares = {item: context.forward(item) + tables.onward[item[0]] for item in context.items}
        (state, origin), may_end = Lottery.of_logs(shares).draw(rng), False
        while True:
            choices = {
                (symbol, to): tables.through[to] for symbol, to in tables.arcs[state].items()
            }
            if may_end and state in tables.ending:
                choices[-1, -1] = tables.summing.final[state]
            symbol, target = Lottery.of_logs(choices).draw(rng)
            if symbol == tables.end or len(tokens) >= limit:
                return tokens
            if target >= 0:
                self._expand(symbol, tokens, rng, limit)
                state = target
            else:
                state, origin = self._caller(origin, tables.left[state], rng)
            may_end = True

    def _caller(self, origin: Column, category: int, rng: random.Random) -> tuple[int, Column]:
        tables = self.tables
        shares = {
            (to, began): began.predicted[tables.left[to]] + score + tables.through[to]
            for (to, began), score, _, _ in origin.moves(category)
        }
        return Lottery.of_logs(shares).draw(rng)

    def _expand(self, symbol: int, tokens: list[str], rng: random.Random, limit: int) -> None:
        stack = [symbol]
        while stack and len(tokens) < limit:
            if (symbol := stack.pop()) < self.tables.top:
                tokens.append(self.vocabulary[symbol])
            elif len(stack) > limit:
                # No symbol is empty, so the sequence will be too long, and its odds do not matter.
                stack += self._quickest_sides[symbol][::-1]
            else:
                stack += self._reversed_sides[symbol].draw(rng)

    @cached_property
    def _reversed_sides(self) -> dict[int, Lottery[tuple[int, ...]]]:
        """A cycle of one-item rules could go on for long, so it is replaced by where it leads."""
        tables, sides = self.tables, defaultdict[int, Any](Counter)
        above = tables.summing.above
        for left, right, source in tables.rules:
            if above[left][left] <= 0:
                sides[left][right[::-1]] += source.probability
            if len(right) > 1 or right[0] < tables.top:
                for upper, weight in above[left].items():
                    if above[upper][upper] > 0:
                        sides[upper][right[::-1]] += math.exp(weight) * source.probability
        return {left: Lottery(weights) for left, weights in sides.items()}

    @cached_property
    def _quickest_sides(self) -> dict[int, tuple[int, ...]]:
        """For each category, a right side that leads to a first token in the fewest steps."""
        found: dict[int, tuple[int, ...]] = {}
        while nearer := {
            left: right
            for left, right, _ in self.tables.rules
            if left not in found and (right[0] < self.tables.top or right[0] in found)
        }:
            found |= nearer
        return found


class SmoothedGrammar(Predictor, Generic[Source]):
    """A grammar that hands a share of each prediction to the smoothed bigram graph that it implies.

    The share is Good and Turing's estimate of meeting something new: that of the tokens whose rule
    was used only once. Once a sequence has left the language, the graph goes on alone.
    """

    _instead = "learn a flat graph from the same corpus with learn, or use parse for trees"

    def __init__(self, grammar: Source, exact: ExactGrammar, method: str, pseudocount: float):
        self.grammar, self._exact = grammar, exact
        self.vocabulary, self.reading = exact.vocabulary, exact.reading
        check_choice("smoothing", method, METHODS)
        check_positive("The pseudocount", pseudocount)
        self.method, self.pseudocount = method, float(pseudocount)

    @cached_property
    def graph(self) -> Smoothed:
        """It is built on first use, since parsing does without it."""
        sequences = sequence_count(self.grammar.rules, self.grammar.start)
        counts = implied_bigrams(self._exact.tables, sequences, self.reading)
        return Smoothed(counts, self.method, self.pseudocount)

    @cached_property
    def _share(self) -> float:
        once = sum(max(len(rule.right), 1) for rule in self.grammar.rules if rule.count < 1.5)
        return (once + 1) / (once + float(self.graph.counts.visits.sum()) + 2)

    def __repr__(self) -> str:
        return f"<Predictor of a grammar, {self.method} smoothing>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self.grammar._predictor, (self.method, self.pseudocount)

    def log_probabilities(self, stream: Ints) -> Floats:
        exact, flat = self._exact.log_probabilities(stream), self.graph.log_probabilities(stream)
        mixed = np.logaddexp(exact + math.log1p(-self._share), flat + math.log(self._share))
        has_left = np.roll((exact == -math.inf) & (stream != len(self.vocabulary)), 1)
        return np.where(has_left, flat, mixed)

    def begin(self) -> tuple[Column, Belief]:
        return self._exact.begin(), self.graph.begin()

    def advance(self, context: tuple[Column, Belief], token: int) -> tuple[Column, Belief]:
        return self._exact.advance(context[0], token), self.graph.advance(context[1], token)

    def distribution(self, context: tuple[Column, Belief]) -> Floats:
        column, flat = context[0], self.graph.distribution(context[1])
        if not column.items:
            return flat
        return (1 - self._share) * self._exact.distribution(column) + self._share * flat


def without_smoothing(thing: Any) -> Any:
    """The grammar that a predictor smooths. Anything else is returned as it is."""
    return thing.grammar if isinstance(thing, SmoothedGrammar) else thing
