"""Each sequence's choices on a graph: the edges that it takes, and the tokens that it emits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus, index_of
from mmerge_graph.model.graph import MarkovModel, State
from mmerge_graph.statistics.lattice import Lattice, Moves


@dataclass(frozen=True)
class Choices:
    """Counts with a row for each distinct sequence, averaged over the paths that can read it.

    Attributes
    ----------
    edges, outputs
        What the columns of `taken` stand for: first the edges, and then the tokens of each state
        that has several.
    sources
        The number of each column's state.
    taken
        A sparse matrix of how often each sequence makes each choice.
    copies
        How often each sequence occurs; 0 where the graph rejects it.
    """

    edges: list[tuple[State, State]]
    outputs: list[tuple[int, str]]
    sources: Ints
    taken: Any
    copies: Ints

    def __len__(self) -> int:
        return int(self.copies.sum())

    @cached_property
    def visits(self) -> Any:
        """A sparse matrix of how often each sequence leaves each state."""
        edges = np.arange(len(self.edges))
        shape = len(self.sources), self.sources.max() + 1
        leaving = sparse.csr_array((np.ones(len(edges)), (edges, self.sources[edges])), shape)
        return self.taken @ leaving

    @cached_property
    def counts(self) -> Floats:
        """How often each choice was made."""
        return np.asarray(self.copies @ self.taken)

    @cached_property
    def chances(self) -> Floats:
        """How often each choice could have been made: the visits to its state."""
        return np.asarray((self.copies @ self.visits)[self.sources])

    @cached_property
    def probabilities(self) -> Floats:
        """Each choice's relative frequency; NaN where its state was never visited."""
        return np.minimum(ratio(self.counts, self.chances, np.nan), 1.0)

    def followed_by(self, other: "Choices") -> "Choices":
        """These sequences and then another corpus's, on the same graph."""
        taken = sparse.vstack([self.taken, other.taken], "csr")
        return replace(self, taken=taken, copies=np.append(self.copies, other.copies))


def count_choices(model: MarkovModel, corpus: Corpus, subject: str) -> tuple[Choices, Lattice]:
    """Count a corpus on a graph. Sequences that it rejects are left out, with a warning."""
    edges = list(model.edges)
    emitted = {state: model.nodes[state]["outputs"] for state in model.states}
    several = {state: tokens for state, tokens in emitted.items() if len(tokens) > 1}
    outputs = [(state, token) for state, tokens in several.items() for token in tokens]
    weights = [model.edges[edge]["weight"] for edge in edges]
    weights += [emitted[state][token] for state, token in outputs]

    number = {state: number for number, state in enumerate([START, *model.states, END])}
    column = {output: column for column, output in enumerate(outputs, len(edges))}
    index = index_of(corpus.vocabulary)
    reads = {state: [(index[t], t) for t in emitted[state] if t in index] for state in emitted}
    moves = sorted(
        (number[source] << 32 | token_id, number[target], edge, column.get((target, token), -1))
        for edge, (source, target) in enumerate(edges)
        for token_id, token in reads.get(target, [(len(index), "")])
    )
    keys, targets, taken_edges, taken_outputs = np.array(moves, np.int64).reshape(-1, 4).T
    table = Moves(keys.copy(), targets, taken_edges, taken_outputs % (len(weights) + 1))
    lattice = Lattice(table, len(weights), corpus.distinct.encoded(index), len(index))

    taken = lattice.expected(np.array(weights))
    sources = np.array([number[state] for state, _ in [*edges, *outputs]])
    choices = Choices(edges, outputs, sources, taken, corpus.copies * (np.diff(taken.indptr) > 0))
    _report_rejected(len(corpus) - len(choices), len(corpus), subject)
    return choices, lattice


def ratio(above: Floats, below: Floats, otherwise: float = 0.0) -> Floats:
    """One array over another, with `otherwise` where the second is as good as zero."""
    result = np.full(np.broadcast(above, below).shape, otherwise)
    np.divide(above, below, out=result, where=below > 1e-12)
    return result


def _report_rejected(rejected: int, sequences: int, subject: str) -> None:
    if rejected == sequences:
        raise MergeError(
            f"The model accepts no sequence of {subject}. Give a model that was learned from it."
        )
    if rejected:
        log.warning(
            f"The model rejects {rejected:,} of the {counted(sequences, 'sequence')} of {subject}. "
            "The result describes only the others."
        )
