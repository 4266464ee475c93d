"""An average of merged and re-estimated models, token by token."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, sums
from mmerge_graph.base.text import counted
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.scoring.backoff import BackedOff
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed

Part = BackedOff | Smoothed


class Context(NamedTuple):
    beliefs: list[Any]
    previous: Floats  # each part's log probability for the last token, or 0 if it is unknown
    token: int


class Mixture(Predictor):
    """What `language_model` returns.

    A part that predicted the last token well is likely to be on the right track. So its weight is
    multiplied by its probability for that token, to the power of `persistence`. Some parts do best
    after rare tokens, so it is also multiplied by that token's frequency to the part's `leaning`.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        weights: Floats,
        persistence: float,
        leanings: Floats | None = None,
    ) -> None:
        self.parts, self.weights, self.persistence = tuple(parts), weights, persistence
        self.leanings = np.zeros(len(parts)) if leanings is None else leanings
        self._describe(counts_of(parts[0]))
        self._log_frequencies = log_frequencies(counts_of(parts[0]))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has no leanings."""
        given = state["parts"], state["weights"], state["persistence"], state.get("leanings")
        Mixture.__init__(self, *given)

    def __repr__(self) -> str:
        return f"<Predictor that averages {counted(len(self.parts), 'merged model')}>"

    @property
    def parameters(self) -> int:
        """The number of counts that it keeps. Those of coarser levels follow from them."""
        return sum(count_parameters(counts_of(part)) for part in self.parts)

    def log_probabilities(self, stream: Ints) -> Floats:
        scores = np.array([part.log_probabilities(stream) for part in self.parts])
        shares = self._shares(previous_scores(scores, stream, self.vocabulary), np.roll(stream, 1))
        mixed: Floats = np.log(np.sum(shares * np.exp(scores), axis=0))
        return mixed

    def begin(self) -> Context:
        beliefs = [part.begin() for part in self.parts]
        return Context(beliefs, np.zeros(len(self.parts)), len(self.vocabulary))

    def advance(self, context: Context, token: int) -> Context:
        pairs = zip(self.parts, context.beliefs, strict=True)
        beliefs, probabilities = zip(*(part.read(at, token) for part, at in pairs), strict=True)
        return Context(list(beliefs), np.log(probabilities) * (token < len(self.vocabulary)), token)

    def distribution(self, context: Context) -> Floats:
        beliefs, previous, token = context
        each = [part.distribution(at) for part, at in zip(self.parts, beliefs, strict=True)]
        mixed: Floats = np.sum(self._shares(previous[:, None], np.array([token])) * each, axis=0)
        return mixed

    def _shares(self, previous: Floats, before: Ints) -> Floats:
        by_frequency = np.outer(self.leanings, self._log_frequencies[before])
        return shares_of(self.weights, self.persistence * previous + by_frequency)


def counts_of(part: Part) -> Counts:
    """The counts of a part's finest level."""
    return part.levels.counts if isinstance(part, BackedOff) else part.counts


def count_parameters(counts: Counts) -> int:
    """The number of counts that a graph keeps: one an edge, and one an output."""
    return len(counts.transitions.values) + len(counts.outputs.values)


def log_frequencies(counts: Counts) -> Floats:
    """The log frequency of each token, the end mark and the unknown token, less its mean."""
    frequencies = np.append(sums(*counts.outputs[1:]), [counts.visits[BOUNDARY], 0])
    logs: Floats = np.log1p(frequencies)
    return logs - float(np.average(logs, weights=frequencies))


def previous_scores(scores: Floats, stream: Ints, vocabulary: Sequence[str]) -> Floats:
    """Each part's score at the position before; 0 at a start, and after an unknown token."""
    return np.roll(scores * (stream < len(vocabulary)), 1, axis=1)


def shares_of(weights: Floats, logits: Floats) -> Floats:
    """Each part's share of the average at each position, given the logs of its weight's factors."""
    shares: Floats = weights[:, None] * np.exp(logits - logits.max(axis=0))
    shares /= shares.sum(axis=0)
    return shares
