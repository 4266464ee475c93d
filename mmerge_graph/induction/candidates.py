"""What every search is given, and what it gives back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.complement import negatives_evidence
from mmerge_graph.induction.estimation import Estimator
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.induction.prior import Prior
from mmerge_graph.language.classes import whole_classes
from mmerge_graph.merging.criteria import Criterion, named_criterion
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.merging.tree import MergeTree
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.starts import counts_along, ngram_name, start_path

_TOY_TOKENS = 150
# Larger models are scored along their kept paths alone, which can only underrate them.
_LARGEST_SUMMED = 200
_MOST_MEMBERS = 100_000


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

    problem: "Problem"
    start: Start
    labels: Ints  # rows of the start that share a label are one state
    seen: Counts
    counts: Counts  # with whatever it allows that the corpus does not show

    @cached_property
    def log_posterior(self) -> float:
        """The one score that candidates are ranked by."""
        counts, problem = self.counts, self.problem
        score = log_posterior(
            problem.prior, counts.all_transitions, counts.all_outputs, counts.vocabulary
        )
        if counts.states <= _LARGEST_SUMMED and _is_ambiguous(self.seen):
            # What the other paths add to the kept ones (after Cheeseman and Stutz).
            score += problem.estimator.log_likelihood(self.seen) - self.seen.log_likelihood
        return score + (negatives_evidence(counts, problem.negatives) if problem.negatives else 0)

    @cached_property
    def alphabets(self) -> dict[int, frozenset[str]]:
        """The tokens that each row may emit."""
        tokens: dict[int, list[str]] = {row: [] for row in range(self.counts.size)}
        for row, token, _ in self.counts.all_outputs.as_lists():
            tokens[row].append(self.counts.vocabulary[token])
        return {row: frozenset(own) for row, own in tokens.items()}

    @property
    def is_pattern(self) -> bool:
        return self.start.search == "patterns"

    @property
    def is_format(self) -> bool:
        """Whether this is a pattern with a class, and the posterior alone will choose."""
        if not (self.is_pattern and self.problem.prior.choices):
            return False
        return any(whole_classes(tokens)[0] for tokens in set(self.alphabets.values()))

    def allowing(
        self, alphabets: Mapping[int, Iterable[str]], edges: Iterable[tuple[int, int]]
    ) -> "Candidate":
        """The same paths, with these outputs and edges of its rows besides those that they take."""
        return replace(self, counts=self.seen.with_unseen(alphabets).with_unseen_edges(edges))

    @property
    def path(self) -> Ints:
        """The row of `counts` at each position of the corpus."""
        return renumber(self.labels)[1][self.start.path]


@dataclass(frozen=True, eq=False)
class Problem:
    """A corpus to explain, under a prior, with a set number of states or with any.

    No model may accept one of the `negatives`. Without `classes`, none emits a new token.
    """

    corpus: Corpus
    prior: Prior
    states: int | None = None
    negatives: Sequence[Sequence[str]] = ()
    classes: bool = True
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

    @cached_property
    def is_characters(self) -> bool:
        return set(map(len, self.corpus.vocabulary)) == {1}

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.sequences, self.prior, self.corpus.vocabulary)

    @property
    def criterion(self) -> Criterion:
        """What best-first merging goes by."""
        prior = self.prior
        return named_criterion("bayesian", prior.weight, self.corpus.token_count, prior.types)

    def allows(self, counts: Counts) -> bool:
        """Whether a model accepts no negative."""
        return not self.negatives or not any(accepted(counts, self.negatives))

    def start(self, order: int | None) -> Start:
        """An n-gram model, or the trivial model where `order` is None."""
        if order not in self._starts:
            name = "trivial" if order is None else ngram_name(order)
            path = start_path(self.stream, self.prior.types, order)
            self._starts[order] = self._start(name, "merging", path)
        return self._starts[order]

    def candidate(self, start: Start, labels: Ints | None = None) -> Candidate:
        """A grouping of a start's rows; by default the start itself."""
        labels = np.arange(start.counts.size) if labels is None else labels
        counts = start.counts.grouped(labels)
        return Candidate(self, start, labels, counts, counts)

    def along(
        self,
        start: str,
        search: str,
        path: Ints,
        alphabets: Mapping[int, Iterable[str]] | None = None,
        edges: Iterable[tuple[int, int]] = (),
    ) -> Candidate:
        """The candidate that has a state for each label on a path; 0 labels the boundary.

        `alphabets` and `edges` are what it allows besides, by label.
        """
        labels, rows = np.unique(path, return_inverse=True)
        row = {label: place for place, label in enumerate(labels.tolist())}
        return self.candidate(self._start(start, search, rows)).allowing(
            {row[label]: tokens for label, tokens in (alphabets or {}).items() if label in row},
            [
                (row[source], row[target])
                for source, target in edges
                if {source, target} <= row.keys()
            ],
        )

    def ranked(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Those nearest the set size, from the most probable. Of equals, patterns come last."""
        found = [(self.distance(one.counts.states), one) for one in candidates]
        least = min(distance for distance, _ in found)
        nearest = (one for distance, one in found if distance == least)
        return sorted(nearest, key=lambda one: (-round(one.log_posterior, 6), one.is_pattern))

    def most_probable(self, candidates: Iterable[Candidate]) -> Candidate:
        return self.ranked(candidates)[0]

    def distance(self, states: int) -> int:
        """How far a size is from the set one."""
        return abs(states - (self.states or states))

    def to_model(self, candidate: Candidate) -> MarkovModel:
        """The graph. Its members are tokens, unless a long corpus was merged from n-gram states."""
        start, rows = candidate.start, renumber(candidate.labels)[1]
        if start.search != "merging" or self.corpus.token_count <= _MOST_MEMBERS:
            start, path = self.start(None), candidate.path
            rows = np.append(0, path[path > 0])
        leaders = np.unique(rows, return_index=True)[1]
        counts = replace(candidate.counts, numbers=start.counts.numbers[leaders])
        return counts.to_model(MergeTree(start.counts).members_of(leaders[rows]))

    def _start(self, name: str, search: str, path: Ints) -> Start:
        return Start(name, search, path, counts_along(self.corpus, self.stream, path))


def _is_ambiguous(counts: Counts) -> bool:
    """Whether some state has two successors that emit the same token."""
    emitters, tokens, _ = counts.outputs
    is_shared = np.bincount(tokens)[tokens] > 1
    emitters, tokens = emitters[is_shared], tokens[is_shared]
    is_edge = np.zeros((counts.size, counts.size), dtype=bool)
    is_edge[counts.transitions.rows, counts.transitions.columns] = True
    sources, outputs = np.nonzero(is_edge[:, emitters])
    return len(np.unique(sources << 32 | tokens[outputs])) < len(sources)
