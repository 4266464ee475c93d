"""A graph as a predictor, taken as it is."""

import math
import random

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START, UNKNOWN, Symbol
from mmerge_graph.model.graph import MarkovModel, State, reading_of
from mmerge_graph.model.paths import Column, Trellis, log_sum
from mmerge_graph.scoring.predictor import Predictor


class Unsmoothed(Predictor):
    """Gives probability 0 to everything outside the graph's language."""

    def __init__(self, model: MarkovModel) -> None:
        self._model = model
        self._trellis = Trellis(model)
        self.vocabulary = tuple(sorted(self._trellis.emitters))
        self.reading = reading_of(model)
        self._symbols: list[str | Symbol] = [*self.vocabulary, END, UNKNOWN]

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

    def distribution(self, context: Column) -> Floats:
        if not context:
            raise MergeError(
                "This prefix is outside the model's language. "
                "To predict after any prefix, use mm.smooth(model)."
            )
        total = log_sum(list(context.values()))
        arriving: Column = {}
        for source, score in context.items():
            for target, edge in self._model.succ[source].items():
                arriving[target] = arriving.get(target, 0) + math.exp(score - total - edge["cost"])
        result = np.zeros(len(self._symbols))
        result[len(self.vocabulary)] = arriving.get(END, 0)
        for state, share in arriving.items():
            for token, probability in self._model.nodes[state]["outputs"].items():
                result[self.index[token]] += share * probability
        return result

    def draw(self, chance: random.Random, limit: int) -> list[str]:
        tokens: list[str] = []
        state: State = START
        while len(tokens) < limit:
            edges = self._model.succ[state]
            (state,) = chance.choices(list(edges), [edge["weight"] for edge in edges.values()])
            if state is END:
                break
            outputs = self._model.nodes[state]["outputs"]
            tokens += chance.choices(list(outputs), list(outputs.values()))
        return tokens
