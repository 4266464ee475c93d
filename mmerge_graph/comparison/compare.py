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
    best_plain_runs,
    entrant,
    given_entrants,
    ngram_entrant,
)
from mmerge_graph.comparison.matching import ORDERS, smallest_matches
from mmerge_graph.comparison.result import Comparison, Match, Point, Row, match_name
from mmerge_graph.comparison.scores import Scored
from mmerge_graph.comparison.topology import accepted_share, relation, topology
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.held_out import check_has_tokens, read_unseen
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_held_out
from mmerge_graph.ensemble.language_model import language_model
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.model.counts import Counts
from mmerge_graph.scoring.mixture import count_parameters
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
        merged graph that predicts held-out data best, and `language_model`; and then the result's
        ``matches`` say how few states are as good as the bigram and the trigram model.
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
    smallest: dict[int, Counts | None] = {}
    if models is None:
        merged = best_plain_runs(training, tuning)
        smallest = smallest_matches(merged, [n for n in ORDERS if n <= order])
        entrants = [
            entrant("merged graph", merged.whole),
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
        unknown=int(np.count_nonzero(~trial.test.is_known)),
        matches=tuple(trial.match(ngrams[n - 1], counts) for n, counts in smallest.items()),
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
        self._train, self.test, self._baseline = Scored(train, train), Scored(test, train), baseline
        self._baseline_scores = self.test.log_probabilities(baseline.predictor)

    def row(self, model: Entrant) -> Row:
        graph, scores = model.graph, self.test.log_probabilities(model.predictor)
        interval = None
        if model is not self._baseline:
            interval = paired_interval(scores, self._baseline_scores, self.test.lengths)
        return Row(
            name=model.name,
            kind=model.kind,
            states=len(graph.states) if graph else None,
            edges=graph.number_of_edges() if graph else None,
            parameters=model.parameters,
            train_perplexity=self._train.perplexity(self._train.log_probabilities(model.predictor)),
            test_perplexity=self.test.perplexity(scores),
            difference=self.test.perplexity(scores) - self.test.perplexity(self._baseline_scores),
            interval=interval,
            accepted=accepted_share(graph, self.test.corpus) if graph else None,
            topology=topology(graph) if graph else None,
            graph=graph,
        )

    def match(self, ngram: Entrant, counts: Counts | None) -> Match:
        if counts is None:
            return Match(ngram.name, None, None)
        model = entrant(match_name(ngram.name), Smoothed(counts, "kneser-ney"))
        own, other = (self.test.log_probabilities(one.predictor) for one in (model, ngram))
        return Match(ngram.name, self.row(model), paired_interval(own, other, self.test.lengths))

    def curve(self, model: Entrant) -> list[Point]:
        if model.tree is None or not isinstance(own := model.predictor, Smoothed):
            return []
        sizes = spread_sizes(model.tree.sizes[-1], model.tree.sizes[0], _CURVE_POINTS)
        points = []
        for size in sorted({*sizes, own.counts.states}.intersection(model.tree.sizes)):
            counts = model.tree.counts(size)
            score = self.test.perplexity(self.test.log_probabilities(Smoothed(counts, own.method)))
            points.append(Point(model.name, size, count_parameters(counts), score))
        return points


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
