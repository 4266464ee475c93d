"""Scoring several models on the same tokens."""

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.scoring.predictor import Predictor


class Scored:
    """A corpus, less the tokens that a training corpus lacks, even if a model's class has them.

    Attributes
    ----------
    lengths
        The number of scored tokens in each sequence, its end included.
    """

    def __init__(self, corpus: Corpus, train: Corpus) -> None:
        stream, end = corpus.encoded(index_of(train.vocabulary)), len(train.vocabulary)
        self.corpus, self.is_known = corpus, stream <= end
        self._starts = np.flatnonzero(np.roll(stream, 1) == end)
        self.lengths = np.add.reduceat(self.is_known.astype(np.int64), self._starts)

    def log_probabilities(self, predictor: Predictor) -> Floats:
        """Each sequence's natural log probability."""
        scores = predictor.log_probabilities(self.corpus.encoded(predictor.index))
        return np.add.reduceat(np.where(self.is_known, scores, 0.0), self._starts)

    def perplexity(self, log_probabilities: Floats) -> float:
        return float(np.exp(-log_probabilities.sum() / self.lengths.sum()))
