"""Perplexity, and the paper's log perplexity."""

import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Ints, Mask
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import CorpusLike, read_held_out
from mmerge_graph.model.graph import ModelLike
from mmerge_graph.model.starts import position_weights
from mmerge_graph.scoring.prediction import as_predictor
from mmerge_graph.scoring.predictor import Predictor, Scorable


@dataclass(frozen=True)
class Evaluation:
    """How well a model predicts a corpus. Lower perplexities are better.

    Attributes
    ----------
    perplexity
        Over all tokens and sequence ends. A cut-off is no end.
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
    model: ModelLike | Scorable, corpus: CorpusLike, *, smoothing: str | None = "kneser-ney"
) -> Evaluation:
    """Score a corpus: its perplexity and its log probability.

    Parameters
    ----------
    model
        A graph, history, grammar or predictor.
    corpus
        A corpus, a file or a list of sequences, read as the training corpus was. The end of a
        censored sequence is not scored.
    smoothing
        How `smooth` treats a graph or a grammar first: ``"kneser-ney"``, ``"additive"``, or None.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> model = mm.ngram_model(["a b", "a c"], 2)
    >>> round(mm.evaluate(model, ["a b"], smoothing=None).perplexity, 2)
    1.26
    >>> mm.evaluate(model, ["a b", "a z"]).unknown
    1
    """
    predictor = as_predictor(model, smoothing)
    result = evaluate_corpus(predictor, read_held_out(corpus, predictor.reading, predictor.index))
    if result.tokens and result.unknown == result.tokens:
        log.warning(
            "The model knows none of these tokens, so only sequence ends tell anything. "
            "Check that this is the right corpus, in the training corpus's format."
        )
    return result


def evaluate_corpus(predictor: Predictor, corpus: Corpus) -> Evaluation:
    """Score a corpus that has been read."""
    rows, repeats = corpus.rows
    return evaluate_stream(predictor, rows.encoded(predictor.index), repeats, rows.is_censored)


def evaluate_stream(
    predictor: Predictor, stream: Ints, copies: Ints | None = None, censored: Mask | bool = False
) -> Evaluation:
    """Score a corpus in the predictor's ids, given each sequence's copies and censoring."""
    end = len(predictor.vocabulary)
    weights = np.ones_like(stream) if copies is None else position_weights(stream, end, copies)
    sequences, tokens = int(weights[stream == end].sum()), int(weights[stream != end].sum())
    is_event = predictor.events(stream, censored)
    scores = (predictor.log_probabilities(stream) * weights)[is_event]
    weights, is_known = weights[is_event], stream[is_event] <= end
    positions, known = int(weights.sum()), int(weights[is_known].sum())
    total = float(scores.sum())
    return Evaluation(
        perplexity=math.exp(-total / max(positions, 1)),
        perplexity_known=math.exp(-float(scores[is_known].sum()) / known) if known else math.inf,
        log_perplexity=log_perplexity(total, tokens),
        log_probability=total,
        sequences=sequences,
        tokens=tokens,
        unknown=positions - known,
    )


def log_perplexity(log_probability: float, tokens: int) -> float:
    """The paper's measure, from a natural log probability."""
    return abs(log_probability) / math.log(10) / max(tokens, 1)
