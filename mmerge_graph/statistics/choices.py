"""Each unit's choices on a graph: the edges that it takes, and the tokens that it emits."""

from collections.abc import Sequence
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
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.model.graph import MarkovModel, State
from mmerge_graph.model.starts import is_event
from mmerge_graph.statistics.design import Design
from mmerge_graph.statistics.lattice import Lattice, Moves


@dataclass(frozen=True)
class Choices:
    """Counts with a row for each unit of a design, averaged over the paths that can read it.

    Attributes
    ----------
    edges, outputs
        What the columns of `taken` stand for: first the edges, and then the tokens of each state
        that has several.
    sources
        The number of each column's state.
    taken
        A sparse matrix of how often each unit makes each choice.
    design
        The sequences that the graph accepts.
    """

    edges: list[tuple[State, State]]
    outputs: list[tuple[int, str]]
    sources: Ints
    taken: Any
    design: Design

    @property
    def copies(self) -> Ints:
        return self.design.unit_copies

    @cached_property
    def visits(self) -> Any:
        """A sparse matrix of how often each unit leaves each state."""
        edges = np.arange(len(self.edges))
        shape = len(self.sources), self.sources.max(initial=0) + 1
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

    def among(self, *groups: int) -> "Choices":
        """The choices of some groups only."""
        is_kept = np.isin(self.design.groups, groups)
        taken = self.taken[np.flatnonzero(self.design.of_units(is_kept))]
        return replace(self, taken=taken, design=self.design.only(is_kept))


def count_choices(
    model: MarkovModel, design: Design, subjects: Sequence[str]
) -> tuple[Choices, Lattice]:
    """Count each group on a graph. Sequences that it rejects are left out, with a warning."""
    edges = list(model.edges)
    emitted = {state: model.nodes[state]["outputs"] for state in model.states}
    several = {state: tokens for state, tokens in emitted.items() if len(tokens) > 1}
    outputs = [(state, token) for state, tokens in several.items() for token in tokens]
    weights = [model.edges[edge]["weight"] for edge in edges]
    weights += [emitted[state][token] for state, token in outputs]

    number = {state: number for number, state in enumerate([START, *model.states, END])}
    column = {output: column for column, output in enumerate(outputs, len(edges))}
    index, rows = index_of(design.rows.vocabulary), design.rows
    end, cut, nothing = len(index), len(index) + 1, len(weights)
    reads = {state: [(index[t], t) for t in emitted[state] if t in index] for state in emitted}
    moves = [
        (
            number[source] << 32 | token_id,
            number[target],
            edge,
            column.get((target, token), nothing),
        )
        for edge, (source, target) in enumerate(edges)
        for token_id, token in reads.get(target, [(end, "")])
    ]
    # A sequence may be cut off in any state, and that is no choice.
    moves += [(source << 32 | cut, number[END], nothing, nothing) for source in range(number[END])]
    table = Moves(*np.array(sorted(moves), np.int64).T.copy())
    stream = np.where(is_event(rows), rows.stream, cut)
    lattice = Lattice(table, len(weights), stream, end)
    if not lattice.is_accepted.all():
        for group, subject in enumerate(subjects):
            own = design.copies * (design.groups == group)
            _report_rejected(int(own[~lattice.is_accepted].sum()), int(own.sum()), subject)
        return count_choices(model, design.only(lattice.is_accepted), subjects)
    sources = np.array([number[state] for state, _ in [*edges, *outputs]], np.int64)
    taken = design.pooled(lattice.expected(np.array(weights)))
    return Choices(edges, outputs, sources, taken, design), lattice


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
