"""Scoring several models on the same tokens."""

import numpy as np
from scipy import special

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.model.starts import is_event
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.statistics.design import Design


class Scored:
    """A corpus, less its cut-off ends and the tokens that a training corpus lacks.

    Attributes
    ----------
    lengths
        The number of scored tokens and ends in each unit of its `design`.
    unknown
        The number of tokens that are left out, even if a model's class has them.
    """

    def __init__(self, corpus: Corpus, train: Corpus) -> None:
        self.design = Design.of(corpus)
        rows, end = self.design.rows, len(train.vocabulary)
        stream = rows.encoded(index_of(train.vocabulary))
        self._is_scored = (stream <= end) & is_event(rows)
        self._starts = np.flatnonzero(np.roll(stream, 1) == end)
        self.lengths = self._totals(np.ones(len(stream)))
        self.unknown = int(self.design.weights[stream > end].sum())

    def log_probabilities(self, predictor: Predictor) -> Floats:
        """Each unit's natural log probability."""
        return self._totals(predictor.log_probabilities(self.design.rows.encoded(predictor.index)))

    def perplexity(self, predictor: Predictor) -> float:
        return perplexity(self.log_probabilities(predictor), self.lengths, self.design.unit_copies)

    def _totals(self, values: Floats) -> Floats:
        each = np.add.reduceat(np.where(self._is_scored, values, 0.0), self._starts)
        return np.asarray(self.design.pooled(each))


def perplexity(log_probabilities: Floats, lengths: Floats, copies: Ints) -> float:
    return float(np.exp(-(log_probabilities @ copies) / (lengths @ copies)))


def paired_interval(
    own: Floats, other: Floats, lengths: Floats, copies: Ints
) -> tuple[float, float]:
    """Student's 95% interval for one perplexity less another, by the delta method.

    The arguments are each unit's two log probabilities, its scored tokens, and its copies.
    """
    units, values = copies.sum(), [perplexity(one, lengths, copies) for one in (own, other)]
    first, second = (
        value * (scores + np.log(value) * lengths) / (lengths @ copies)
        for value, scores in zip(values, (own, other), strict=True)
    )
    error = np.sqrt((first - second) ** 2 @ copies * units / (units - 1))
    reach = float(special.stdtrit(units - 1, 0.975) * error)
    return values[0] - values[1] - reach, values[0] - values[1] + reach
