"""Merged models beside n-gram models, on the same vocabulary and the same scored tokens."""

from collections import Counter

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.progress import task
from mmerge_graph.base.text import counted, printable
from mmerge_graph.comparison.entrants import (
    Entrant,
    Models,
    best_plain_history,
    entrant,
    given_entrants,
    ngram_entrant,
)
from mmerge_graph.comparison.result import Comparison, Point, Row
from mmerge_graph.comparison.topology import accepted_share, relation, topology
from mmerge_graph.corpus.corpus import Corpus, encode, index_of
from mmerge_graph.corpus.held_out import check_has_tokens, read_unseen
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.ensemble.language_model import language_model
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.scoring.evaluation import evaluate_stream
from mmerge_graph.scoring.mixture import count_parameters
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed

HIGHEST_ORDER = 12
_RESAMPLES = 2_000
_FEWEST_TO_RESAMPLE = 10
_CURVE_POINTS = 16


def compare(
    train: CorpusLike,
    test: CorpusLike,
    *,
    dev: CorpusLike | None = None,
    models: Models | None = None,
    order: int = 3,
) -> Comparison:
    """Set merged models beside Kneser-Ney n-gram models. Nothing is chosen on `test`.

    Parameters
    ----------
    train, test
        The corpus that every model learns from, and the one that scores them.
    dev
        Held-out data for choosing sizes and weights. Without it, part of `train` is used.
    models
        Graphs, histories or predictors of `train`, in a list or by name. By default, the single
        merged graph that predicts held-out data best, and `language_model`.
    order
        The n-gram models go up to this order, and the highest is the baseline.

    Examples
    --------
    >>> train = ["a b", "a c", "a b a c"]
    >>> small = mm.merge(train, states=2).model
    >>> comparison = mm.compare(train, ["a c a b", "a b"], models={"small": small})
    >>> [(row.name, row.states, row.accepted) for row in comparison.rows]
    [('unigram', 1, 1.0), ('bigram', 3, 0.5), ('trigram', 4, 0.5), ('small', 2, 1.0)]
    """
    check_whole("The order", order, 1)
    if order > HIGHEST_ORDER:
        raise MergeError(f"Compare goes up to order {HIGHEST_ORDER}: choose a lower order.")
    entrants = [] if models is None else given_entrants(models)
    training = _read_training(train, entrants)
    testing = read_unseen(test, training, "test")
    tuning = None if dev is None else read_unseen(dev, training, "dev")
    if models is None:
        entrants = [
            entrant("merged graph", best_plain_history(training, tuning)),
            entrant("language model", language_model(training, dev=tuning)),
        ]
    ngrams = [ngram_entrant(training, n) for n in range(1, order + 1)]
    _check_names(ngrams + entrants)

    trial = _Trial(training, testing, ngrams[-1])
    rows = []
    with task("Comparing", len(ngrams) + len(entrants)) as advance:
        for model in ngrams + entrants:
            rows.append(trial.row(model))
            advance(1)
    relations = (relation(model.name, model.graph, training) for model in entrants if model.graph)
    return Comparison(
        rows=tuple(rows),
        baseline=ngrams[-1].name,
        relation=next(relations, None),
        curve=tuple(point for model in entrants for point in trial.curve(model)),
        sequences=len(testing),
        tokens=testing.token_count,
        unknown=int(np.count_nonzero(~trial.is_known)),
    )


def paired_interval(own: Floats, other: Floats, lengths: Ints) -> tuple[float, float] | None:
    """A 95% bootstrap interval for one perplexity less another, over the same resampled sequences.

    The arguments are each sequence's two log probabilities, and its number of scored tokens.
    """
    if len(lengths) < _FEWEST_TO_RESAMPLE:
        return None
    chance = np.random.default_rng(0)
    differences = []
    for _ in range(_RESAMPLES):
        drawn = chance.integers(len(lengths), size=len(lengths))
        length = lengths[drawn].sum()
        differences.append(
            np.exp(-own[drawn].sum() / length) - np.exp(-other[drawn].sum() / length)
        )
    low, high = np.quantile(differences, [0.025, 0.975]).tolist()
    return low, high


class _Trial:
    """The corpora and the baseline that every model is measured against."""

    def __init__(self, train: Corpus, test: Corpus, baseline: Entrant) -> None:
        index = index_of(train.vocabulary)
        self._train, self._test, self._baseline = train, test, baseline
        self._stream = encode(test.sequences, index)
        self.is_known = self._stream <= len(index)
        self._starts = np.flatnonzero(np.roll(self._stream, 1) == len(index))
        self._lengths = np.add.reduceat(self.is_known.astype(np.int64), self._starts)
        self._baseline_scores = self._scores(baseline.predictor)

    def row(self, model: Entrant) -> Row:
        graph, scores = model.graph, self._scores(model.predictor)
        interval = None
        if model is not self._baseline:
            interval = paired_interval(scores, self._baseline_scores, self._lengths)
        return Row(
            name=model.name,
            kind=model.kind,
            states=len(graph.states) if graph else None,
            edges=graph.number_of_edges() if graph else None,
            parameters=model.parameters,
            train_perplexity=evaluate_stream(
                model.predictor, _encoded(self._train, model.predictor)
            ).perplexity,
            test_perplexity=self._perplexity(scores),
            difference=self._perplexity(scores) - self._perplexity(self._baseline_scores),
            interval=interval,
            accepted=accepted_share(graph, self._test) if graph else None,
            topology=topology(graph) if graph else None,
            graph=graph,
        )

    def curve(self, model: Entrant) -> list[Point]:
        if model.tree is None or not isinstance(own := model.predictor, Smoothed):
            return []
        sizes = spread_sizes(model.tree.sizes[-1], model.tree.sizes[0], _CURVE_POINTS)
        points = []
        for size in sorted({*sizes, own.counts.states}.intersection(model.tree.sizes)):
            counts = model.tree.counts(size)
            score = self._perplexity(self._scores(Smoothed(counts, own.method)))
            points.append(Point(model.name, size, count_parameters(counts), score))
        return points

    def _scores(self, predictor: Predictor) -> Floats:
        """Each test sequence's log probability, unknown tokens left out."""
        scores = predictor.log_probabilities(_encoded(self._test, predictor))
        return np.add.reduceat(np.where(self.is_known, scores, 0.0), self._starts)

    def _perplexity(self, scores: Floats) -> float:
        return float(np.exp(-scores.sum() / self._lengths.sum()))


def _encoded(corpus: Corpus, predictor: Predictor) -> Ints:
    """A model with classes knows more tokens than its corpus has, and numbers them its own way."""
    is_own = predictor.vocabulary == corpus.vocabulary
    return corpus.stream if is_own else encode(corpus.sequences, predictor.index)


def _read_training(train: CorpusLike, entrants: list[Entrant]) -> Corpus:
    """The training corpus, read as the given models read theirs, whose vocabulary it must have."""
    if entrants:
        first = entrants[0].predictor
        training = read_held_out(train, first.reading, first.index)
    else:
        training = read_corpus(train)
    check_has_tokens(training)
    for model in entrants:
        if differing := model.seen_tokens ^ set(training.vocabulary):
            raise MergeError(
                f"The vocabularies of '{printable(model.name)}' and the training corpus differ in "
                f"{counted(len(differing), 'token')}, such as '{printable(min(differing), 40)}', "
                "so perplexities cannot be compared. Give the corpus that it was trained on."
            )
    return training


def _check_names(entrants: list[Entrant]) -> None:
    ((name, uses),) = Counter(model.name for model in entrants).most_common(1)
    if uses > 1:
        raise MergeError(f"Two rows would be called '{printable(name)}': rename your model.")
