"""Perplexity, and the paper's log perplexity."""

import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import position_weights
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor, Scorable


@dataclass(frozen=True)
class Evaluation:
    """How well a model predicts a corpus. Lower perplexities are better.

    Attributes
    ----------
    perplexity
        Over all tokens and sequence ends.
    perplexity_known
        The same with unknown tokens left out. Compare models by this one.
    log_perplexity
        The paper's measure: minus the base-10 log probability, for each token.
    log_probability
        Of the whole corpus, in nats.
    sequences, tokens, unknown
        How many sequences, tokens and unknown tokens the corpus has.
    """

    perplexity: float
    perplexity_known: float
    log_perplexity: float
    log_probability: float
    sequences: int
    tokens: int
    unknown: int


def evaluate(
    model: MarkovModel | Scorable, corpus: CorpusLike, *, smoothing: str | None = "kneser-ney"
) -> Evaluation:
    """Score a corpus. A graph or a grammar goes through `smooth` first, unless `smoothing` is None.

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c"], 2)
    >>> round(mm.evaluate(model, ["a b"], smoothing=None).perplexity, 2)
    1.26
    >>> mm.evaluate(model, ["a b", "a z"]).unknown
    1
    """
    predictor = as_predictor(model, smoothing)
    held_out = read_held_out(corpus, predictor.reading, predictor.index)
    rows, repeats = held_out.rows
    result = evaluate_stream(predictor, rows.encoded(predictor.index), repeats)
    if result.tokens and result.unknown == result.tokens:
        log.warning(
            "The model knows none of these tokens, so only sequence ends tell anything. "
            "Check that this is the right corpus, in the training corpus's format."
        )
    return result


def evaluate_stream(predictor: Predictor, stream: Ints, copies: Ints | None = None) -> Evaluation:
    """Score a corpus in the predictor's ids, which has so many `copies` of each sequence."""
    end = len(predictor.vocabulary)
    weights = np.ones_like(stream) if copies is None else position_weights(stream, end, copies)
    scores, is_known = predictor.log_probabilities(stream) * weights, stream <= end
    positions, known = int(weights.sum()), int(weights[is_known].sum())
    sequences = int(weights[stream == end].sum())
    tokens = positions - sequences
    total = float(scores.sum())
    return Evaluation(
        perplexity=math.exp(-total / positions),
        perplexity_known=math.exp(-float(scores[is_known].sum()) / known),
        log_perplexity=log_perplexity(total, tokens),
        log_probability=total,
        sequences=sequences,
        tokens=tokens,
        unknown=positions - known,
    )


def log_perplexity(log_probability: float, tokens: int) -> float:
    """The paper's measure, from a natural log probability."""
    return abs(log_probability) / math.log(10) / max(tokens, 1)
