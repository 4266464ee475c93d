"""Giving each token its state."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel, State
from mmerge_graph.model.names import state_numbers
from mmerge_graph.model.paths import Column, Move, Trellis
from mmerge_graph.scoring.smoothing import Smoothed


class Tagger:
    """A model made ready to tag many sequences."""

    def __init__(self, model: MarkovModel) -> None:
        self._model = model
        self.trellis = Trellis(model)

    def states(self, tokens: Sequence[str], censored: bool = False) -> Sequence[int | None]:
        if not self.trellis.emitters:
            return [None] * len(tokens)
        path = self.trellis.best_path(tokens, censored)
        return (path if path.fails_at is None else self.smoothed.best_path(tokens, censored)).states

    @cached_property
    def smoothed(self) -> Trellis:
        return _SmoothedTrellis(self._model)


class _SmoothedTrellis(Trellis):
    """The same states, with the moves of the smoothed graph."""

    def __init__(self, model: MarkovModel) -> None:
        super().__init__(model)
        smoothed = Smoothed(Counts.from_model(model), "kneser-ney")
        self._tables, self._index, numbers = smoothed.tables, smoothed.index, state_numbers(model)
        self._states: list[State] = [END, *sorted(numbers, key=numbers.__getitem__)]
        self._rows = {state: row for row, state in enumerate(self._states)} | {START: BOUNDARY}

    def _moves(self, column: Column, token: str | Symbol) -> Iterator[Move]:
        """The graph's own edges, and a way to every state from the best source to back off from."""
        edges, backoff, fallback, _ = self._tables
        emitters = self._emitters(token)
        backed_off = {s: score + math.log(backoff[self._rows[s]]) for s, score in column.items()}
        best = max(backed_off, key=backed_off.__getitem__)
        for row, emitted in emitters.items():
            yield best, self._states[row], backed_off[best] + math.log(fallback[row] * emitted)
        for source, score in column.items():
            for row, kept in edges.row(self._rows[source]).items():
                if row in emitters:
                    move = kept + backoff[self._rows[source]] * fallback[row]
                    yield source, self._states[row], score + math.log(move * emitters[row])

    def _emitters(self, token: str | Symbol) -> dict[int, float]:
        """The rows that may emit a token. Every state may emit an unknown one, if none is apt."""
        if token is END:
            return {BOUNDARY: 1.0}
        found = self._tables.emitters.row(self._index.get(str(token), len(self._index) + 1))
        found.pop(len(self._states), None)  # the state that smoothing adds
        return found or dict.fromkeys(range(1, len(self._states)), 1.0)
