"""What a grammar keeps in reserve for rules that it lacks.

A new phrase is drawn from a bigram model of its category's own rules, which is Markovization
(Collins, 1997), with Witten and Bell's smoothing. Known and new phrases together make a weighted
automaton over tokens and categories. A new word is likely in a class whose words are many and
rare, and are spelled like it.
"""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.grammars.rules import Item
from mmerge_graph.grammars.tables import Tables

# In the bigram models: a rule's beginning or end; and an item that its category never had.
_EDGE, ANY = -1, -2
# A trait of spelling that this many words share counts as much as the traits before it.
_TRAIT_PRIOR = 5

# How often each right side of a category is used.
_Uses = dict[tuple[int, ...], float]


class Arcs(NamedTuple):
    """Arcs that read a symbol, each with its log weight."""

    source: Ints
    symbol: Ints
    target: Ints
    weight: Floats

    @classmethod
    def of(cls, rows: Sequence[tuple[int, int, int, float]]) -> "Arcs":
        table = np.array(rows, float).reshape(-1, 4)
        return cls(*table[:, :3].T.astype(np.int64), table[:, 3])  # type: ignore[call-arg]

    def reading(self, columns: Ints) -> "Arcs":
        """Those whose symbol has a column, with that column in its place."""
        kept = columns[self.symbol] >= 0
        symbol = columns[self.symbol[kept]]
        return Arcs(self.source[kept], symbol, self.target[kept], self.weight[kept])


class NewWords:
    """How likely each category is to take a word that it does not have.

    A word that was seen once is a sign of new ones, as Good and Turing have it. One that was seen
    c times counts as 1/c of such a word, so that no class is quite closed.
    """

    def __init__(self, tables: Tables, uses: dict[int, _Uses]) -> None:
        size, self._seen = len(tables.symbols) - tables.top, defaultdict[Item, float](float)
        self._by_trait: dict[tuple[str, ...], Floats] = defaultdict(lambda: np.zeros(size))
        rare, totals = np.zeros(size), np.ones(size)
        for left, own in uses.items():
            totals[left - tables.top] = sum(own.values())
            for right, count in own.items():
                for symbol in right:
                    self._seen[tables.symbols[symbol]] += count
                if _is_word(right, tables):
                    rare[left - tables.top] += 1 / max(count, 1)
                    for trait in (), *_traits(tables.vocabulary[right[0]]):
                        self._by_trait[trait][left - tables.top] += 1
        self._openness = rare / (rare + totals) / (len(tables.vocabulary) + 1)
        self._shares = self._by_trait[()] / max(self._by_trait[()].sum(), 1)

    def scores(self, token: str) -> Floats:
        """Each category's log probability of the token. A frequent one seldom changes its class."""
        shares = self._shares
        for trait in _traits(token):
            if (words := self._by_trait.get(trait)) is not None:
                shares = (words + _TRAIT_PRIOR * shares) / (words.sum() + _TRAIT_PRIOR)
        likeness = shares / np.where(self._shares > 0, self._shares, 1)
        with np.errstate(divide="ignore"):
            scores: Floats = np.log(self._openness * likeness / (1 + self._seen.get(token, 0)))
        return np.minimum(scores, 0)


def _traits(token: str) -> list[tuple[str, ...]]:
    """The kind of its first sign, and then ever longer endings with it, as in Brants (2000)."""
    kind = unicodedata.category(token[:1] or " ")
    return [(kind, token[len(token) - size :]) for size in range(min(len(token), 3) + 1)]


def _is_word(right: tuple[int, ...], tables: Tables) -> bool:
    return len(right) == 1 and right[0] < tables.top


class SmoothedRules:
    """A grammar's known and new rules, as arcs.

    `opening` arcs read a rule's first item, and `onward` arcs the others. A `closing` arc ends a
    rule at its source, and `units` are chains of one-item rules. The targets of those two are
    categories, counted from 0.
    """

    def __init__(self, tables: Tables, start: Item) -> None:
        self.tables, self.start = tables, tables.number[start] - tables.top
        self.known = {rule[:2]: rule for rule in sorted(tables.rules, key=lambda r: r.source.best)}
        self._states: dict[Hashable, int] = {}
        self._rows: dict[str, list[tuple[int, int, int, float]]] = defaultdict(list)
        uses: dict[int, _Uses] = defaultdict(lambda: defaultdict(float))
        for left, right, (rule, _, _, probability, _) in tables.rules:
            if left != tables.top:
                uses[left][right] += rule.count / rule.probability * probability
        self.new_words = NewWords(tables, uses)
        phrases = {
            left: {right: count for right, count in own.items() if not _is_word(right, tables)}
            for left, own in uses.items()
        }
        # How often each symbol is an item of a phrase. The last two places are for the marks.
        self._shares = np.full(len(tables.symbols) + 2, 1 / len(tables.symbols))
        for own in phrases.values():
            for right, count in own.items():
                np.add.at(self._shares, [*right, _EDGE], count)
        self._shares /= self._shares.sum()
        self.as_any = np.log(self._shares[:ANY])
        self.as_any[tables.top] = -math.inf
        for left, own in phrases.items():
            if own:
                self._add_phrases(left, own, sum(uses[left].values()))
        if not phrases.get(tables.number[start]):
            self._add_phrases(tables.number[start], {}, 1)
        for lower, uppers in enumerate(tables.maximising.above):
            chains = [(upper - tables.top, w) for upper, w in uppers.items() if upper != lower]
            self._rows["units"] += [(0, lower, *chain) for chain in chains]
        self.opening, self.onward, self.closing, self.units = (
            Arcs.of(self._rows[kind]) for kind in ("opening", "onward", "closing", "units")
        )
        self.states = len(self._states)

    def _add_phrases(self, left: int, phrases: _Uses, uses: float) -> None:
        kinds = max(len(phrases), 1)
        following: dict[int, Counter[int]] = defaultdict(Counter)
        for right, count in phrases.items():
            for before, after in pairwise([_EDGE, *right, _EDGE]):
                following[before][after] += count  # type: ignore[assignment]
            if len(right) > 1:
                for size, symbol in enumerate(right):
                    if (left, right[: size + 1]) not in self._states:
                        self._add(left, right[:size], symbol, right[: size + 1], 1)
                self._add(left, right, _EDGE, (), count / (uses + kinds))
        items = Counter[int]()
        for own in following.values():
            items.update(own)
        unigram, spare = _interpolated(items, self._shares)
        unigram.setdefault(_EDGE, self._shares[_EDGE])
        unigram[ANY] = spare
        bigrams = {item: _interpolated(own, unigram) for item, own in following.items()}
        # A state is the item before. In the state ANY, the model has backed off from it.
        new = kinds / (uses + kinds)
        first, backoff = bigrams.pop(_EDGE, ({}, 1.0))
        contexts: list[tuple[Hashable, dict[int, float], float]] = [
            ((), first, new),
            ((), {item: p for item, p in unigram.items() if item != _EDGE}, new * backoff),
            (ANY, unigram, 1),
            *((item, own, 1) for item, (own, _) in bigrams.items()),
        ]
        for context, probabilities, scale in contexts:
            for item, probability in probabilities.items():
                self._add(left, context, item, item, scale * probability)
                if item in bigrams:
                    self._add(left, context, item, ANY, scale * probability * bigrams[item][1])

    def _add(self, left: int, source: Hashable, symbol: int, target: Hashable, p: float) -> None:
        def state(key: Hashable) -> int:
            return self._states.setdefault((left, key), len(self._states))

        weight = math.log(max(p, 1e-300))
        if symbol == _EDGE:
            self._rows["closing"].append((state(source), 0, left - self.tables.top, weight))
        else:
            kind = "opening" if source == () else "onward"
            self._rows[kind].append((state(source), symbol, state(target), weight))


def _interpolated(counts: Counter[int], lower: Any) -> tuple[dict[int, float], float]:
    """Witten and Bell's probabilities of what was counted, and the weight of the `lower` model."""
    total = counts.total() + len(counts)
    spare = len(counts) / total if counts else 1.0
    return {item: count / total + spare * lower[item] for item, count in counts.items()}, spare
