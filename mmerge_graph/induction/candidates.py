"""What every search is given, and what it gives back."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Ints, renumber
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.induction.complement import negatives_evidence
from mmerge_graph.induction.other_paths import other_paths
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.induction.prior import Prior
from mmerge_graph.merging.criteria import Criterion, named_criterion
from mmerge_graph.merging.negatives import accepted
from mmerge_graph.model.counts import NO_CELLS, Cells, Counts, tally
from mmerge_graph.model.starts import counts_along, ngram_name, start_path


@dataclass(frozen=True, eq=False)
class Start:
    """A model to merge from, with its row at each position of the examples."""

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
    # What the posterior scores, where that is shorter: a field, such as a month, is one state.
    described: Counts | None = None
    # The score of the candidate that this was made from, where that describes it better.
    inherited: float | None = None

    @cached_property
    def log_posterior(self) -> float:
        """The one score that candidates are ranked by."""
        if self.inherited is not None:
            return self.inherited
        prior, negatives, described = self.problem.prior, self.problem.negatives, self.described
        forms = [(described or self.counts, self.counts)]
        if len(self.counts.unseen_edges.rows):
            # Edges that no example takes weigh next to nothing, so they need not be described.
            forms.append((_seen_edges(forms[0][0]), _seen_edges(self.counts)))
        score = max(log_posterior(prior, a) + negatives_evidence(b, negatives) for a, b in forms)
        return score + (0.0 if described else other_paths(self.seen, self.problem.examples))

    @cached_property
    def alphabets(self) -> dict[int, frozenset[str]]:
        """The tokens that each row may emit."""
        spelled = self.counts.vocabulary.__getitem__
        return {
            at: frozenset(map(spelled, ids)) for at, ids in enumerate(self.counts.output_sets())
        }

    def allowing(
        self, alphabets: Mapping[int, Iterable[str]], edges: Iterable[tuple[int, int]]
    ) -> "Candidate":
        """The same paths, with these outputs and edges of its rows besides those that they take."""
        counts = self.seen.with_unseen(alphabets).with_unseen_edges(edges)
        return replace(self, counts=counts, described=None, inherited=None)

    @property
    def path(self) -> Ints:
        """The row of `counts` at each position of the examples."""
        return renumber(self.labels)[1][self.start.path]


@dataclass(frozen=True, eq=False)
class Problem:
    """Examples to explain, under a prior. The other fields are `learn`'s arguments."""

    examples: Weighted
    prior: Prior
    states: int | None = None
    negatives: Sequence[Sequence[str]] = ()
    classes: bool = True
    dev: Corpus | None = None
    reestimate: bool = False
    _starts: dict[int | None, Start] = field(default_factory=dict)

    @property
    def stream(self) -> Ints:
        return self.examples.stream

    @property
    def vocabulary(self) -> tuple[str, ...]:
        return self.examples.rows.vocabulary

    @cached_property
    def size(self) -> int:
        """The number of tokens, if each sequence is taken once. Budgets of work follow this."""
        return sum(map(len, self.examples.tally))

    @cached_property
    def is_characters(self) -> bool:
        return set(map(len, self.vocabulary)) == {1}

    @property
    def criterion(self) -> Criterion:
        """What best-first merging goes by."""
        prior = self.prior
        return named_criterion("bayesian", prior.weight, self.examples.token_count, prior.types)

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
        counts = start.counts if labels is None else start.counts.grouped(labels)
        labels = np.arange(counts.size) if labels is None else labels
        return Candidate(self, start, labels, counts, counts)

    def along(
        self,
        start: str,
        search: str,
        path: Ints,
        alphabets: Mapping[int, Collection[str]] | None = None,
        edges: Iterable[tuple[int, int]] = (),
    ) -> Candidate:
        """The candidate that has a state for each label on a path; 0 labels the boundary.

        `alphabets` and `edges` are what it allows besides, by label. They may add states.
        """
        alphabets, edges, labels = alphabets or {}, list(edges), np.unique(path)
        if added := {label for label in alphabets if alphabets[label]}.difference(labels.tolist()):
            # An added state must emit something, and lie between states of the path.
            node = dict.fromkeys(labels.tolist(), 0) | {label: label for label in added}
            graph = nx.DiGraph(
                [(0, 0), *((node[a], node[b]) for a, b in edges if a in node and b in node)]
            )
            labels = np.union1d(labels, [0, *nx.descendants(graph, 0) & nx.ancestors(graph, 0)])
        row = {label: place for place, label in enumerate(labels.tolist())}
        return self.candidate(self._start(start, search, path, labels)).allowing(
            {row[label]: tokens for label, tokens in alphabets.items() if label in row},
            [(row[a], row[b]) for a, b in edges if a in row and b in row],
        )

    def ranked(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Those nearest the set size, from the most probable. Equals keep their order."""
        found = [(self.distance(one.counts.states), one) for one in candidates]
        least = min(distance for distance, _ in found)
        nearest = (one for distance, one in found if distance == least)
        return sorted(nearest, key=lambda one: -round(one.log_posterior, 6))

    def most_probable(self, candidates: Iterable[Candidate]) -> Candidate:
        return self.ranked(candidates)[0]

    def distance(self, states: int) -> int:
        """How far a size is from the set one."""
        return abs(states - (self.states or states))

    def _start(self, name: str, search: str, path: Ints, labels: Ints | None = None) -> Start:
        """With a row for each of the sorted `labels`, which by default are those on the path."""
        examples = self.examples
        counts = counts_along(examples.rows, examples.stream, path, examples.weights)
        if labels is None:
            return Start(name, search, path, counts)
        counts = moved(counts, np.searchsorted(labels, counts.numbers), np.arange(len(labels)))
        return Start(name, search, np.searchsorted(labels, path), counts)


def moved(counts: Counts, row: Ints, numbers: Ints) -> Counts:
    """The same counts in other rows, which have these numbers."""

    def edges(cells: Cells) -> Cells:
        return tally(row[cells.rows], row[cells.columns], cells.values)

    def outputs(cells: Cells) -> Cells:
        return tally(row[cells.rows], cells.columns, cells.values)

    return replace(
        counts,
        numbers=numbers,
        transitions=edges(counts.transitions),
        unseen_edges=edges(counts.unseen_edges),
        censored=edges(counts.censored),
        outputs=outputs(counts.outputs),
        unseen=outputs(counts.unseen),
    )


def _seen_edges(counts: Counts) -> Counts:
    return replace(counts, unseen_edges=NO_CELLS)
