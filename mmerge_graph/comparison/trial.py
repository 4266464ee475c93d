"""Measuring models on held-out data: one test corpus, or each fold of a corpus in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats
from mmerge_graph.comparison.entrants import Entrant
from mmerge_graph.comparison.figures import Point, Row
from mmerge_graph.comparison.scores import Scored, paired_interval, perplexity
from mmerge_graph.comparison.topology import topology
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.scoring.mixture import count_parameters
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import Smoothed
from mmerge_graph.statistics.design import FEWEST_UNITS

FEWEST_SEQUENCES = 10
_CURVE_POINTS = 16


class Outcome(NamedTuple):
    """A model of the whole training corpus, and how its kind did on the held-out sequences."""

    model: Entrant
    scores: Floats
    accepted: float | None


class Trial:
    """A training corpus, and splits: each a corpus to learn from, and one to be scored on."""

    def __init__(self, train: Corpus, splits: Sequence[tuple[Corpus, Corpus]]) -> None:
        self.train, self.parts = train, [part for part, _ in splits]
        self.tests = [Scored(held_out, part) for part, held_out in splits]
        self.sequences = sum(len(held_out) for _, held_out in splits)
        self.tokens = sum(held_out.token_count for _, held_out in splits)
        self._seen = Scored(train, train)
        self.design = self._seen.design
        self._lengths = np.concatenate([test.lengths for test in self.tests])
        self._copies = np.concatenate([test.design.unit_copies for test in self.tests])

    def scores(self, predictors: Sequence[Predictor]) -> Floats:
        """Each held-out unit's log probability, given a predictor for each split."""
        pairs = zip(self.tests, predictors, strict=True)
        return np.concatenate([test.log_probabilities(predictor) for test, predictor in pairs])

    def perplexity(self, scores: Floats) -> float:
        return perplexity(scores, self._lengths, self._copies)

    def interval(self, own: Floats, other: Floats) -> tuple[float, float] | None:
        if self.sequences < FEWEST_SEQUENCES or self._copies.sum() < FEWEST_UNITS:
            return None
        return paired_interval(own, other, self._lengths, self._copies)

    def outcome(self, model: Entrant, fits: Sequence[Entrant] = ()) -> Outcome:
        """How a model does; or with `fits`, the model of each split in its place."""
        fits = fits or [model]
        counts = [fit.accepted(test.design) for fit, test in zip(fits, self.tests, strict=True)]
        accepted = None if None in counts else sum(filter(None, counts)) / self.sequences
        return Outcome(model, self.scores([fit.predictor for fit in fits]), accepted)

    def row(self, outcome: Outcome, baseline: Outcome) -> Row:
        model, scores, graph = outcome.model, outcome.scores, outcome.model.graph
        return Row(
            name=model.name,
            kind=model.kind,
            states=len(graph.states) if graph else None,
            edges=graph.number_of_edges() if graph else None,
            parameters=model.parameters,
            train_perplexity=self._seen.perplexity(model.predictor),
            test_perplexity=self.perplexity(scores),
            difference=self.perplexity(scores) - self.perplexity(baseline.scores),
            interval=None if outcome is baseline else self.interval(scores, baseline.scores),
            accepted=outcome.accepted,
            topology=topology(graph) if graph else None,
            graph=graph,
        )

    def curve(self, model: Entrant) -> list[Point]:
        """The stages of a model's history on the test corpus."""
        if model.tree is None or not isinstance(own := model.predictor, Smoothed):
            return []
        sizes = spread_sizes(model.tree.sizes[-1], model.tree.sizes[0], _CURVE_POINTS)
        points = []
        for size in sorted({*sizes, own.counts.states}.intersection(model.tree.sizes)):
            counts = model.tree.counts(size)
            score = self.perplexity(self.scores([Smoothed(counts, own.method)]))
            points.append(Point(model.name, size, count_parameters(counts), score))
        return points
