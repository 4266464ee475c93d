"""An average of merged models, token by token."""

from collections.abc import Sequence

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.text import counted
from mmerge_graph.model.counts import Counts
from mmerge_graph.scoring.backoff import BackedOff, Belief
from mmerge_graph.scoring.predictor import Predictor

# Each part's belief, and its log probability for the last token, or 0 where that tells nothing.
Context = tuple[list[Belief], Floats]


class Mixture(Predictor):
    """What `language_model` returns.

    A part that predicted the last token well is likely to be on the right track. So its weight is
    multiplied by its probability for that token, to the power of `persistence`.
    """

    def __init__(self, parts: Sequence[BackedOff], weights: Floats, persistence: float) -> None:
        self.parts, self.weights, self.persistence = tuple(parts), weights, persistence
        self.vocabulary, self.reading = parts[0].vocabulary, parts[0].reading

    def __repr__(self) -> str:
        return f"<Predictor that averages {counted(len(self.parts), 'merged model')}>"

    @property
    def parameters(self) -> int:
        """The number of counts that it keeps. Those of coarser levels follow from them."""
        return sum(count_parameters(part.levels.counts) for part in self.parts)

    def log_probabilities(self, stream: Ints) -> Floats:
        scores = np.array([part.log_probabilities(stream) for part in self.parts])
        shares = shares_of(self.weights, self.persistence, records(scores, stream, self.vocabulary))
        mixed: Floats = np.log(np.sum(shares * np.exp(scores), axis=0))
        return mixed

    def begin(self) -> Context:
        return [part.begin() for part in self.parts], np.zeros(len(self.parts))

    def advance(self, context: Context, token: int) -> Context:
        pairs = zip(self.parts, context[0], strict=True)
        beliefs, probabilities = zip(*(part.read(at, token) for part, at in pairs), strict=True)
        return list(beliefs), np.log(probabilities) * (token < len(self.vocabulary))

    def distribution(self, context: Context) -> Floats:
        beliefs, record = context
        each = [part.distribution(at) for part, at in zip(self.parts, beliefs, strict=True)]
        mixed: Floats = np.sum(shares_of(self.weights, self.persistence, record[:, None]) * each, 0)
        return mixed


def count_parameters(counts: Counts) -> int:
    """The number of counts that a graph keeps: one an edge, and one an output."""
    return len(counts.transitions.values) + len(counts.outputs.values)


def records(scores: Floats, stream: Ints, vocabulary: Sequence[str]) -> Floats:
    """Each part's score at the position before; 0 at a start, and after an unknown token."""
    return np.roll(scores * (stream < len(vocabulary)), 1, axis=1)


def shares_of(weights: Floats, persistence: float, record: Floats) -> Floats:
    """Each part's share of the average, at each position."""
    shares: Floats = weights[:, None] * np.exp(persistence * (record - record.max(axis=0)))
    shares /= shares.sum(axis=0)
    return shares
