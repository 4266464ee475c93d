"""The posterior: how well a model's counts fit, less the length of its description.

A description says nothing twice. States with the same tokens, or with the same successors, may
share one distribution and pay for it once; and a state that repeats the one before it, as in a run
of digits, is nearly free.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets, sums
from mmerge_graph.base.evidence import dirichlet_evidence, row_evidences
from mmerge_graph.induction.prior import Prior, spelling_saved
from mmerge_graph.language.classes import whole_classes
from mmerge_graph.model.counts import Cells, Counts, tally

# The least pseudocount of a cell, in a table whose choices are uneven, and in one where they are
# even. A grammar's mostly are, so that a rare choice hints that two states were taken for one.
UNEVEN, EVEN = 1 / 3, 3.0
_SMALLEST_CLASS = 6


class _Table(NamedTuple):
    """A model's edges or its outputs. Rows that have the same columns are of one group."""

    cells: Cells
    widths: Ints
    group: Ints
    leaders: Ints  # the first row of each group

    @classmethod
    def of(cls, cells: Cells, size: int) -> "_Table":
        mixed = (cells.columns.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        checksums = np.zeros(size, dtype=np.uint64)
        np.add.at(checksums, cells.rows, (mixed ^ mixed >> np.uint64(31)) * mixed)
        _, leaders, group = np.unique(checksums, return_index=True, return_inverse=True)
        return cls(cells, np.bincount(cells.rows, minlength=size), group, leaders)

    def score(self, fees: Floats, sharing_fees: Floats) -> float:
        """The fit less the fees. A group's rows go alone, or share, whichever is better."""
        rows, columns, values = self.cells
        pooled, groups = tally(self.group[rows], columns, values), len(self.leaders)
        alone = np.bincount(self.group, fees)
        sharing = np.minimum(fees, sharing_fees)
        shared = np.bincount(self.group, sharing) + (fees - sharing)[self.leaders]
        scores = []
        for least in UNEVEN, EVEN:
            fits = np.bincount(self.group, _evidences(self.cells, len(fees), least))
            scores.append(np.maximum(fits - alone, _evidences(pooled, groups, least) - shared))
        return float(np.sum(scores, axis=1).max())


def log_posterior(prior: Prior, counts: Counts) -> float:
    """The log posterior of the counts along some paths, up to a constant. Counts may be 0."""
    edges, outputs = counts.all_transitions, counts.all_outputs
    size, vocabulary = counts.size, counts.vocabulary
    moves, emissions = _Table.of(edges, size), _Table.of(outputs, size)
    before = _only_predecessors(edges, size)
    is_repeat = (before > 0) & (emissions.group == emissions.group[before]) & (emissions.widths > 1)

    # A repeat's way in, and the ways out that the state before it has too, go without saying.
    sources, targets, _ = edges
    is_implied = (is_repeat[targets] & (sources != targets)) | (
        is_repeat[sources] & np.isin(before[sources] << 32 | targets, edges.keys)
    )
    edge_fees = prior.choice_fee(size) * sums(sources, np.where(is_implied, 0.0, 1.0), size)
    pointer = np.full(size, prior.choice_fee(len(moves.leaders) + 1))
    score = moves.score(edge_fees, pointer)

    set_fees, saved = _set_fees(prior, emissions, vocabulary)
    pointer = np.where(is_repeat, prior.choice_fee(2), prior.choice_fee(len(emissions.leaders)))
    # A single token is named, not pointed to, or a list of the corpus would be cheap.
    pointer[emissions.widths == 1] = math.inf
    score += emissions.score(set_fees, pointer) + saved

    # What is read as one thing counts as one state: a run, or the letters of a literal.
    is_literal = (emissions.widths == 1) & all(len(token) == 1 for token in vocabulary)
    spells_on = is_literal & is_literal[before] & (moves.widths[before] == 1)
    return score - prior.size_fee(size - 1 - int(np.sum(is_repeat | spells_on)))


def _only_predecessors(edges: Cells, size: int) -> Ints:
    """The one other row that leads to each row; 0 for the boundary, and where several do."""
    sources, targets = (part[edges.rows != edges.columns] for part in edges[:2])
    before = np.zeros(size, dtype=np.int64)
    before[targets] = sources
    before[np.bincount(targets, minlength=size) > 1] = before[0] = 0
    return before


def _set_fees(prior: Prior, table: _Table, vocabulary: Sequence[str]) -> tuple[Floats, float]:
    """The fee for each row's tokens, and what large classes save by needing no spelling."""
    widths, (rows, tokens, counts) = table.widths[table.leaders], table.cells
    fees = np.where(widths > 0, prior.list_fees(widths), 0.0)
    saved: dict[str, float] = {}
    bounds, seen = offsets(rows, len(table.widths)), None
    for group in np.flatnonzero(widths >= _SMALLEST_CLASS).tolist():
        own = tokens[bounds[table.leaders[group]] : bounds[table.leaders[group] + 1]].tolist()
        if all(len(vocabulary[token]) == 1 for token in own):
            members = frozenset(vocabulary[token] for token in own)
            fees[group] = prior.set_fee(members)
            seen = seen or {vocabulary[token] for token in np.unique(tokens[counts > 0]).tolist()}
            for named in whole_classes(members)[0]:
                saved |= dict.fromkeys(named.members & seen, spelling_saved(named))
    return fees[table.group], math.fsum(saved.values())


def _evidences(cells: Cells, size: int, least: float) -> Floats:
    """Each row's Dirichlet evidence. Its cells share at least a unit of pseudocounts."""
    widths = np.maximum(np.bincount(cells.rows, minlength=size), 1)
    return row_evidences(cells.rows, cells.values, np.maximum(1 / widths, least))


def log_evidence(counts: Sequence[float], width: int) -> float:
    """The same for one row of `width` cells, of which those without a count may be left out."""
    return max(dirichlet_evidence(counts, width, one) for one in (max(1 / width, UNEVEN), 1, EVEN))
