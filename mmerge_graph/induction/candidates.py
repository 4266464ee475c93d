"""What every search is given, and what it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.posterior import Prior
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import counts_along, ngram_name, start_path

_TOY_TOKENS = 150


@dataclass(frozen=True, eq=False)
class Start:
    """A model to merge from, with its row at each position of the corpus."""

    name: str
    search: str  # the search that it, and all that is merged from it, is credited to
    path: Ints
    counts: Counts


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, as a grouping of a start's states."""

    start: Start
    labels: Ints  # rows of the start that share a label are one state
    counts: Counts
    log_posterior: float

    @property
    def path(self) -> Ints:
        """The row of `counts` at each position of the corpus."""
        return renumber(self.labels)[1][self.start.path]


@dataclass(frozen=True, eq=False)
class Problem:
    """A corpus to explain, under a prior, with a set number of states or with any."""

    corpus: Corpus
    prior: Prior
    states: int | None = None
    _starts: dict[int | None, Start] = field(default_factory=dict)

    @property
    def stream(self) -> Ints:
        return self.corpus.stream

    @cached_property
    def sequences(self) -> list[tuple[int, ...]]:
        """The encoded sequences, without their end marks."""
        tokens, ends = self.stream.tolist(), np.flatnonzero(self.stream == self.prior.types)
        return [tuple(tokens[end + 1 : stop]) for end, stop in pairwise([-1, *ends.tolist()])]

    @cached_property
    def distinct_tokens(self) -> int:
        """The number of tokens, if each sequence is taken once. The work depends on this."""
        return sum(map(len, set(self.sequences)))

    @property
    def is_toy(self) -> bool:
        """Whether the searches keep to what the interpreter does at once."""
        return self.distinct_tokens <= _TOY_TOKENS

    def start(self, order: int | None) -> Start:
        """An n-gram model, or the trivial model where `order` is None."""
        if order not in self._starts:
            name = "trivial" if order is None else ngram_name(order)
            path = start_path(self.stream, self.prior.types, order)
            self._starts[order] = self._start(name, "merging", path)
        return self._starts[order]

    def candidate(self, start: Start, labels: Ints | None = None) -> Candidate:
        """A grouping of a start's rows, scored; by default the start itself."""
        labels = np.arange(start.counts.size) if labels is None else labels
        counts = start.counts.grouped(labels)
        return Candidate(start, labels, counts, self.prior.log_posterior(counts))

    def along(self, start: str, search: str, path: Ints) -> Candidate:
        """The candidate that has a state for each label on a path; 0 labels the boundary."""
        return self.candidate(self._start(start, search, np.unique(path, return_inverse=True)[1]))

    def most_probable(self, candidates: Iterable[Candidate]) -> Candidate:
        """Of those nearest the set size, the most probable; of equals, the first."""
        return max(candidates, key=lambda one: self.merit(one.counts.states, one.log_posterior))

    def merit(self, states: int, log_posterior: float) -> tuple[int, float]:
        """What models are ranked by. Rounding breaks no tie."""
        return -abs(states - (self.states or states)), round(log_posterior, 6)

    def to_model(self, candidate: Candidate) -> MarkovModel:
        """The graph. Its members are n-gram states if it was merged from those, and else tokens."""
        start, labels = candidate.start, candidate.labels
        if start.search != "merging":
            start, path = self.start(None), candidate.path
            labels = np.append(0, path[path > 0])
        leaders, groups = renumber(labels)
        return MergeTree(start.counts).graph(leaders[groups])

    def _start(self, name: str, search: str, path: Ints) -> Start:
        return Start(name, search, path, counts_along(self.corpus, self.stream, path))
