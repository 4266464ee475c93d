"""A graph as a predictor, taken as it is."""

import math
import random
from collections.abc import Mapping
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START, UNKNOWN, Symbol
from mmerge_graph.base.text import show_token
from mmerge_graph.model.graph import MarkovModel, State, reading_of
from mmerge_graph.model.paths import Column, Trellis, log_sum
from mmerge_graph.scoring.predictor import Predictor

Outcome = TypeVar("Outcome")

_SUGGESTIONS = 5


class Unsmoothed(Predictor):
    """Gives probability 0 to everything outside the graph's language."""

    def __init__(self, model: MarkovModel) -> None:
        self._model = model
        self._trellis = Trellis(model)
        self.vocabulary = tuple(sorted(self._trellis.emitters))
        self.reading = reading_of(model)
        self._symbols: list[str | Symbol] = [*self.vocabulary, END, UNKNOWN]
        self._drawn: dict[State, tuple[_Lottery[State], _Lottery[str]]] = {}

    def log_probabilities(self, stream: Ints) -> Floats:
        scores = []
        column = self.begin()
        for token in stream.tolist():
            column = self.advance(column, token)
            total = log_sum(list(column.values()))
            scores.append(total)
            if self._symbols[token] is END:
                column = self.begin()
            else:
                column = {state: score - total for state, score in column.items()}
        return np.array(scores)

    def begin(self) -> Column:
        return {START: 0.0}

    def advance(self, context: Column, token: int) -> Column:
        return self._trellis.forward(context, self._symbols[token])

    def after(self, tokens: list[str]) -> Column:
        context = self.begin()
        for place, token in enumerate(tokens, 1):
            before, context = context, self._trellis.forward(context, token)
            if not context:
                raise MergeError(
                    f"The prefix is outside the model's language from token {place:,}, "
                    f"'{show_token(token)}'. {self._cure(before)}"
                )
        return context

    def _cure(self, context: Column) -> str:
        """What a prefix could have next, the likeliest first."""
        chances = self.distribution(context)[: len(self.vocabulary)]
        allowed = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)].tolist()
        if not allowed:
            return "Leave out that token and the rest: a sequence must end there."
        shown = [f"'{show_token(self.vocabulary[token])}'" for token in allowed[:_SUGGESTIONS]]
        more = f" and {len(allowed) - len(shown):,} more" * (len(allowed) > len(shown))
        return f"End it before that token, or use one that fits there: {', '.join(shown)}{more}."

    def distribution(self, context: Column) -> Floats:
        arriving: Column = {}
        for source, share in _shares(context).items():
            for target, edge in self._model.succ[source].items():
                arriving[target] = arriving.get(target, 0) + share * edge["weight"]
        result = np.zeros(len(self._symbols))
        result[len(self.vocabulary)] = arriving.get(END, 0)
        for state, share in arriving.items():
            for token, probability in self._model.nodes[state]["outputs"].items():
                result[self.index[token]] += share * probability
        return result

    def draw(self, context: Column, chance: random.Random, limit: int) -> list[str]:
        """A walk, from a state that is drawn by its probability given the tokens so far."""
        shares = _shares(context)
        state = next(iter(shares)) if len(shares) == 1 else _Lottery(shares).draw(chance)
        tokens: list[str] = []
        while len(tokens) < limit:
            state = self._lotteries(state)[0].draw(chance)
            if state is END:
                break
            tokens.append(self._lotteries(state)[1].draw(chance))
        return tokens

    def _lotteries(self, state: State) -> tuple["_Lottery[State]", "_Lottery[str]"]:
        """For a state's next state, and for its output."""
        if state not in self._drawn:
            weights = {target: edge["weight"] for target, edge in self._model.succ[state].items()}
            self._drawn[state] = _Lottery(weights), _Lottery(self._model.nodes[state]["outputs"])
        return self._drawn[state]


class _Lottery(Generic[Outcome]):
    """Outcomes made ready for many draws: a class may have thousands."""

    def __init__(self, weights: Mapping[Outcome, float]) -> None:
        self._outcomes, self._bounds = list(weights), list(accumulate(weights.values()))

    def draw(self, chance: random.Random) -> Outcome:
        return chance.choices(self._outcomes, cum_weights=self._bounds)[0]


def _shares(context: Column) -> dict[State, float]:
    """The probability of being in each state."""
    total = log_sum(list(context.values()))
    return {state: math.exp(score - total) for state, score in context.items()}
