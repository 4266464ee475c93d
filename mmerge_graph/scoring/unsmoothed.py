"""Predictors that keep to a language."""

import math
import random
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, Generic, TypeVar

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START, UNKNOWN, Symbol
from mmerge_graph.base.text import show_token
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.language.dates import has_real_dates, orders_in
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel, State, is_censored, reading_of
from mmerge_graph.model.paths import Column, Trellis, log_sum
from mmerge_graph.scoring.predictor import EXPECTED, Predictor, ranked

Outcome = TypeVar("Outcome")


class Exact(Predictor):
    """Gives probability 0 to everything outside a language."""

    @abstractmethod
    def is_alive(self, context: Any) -> bool:
        """Whether some sequence of the language begins with the tokens so far."""

    def after(self, tokens: list[str]) -> Any:
        context = self.begin()
        for place, token in enumerate(encode([tokens], self.index)[:-1].tolist()):
            before, context = context, self.advance(context, token)
            if not self.is_alive(context):
                raise OutsideError(
                    f"The prefix is outside the model's language from token {place + 1:,}, "
                    f"'{show_token(tokens[place])}'. {self._cure(before)}"
                )
        return context

    def _cure(self, context: Any) -> str:
        """What a prefix could have next, the likeliest first."""
        probabilities = self.distribution(context)[: len(self.vocabulary)]
        if not (allowed := np.count_nonzero(probabilities)):
            return "Leave out that token and the rest: a sequence must end there."
        shown = [f"'{show_token(self.vocabulary[at])}'" for at in ranked(probabilities, EXPECTED)]
        more = f" and {allowed - len(shown):,} more" * int(allowed > len(shown))
        return f"End it before that token, or use one that fits there: {', '.join(shown)}{more}."


class OutsideError(MergeError):
    """A prefix begins no sequence of the language."""


class Unsmoothed(Exact):
    """A graph, taken as it is."""

    def __init__(self, model: MarkovModel) -> None:
        self._model = model
        self._trellis = Trellis(model)
        self.vocabulary = tuple(sorted(self._trellis.emitters))
        self.reading = reading_of(model)
        if is_censored(model):
            self._describe(Counts.from_model(model))
        self._symbols: list[str | Symbol] = [*self.vocabulary, END, UNKNOWN]
        self._drawn: dict[State, tuple[Lottery[State], Lottery[str]]] = {}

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

    def is_alive(self, context: Column) -> bool:
        return bool(context)

    def distribution(self, context: Column) -> Floats:
        arriving: Column = {}
        result = np.zeros(len(self._symbols))
        for source, share in _shares(context).items():
            if not self._model.succ[source]:  # Every sequence that came here was cut off.
                result[-1] += share
            for target, edge in self._model.succ[source].items():
                arriving[target] = arriving.get(target, 0) + share * edge["weight"]
        result[len(self.vocabulary)] = arriving.get(END, 0)
        for state, share in arriving.items():
            for token, probability in self._model.nodes[state]["outputs"].items():
                result[self.index[token]] += share * probability
        return result

    def draw(self, context: Column, rng: random.Random, limit: int) -> list[str]:
        """A walk, from a state that is drawn by its probability given the tokens so far."""
        shares = _shares(context)
        state = next(iter(shares)) if len(shares) == 1 else Lottery(shares).draw(rng)
        tokens: list[str] = []
        while len(tokens) < limit and self._model.succ[state]:
            state = self._lotteries(state)[0].draw(rng)
            if state is END:
                break
            tokens.append(self._lotteries(state)[1].draw(rng))
        return tokens

    def is_possible(self, tokens: Sequence[str]) -> bool:
        return has_real_dates(orders_in(self._model), tokens)

    def _lotteries(self, state: State) -> tuple["Lottery[State]", "Lottery[str]"]:
        """For a state's next state, and for its output."""
        if state not in self._drawn:
            weights = {target: edge["weight"] for target, edge in self._model.succ[state].items()}
            self._drawn[state] = Lottery(weights), Lottery(self._model.nodes[state]["outputs"])
        return self._drawn[state]


class Lottery(Generic[Outcome]):
    """Outcomes made ready for many draws: a class may have thousands."""

    def __init__(self, weights: Mapping[Outcome, float]) -> None:
        self._outcomes, self._bounds = list(weights), list(accumulate(weights.values()))

    @classmethod
    def of_logs(cls, logs: Mapping[Outcome, float]) -> "Lottery[Outcome]":
        """From the logarithms of the weights."""
        top = max(logs.values())
        return cls({outcome: math.exp(score - top) for outcome, score in logs.items()})

    def draw(self, rng: random.Random) -> Outcome:
        return rng.choices(self._outcomes, cum_weights=self._bounds)[0]


def _shares(context: Column) -> dict[State, float]:
    """The probability of being in each state."""
    total = log_sum(list(context.values()))
    return {state: math.exp(score - total) for state, score in context.items()}
