"""Giving each token its state."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel, reading_of
from mmerge_graph.model.names import state_numbers
from mmerge_graph.model.paths import Trellis
from mmerge_graph.scoring.smoothing import Smoothed


def tag(model: MarkovModel, tokens: SequenceLike) -> list[tuple[str, int | None]]:
    """Each token with its state on the Viterbi path.

    A sequence outside the model's language takes its path through the smoothed model, where an
    unknown token gets the state that fits its place. That is None only if there is no state.

    Examples
    --------
    >>> model = mm.merge(["a b", "a c", "a b a c"], states=2).model
    >>> mm.tag(model, "a c a z")
    [('a', 1), ('c', 2), ('a', 1), ('z', 2)]
    """
    tagger = Tagger(model)
    sequence = read_sequence(tokens, reading_of(model), tagger.trellis.emitters)
    return list(zip(sequence, tagger.states(sequence), strict=True))


class Tagger:
    """A model made ready to tag many sequences."""

    def __init__(self, model: MarkovModel) -> None:
        self._model = model
        self.trellis = Trellis(model)

    def states(self, tokens: Sequence[str]) -> Sequence[int | None]:
        if not self.trellis.emitters:
            return [None] * len(tokens)
        path = self.trellis.best_path(tokens)
        return path.states if path.fails_at is None else self._smoothed_path(tokens)

    @cached_property
    def _smoothed(self) -> Smoothed:
        return Smoothed(Counts.from_model(self._model), "kneser-ney")

    @cached_property
    def _labels(self) -> dict[int, int]:
        return {number: state for state, number in state_numbers(self._model).items()}

    def _smoothed_path(self, tokens: Sequence[str]) -> list[int]:
        columns = [np.array([BOUNDARY])]
        scores = np.zeros(1)
        came_from = []
        for token in encode([tokens], self._smoothed.index).tolist():
            rows, emissions = self._candidates(token)
            sources, scores = self._best_moves(columns[-1], scores, rows)
            scores += np.log(emissions)
            columns.append(rows)
            came_from.append(sources)
        path, place = [], 0
        for position in range(len(tokens), 0, -1):
            place = came_from[position][place]
            path.append(self._labels[self._smoothed.counts.numbers[columns[position][place]]])
        return path[::-1]

    def _candidates(self, token: int) -> tuple[Ints, Floats]:
        """The rows that may emit a token. Every state may emit an unknown one, if none is apt."""
        emitters, size = self._smoothed.tables.emitters, self._smoothed.counts.size
        entries = slice(emitters.offsets[token], emitters.offsets[token + 1])
        rows, emissions = emitters.columns[entries], emitters.values[entries]
        if rows[0] == size:
            return np.arange(1, size), np.ones(size - 1)
        return rows[rows < size], emissions[rows < size]

    def _best_moves(self, sources: Ints, scores: Floats, targets: Ints) -> tuple[Ints, Floats]:
        """For each target, the place of its best source, and the score on arriving."""
        edges, backoff, fallback, _ = self._smoothed.tables
        backed_off = scores + np.log(backoff[sources])
        best = np.full(len(targets), np.argmax(backed_off))
        arriving = backed_off.max() + np.log(fallback[targets])
        place_of = {row: place for place, row in enumerate(targets.tolist())}
        for place, source in enumerate(sources.tolist()):
            begin, end = edges.offsets[source : source + 2]
            for edge, target in enumerate(edges.columns[begin:end].tolist(), begin):
                if target in place_of:
                    move = edges.values[edge] + backoff[source] * fallback[target]
                    if (score := scores[place] + math.log(move)) > arriving[place_of[target]]:
                        best[place_of[target]], arriving[place_of[target]] = place, score
        return best, arriving
