"""The posterior: how well a model's counts fit, less the length of its description.

A description says nothing twice. States with the same tokens, or with the same successors, may
share one distribution and pay for it once; and a state that repeats the one before it, as in a run
of digits, is nearly free. A few words may be described as a list instead.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats, Ints, offsets, sums
from mmerge_graph.base.evidence import dirichlet_evidence, row_evidences
from mmerge_graph.induction.prior import Prior, is_field
from mmerge_graph.induction.word_lists import word_list_cost
from mmerge_graph.language.classes import is_digit, whole_classes
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts, tally

# The least pseudocount of a cell, in a table whose choices are uneven, and in one where they are
# even. A grammar's mostly are, so that a rare choice hints that two states were taken for one.
UNEVEN, EVEN = 1 / 3, 3.0


class _Table(NamedTuple):
    """A model's edges or its outputs. Rows that have the same columns are of one group."""

    cells: Cells
    widths: Ints
    group: Ints
    leaders: Ints  # the first row of each group

    @classmethod
    def of(cls, cells: Cells, size: int) -> "_Table":
        bounds, groups = (8 * offsets(cells.rows, size)).tolist(), dict[bytes, int]()
        rows = map(cells.columns.tobytes().__getitem__, map(slice, bounds, bounds[1:]))
        group = np.array([groups.setdefault(row, len(groups)) for row in rows])
        return cls(cells, np.diff(bounds) // 8, group, np.unique(group, return_index=True)[1])

    def score(self, costs: Floats, pointer_costs: Floats, named: Sequence[int] = ()) -> float:
        """The fit less the costs. A group's rows go alone, or share, whichever is better.

        Each of the `named` groups chooses its own pseudocount, which may be lower still: real
        values cluster, and that is no evidence against the rest of a class or a field.
        """
        rows, columns, values = self.cells
        pooled, widths = tally(self.group[rows], columns, values), self.widths[self.leaders]
        pointers = np.minimum(costs, pointer_costs)
        costs_alone = np.bincount(self.group, costs)
        costs_shared = np.bincount(self.group, pointers) + (costs - pointers)[self.leaders]

        def scores(least: float) -> Floats:
            # The cells of a row share at least a unit of pseudocounts.
            pseudocounts = np.maximum(1 / np.maximum(widths, 1), least)
            alone = np.bincount(self.group, row_evidences(rows, values, pseudocounts[self.group]))
            shared = row_evidences(pooled.rows, pooled.values, pseudocounts)
            better: Floats = np.maximum(alone - costs_alone, shared - costs_shared)
            return better

        both = np.array([scores(UNEVEN), scores(EVEN)])
        if len(named):
            both[:, named] = np.max([*both, scores(0)], axis=0)[named]
        return float(both.sum(axis=1).max())


def log_posterior(prior: Prior, counts: Counts) -> float:
    """The log posterior of the counts along some paths, up to a constant. Counts may be 0."""
    moves = _Table.of(counts.all_transitions, counts.size)
    emissions = _Table.of(counts.all_outputs, counts.size)
    before = _only_predecessors(moves.cells, counts.size)
    is_repeat = (before > 0) & (emissions.group == emissions.group[before]) & (emissions.widths > 1)
    score = _moves_score(prior, moves, before, is_repeat)
    score += _emissions_score(prior, emissions, counts, is_repeat)

    if prior.spells_words and (spelling := word_list_cost(counts)) < math.inf:
        free, never = np.zeros(counts.size), np.full(counts.size, math.inf)
        fit = moves.score(free, never) + emissions.score(free, never)
        score = max(score, fit - prior.weight * spelling)

    # What is read as one thing counts as one state: a run, or the letters of a literal.
    is_literal = (emissions.widths == 1) & all(len(token) == 1 for token in counts.vocabulary)
    spells_on = is_literal & is_literal[before] & (moves.widths[before] == 1)
    return score - prior.size_cost(counts.states - int(np.sum(is_repeat | spells_on)))


def _moves_score(prior: Prior, table: _Table, before: Ints, is_repeat: Ints) -> float:
    sources, targets, _ = table.cells
    # A loop needs no name for its target, and a state with one way in gets its name there.
    costs = np.where(
        before[targets] > 0, prior.choice_cost(len(before)), prior.arc_cost(len(before) - 1)
    )
    costs[sources == targets] = prior.choice_cost(2)
    # A repeat's way in, and the ways out that the state before it has too, cost nothing.
    costs[is_repeat[targets] & (sources != targets)] = 0.0
    costs[is_repeat[sources] & np.isin(before[sources] << 32 | targets, table.cells.keys)] = 0.0
    pointers = np.full(len(before), prior.choice_cost(len(table.leaders) + 1))
    return table.score(sums(sources, costs, len(before)), pointers)


def _emissions_score(prior: Prior, table: _Table, model: Counts, is_repeat: Ints) -> float:
    vocabulary = model.vocabulary
    widths, (rows, tokens, _) = table.widths[table.leaders], table.cells
    costs, bounds = (
        np.where(widths > 0, prior.list_costs(widths), 0.0),
        offsets(rows, len(is_repeat)),
    )
    named = []
    for group in np.flatnonzero(widths > 1).tolist():
        own = tokens[bounds[table.leaders[group]] : bounds[table.leaders[group] + 1]]
        members = frozenset(map(vocabulary.__getitem__, own.tolist()))
        costs[group] = prior.set_cost(members)
        if is_field(members) or (max(map(len, members)) == 1 and whole_classes(members)[0]):
            named.append(group)
    pointer = prior.choice_cost(len(table.leaders)) + (1 - prior.richness) * prior.pooling_cost
    pointers = np.where(is_repeat, prior.choice_cost(2), pointer)
    # A single token is named, not pointed to, or a list of the corpus would be cheap.
    pointers[table.widths == 1] = math.inf
    score = table.score(costs[table.group], pointers, named)
    return score - _memorising_cost(prior, model, table, ~np.isin(table.group, named)[rows])


def _memorising_cost(
    prior: Prior, model: Counts, table: _Table, is_listed: NDArray[np.bool_]
) -> float:
    """For evidence that a model lists the characters that it saw, in the place of their class."""
    rows, tokens, counts = table.cells
    listed = [model.vocabulary[token] for token in np.unique(tokens[is_listed]).tolist()]
    if any(len(token) != 1 for token in listed):
        return 0.0
    is_digits = np.array([*map(is_digit, model.vocabulary)], dtype=bool)[tokens]
    # A number varies where it has a choice of digits, or where only some examples go.
    varies = (sums(rows, is_digits, model.size) > 0) & (table.widths > 1)
    sources, targets, _ = model.transitions
    beside = np.append(targets[varies[sources]], sources[varies[targets]])
    varies |= model.visits != model.visits[BOUNDARY]
    varies[beside] = True
    seen_once = int(np.sum(is_listed & (counts == 1)))
    return prior.memorising_cost(seen_once, bool(np.any(is_listed & is_digits & varies[rows])))


def _only_predecessors(edges: Cells, size: int) -> Ints:
    """The one other row that leads to each row; 0 for the boundary, and where several do."""
    sources, targets = (part[edges.rows != edges.columns] for part in edges[:2])
    before = np.zeros(size, dtype=np.int64)
    before[targets] = sources
    before[np.bincount(targets, minlength=size) > 1] = before[0] = 0
    return before


def log_evidence(counts: Collection[float], width: int) -> float:
    """The best evidence of one row of `width` cells. Those without a count may be left out."""
    return max(dirichlet_evidence(counts, width, one) for one in (max(1 / width, UNEVEN), 1, EVEN))
