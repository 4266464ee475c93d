"""Best-first merging under one constraint after another."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.progress import Advance
from mmerge_graph.merging import window
from mmerge_graph.merging._greedy import Merges
from mmerge_graph.merging._table import NO_PAIR
from mmerge_graph.merging.batch import best_merges, count_pairs
from mmerge_graph.merging.constraints import Phase
from mmerge_graph.merging.criteria import LIKELIHOOD, Criterion, scored
from mmerge_graph.merging.joining import joining_merges
from mmerge_graph.merging.negatives import Negatives, Veto
from mmerge_graph.merging.tree import MergeTree, Step, merged_grouping
from mmerge_graph.merging.unvisited import unvisited_merges

_SMALLEST_BATCH = 300


class Search:
    """A merge tree that grows. Whenever it is interrupted, `tree` holds the steps so far.

    The work goes in batches. Once half of the states have gone, the table of losses is built again
    without their gaps, which changes no result. States that wait outside a window enter then,
    unless they were free to join the frequent ones beforehand. No step admits one of the
    `negatives`; the tree's last stage must accept none.
    """

    def __init__(
        self,
        tree: MergeTree,
        criterion: Criterion = LIKELIHOOD,
        *,
        memory: float = window.DEFAULT_MEMORY,
        exact: bool = False,
        negatives: Negatives = (),
    ) -> None:
        self._origin, self._steps = tree, list(tree.steps)
        last = tree.counts(tree.sizes[-1]) if tree.steps else tree.start
        self._counts, self._scores = scored(last, criterion)
        self._log_likelihood = (tree.steps[-1] if tree.steps else tree.start).log_likelihood
        self._memory, self._exact, self._negatives = memory, exact, negatives
        self.approximate = False

    @property
    def tree(self) -> MergeTree:
        return replace(self._origin, steps=tuple(self._steps))

    def run(
        self,
        phases: list[Phase],
        states: int | None = None,
        least_log_likelihood: float = -math.inf,
        advance: Advance = lambda _: None,
    ) -> str:
        """Merge down to a number of states or a likelihood, and return why the search stopped."""
        total = self._origin.start.states - (states or 0)
        reason = "exhausted"
        for phase in phases:
            limit = total if phase.until is None else min(phase.until, total)
            reason = self._run_phase(phase, limit, least_log_likelihood, advance)
            if reason == "threshold":
                break
            if len(self._steps) >= total:
                return "states" if states else "exhausted"
        return reason

    def classes(self, phase: Phase) -> Ints:
        """The class of each row of the last stage."""
        return phase.classify(self._counts, lambda: self.tree.graph(self._grouping()))

    def _grouping(self) -> Ints:
        return self.tree.grouping(self._counts.states)

    def _run_phase(self, phase: Phase, limit: int, floor: float, advance: Advance) -> str:
        if len(self._steps) >= limit:
            return "constraints"
        classes = self.classes(phase)
        if not (phase.while_gaining or self._counts.visits.all()):
            before, numbers = len(self._steps), self._counts.numbers
            pairs_of_rows = unvisited_merges(self._counts, classes, self._negatives)
            for kept, removed in islice(pairs_of_rows, limit - before):
                pair = int(numbers[kept]), int(numbers[removed])
                self._steps.append(Step(*pair, phase.name, 0.0, self._log_likelihood))
            advance(len(self._steps) - before)
            classes = self._contract(before, classes)
        pairs, affordable = count_pairs(classes), window.affordable_pairs(self._memory)
        if self._exact and pairs > affordable:
            raise window.too_large(pairs, phase.name, self._memory)
        is_free = pairs == math.comb(self._counts.states, 2) and not self._negatives
        if pairs > affordable and len(self._steps) < limit and is_free and not phase.while_gaining:
            self.approximate, before = True, len(self._steps)
            seeds = window.affordable_seeds(affordable)
            merges = joining_merges(self._counts, self._scores, seeds, limit - before, advance)
            is_whole = self._record(merges, phase.name, floor)
            classes = self._contract(before, classes)
            if not is_whole:
                return "threshold"
        return self._run_batches(phase, classes, limit, floor, advance)

    def _run_batches(
        self, phase: Phase, classes: Ints, limit: int, floor: float, advance: Advance
    ) -> str:
        pairs, affordable = count_pairs(classes), window.affordable_pairs(self._memory)
        room = np.empty(min(pairs, affordable), dtype=np.int64)
        while pairs and len(self._steps) < limit:
            allowed, smallest = classes, _SMALLEST_BATCH
            if pairs > affordable:
                allowed = window.within_window(classes, self._counts.visits, affordable)
                smallest, self.approximate = 1, True
            possible = len(allowed) - int(np.count_nonzero(np.bincount(allowed)))
            wanted = min(limit - len(self._steps), possible, max(possible // 2, smallest))
            before = len(self._steps)
            ceiling = 0 if phase.while_gaining else NO_PAIR
            veto = Veto(self._counts, self._negatives) if self._negatives else None
            batch = best_merges(self._counts, allowed, self._scores, room, wanted, ceiling, veto)
            for merges in batch:
                if not self._record(merges, phase.name, floor):
                    self._contract(before, classes)
                    return "threshold"
                advance(len(merges.kept))
            made, may_enter = len(self._steps) - before, pairs > affordable
            classes = self._contract(before, classes)
            pairs = count_pairs(classes)
            if made < wanted and not (veto and made and may_enter):
                return "negatives" if veto and not phase.while_gaining else "exhausted"
        return "constraints" if pairs else "exhausted"

    def _record(self, merges: Merges, constraint: str, floor: float) -> bool:
        """Add steps until one would fall below the floor, and say whether all were added."""
        numbers, unit = self._counts.numbers, self._scores.units_per_nat
        columns = numbers[merges.kept], numbers[merges.removed], merges.loss, merges.likelihood_loss
        for kept, removed, loss, fall in zip(*(part.tolist() for part in columns), strict=True):
            log_likelihood = self._log_likelihood - fall / unit
            if log_likelihood < floor:
                return False
            self._steps.append(Step(kept, removed, constraint, loss / unit, log_likelihood))
            self._log_likelihood = log_likelihood
        return True

    def _contract(self, since: int, classes: Ints) -> Ints:
        """Apply a batch's steps to the counts, and return the classes of the rows that are left."""
        pairs = [(step.kept, step.removed) for step in self._steps[since:]]
        kept, removed = np.searchsorted(self._counts.numbers, pairs).reshape(-1, 2).T
        self._counts = self._counts.grouped(merged_grouping(self._counts.size, kept, removed))
        return np.delete(classes, removed)
