"""What every search is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.corpus.corpus import Corpus, encode, index_of
from mmerge_graph.learning.induction.posterior import Prior
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import counts_along, ngram_name, start_path


@dataclass(frozen=True, eq=False)
class Start:
    """A starting model, and its state at each position of the corpus."""

    name: str
    path: Ints
    counts: Counts


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, as a grouping of a start's states."""

    search: str
    start: Start
    labels: Ints  # rows of the start that share a label are one state
    counts: Counts
    log_posterior: float
    constraints: str | None = None

    @property
    def path(self) -> Ints:
        """The row of `counts` at each position of the corpus."""
        return renumber(self.labels)[1][self.start.path]

    def to_model(self) -> MarkovModel:
        leaders, groups = renumber(self.labels)
        return MergeTree(self.start.counts).graph(leaders[groups])


@dataclass(frozen=True, eq=False)
class Problem:
    """A corpus to explain, under a prior, with a set number of states or with any."""

    corpus: Corpus
    prior: Prior
    states: int | None = None
    _starts: dict[int | None, Start] = field(default_factory=dict)

    @cached_property
    def stream(self) -> Ints:
        return encode(self.corpus.sequences, index_of(self.corpus.vocabulary))

    def start(self, order: int | None) -> Start:
        """An n-gram model, or the trivial model where `order` is None."""
        if order not in self._starts:
            path = start_path(self.stream, self.prior.types, order)
            name = "trivial" if order is None else ngram_name(order)
            self._starts[order] = Start(name, path, counts_along(self.corpus, self.stream, path))
        return self._starts[order]

    def candidate(
        self, search: str, start: Start, labels: Ints, constraints: str | None = None
    ) -> Candidate:
        counts = start.counts.grouped(labels)
        score = self.prior.log_posterior(counts)
        return Candidate(search, start, labels, counts, score, constraints)

    def along(self, search: str, path: Ints) -> Candidate:
        """The candidate that has a state for each label on a path; 0 labels the boundary."""
        labels = np.append(0, path[self.stream != self.prior.types])
        return self.candidate(search, self.start(None), labels)
