"""Taking new examples into a model, after the online form of Stolcke and Omohundro's merging.

An example that the model accepts is counted along its best path. Any other gets a path of new
states, and as much of that is merged into the model as the prior will pay for. Old states never
merge with each other.

Where a model has seen so much that anything new is a surprise, the example is an exception, and
may only join the model at its end: one odd trace in a log does not make all like it normal.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, pairwise

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Mask
from mmerge_graph.base.progress import task
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.induction.posterior import UNEVEN, log_posterior
from mmerge_graph.induction.prior import Prior
from mmerge_graph.language.classes import kind_of
from mmerge_graph.merging.negatives import Negatives, accepted
from mmerge_graph.model.counts import BOUNDARY, Counts
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.paths import Trellis

NEW = -1  # in a path, a state that is yet to be made
# An example is an exception where a smaller share of sequences is expected to show anything new.
_SURPRISING = 0.02
# So many examples that the model rejects may be of another kind, with a model of their own.
_OTHER_KIND = 3


def extended(
    start: Counts,
    corpus: Corpus,
    negatives: Negatives,
    weight: float,
    learned: Callable[[Corpus], MarkovModel],
) -> Counts:
    """The start with a corpus's counts added. New states have the last rows."""
    trellis, distinct = Trellis(start.to_model()), corpus.distinct
    row = {number: at for at, number in enumerate(start.numbers.tolist())}
    # A model without ends takes every sequence as a beginning, unless told which are complete.
    cuts = distinct.is_censored | (not start.has_ends and corpus.censored is None)
    graph, rejected = _Growing(start), []
    for tokens, is_cut, copies in sorted(
        zip(distinct, cuts.tolist(), corpus.copies.tolist(), strict=True)
    ):
        path = trellis.best_path(tokens, is_cut)
        if path.fails_at is None and (is_cut or start.has_ends):
            graph.add(tokens, [row[state] for state in path.states], copies, is_cut)
        else:
            rejected.append((tokens, is_cut, copies))

    base = graph.counts()
    prior = Prior(len({*start.vocabulary, *corpus.vocabulary}), weight)
    are_exceptions = weight * _novelty_rate(base, len(rejected)) < _SURPRISING
    with task("Adding examples", len(rejected)) as advance:
        for tokens, is_cut, copies in rejected:
            rows = graph.aligned(tokens, is_cut, prior, are_exceptions)
            # Any digit fits any class of digits, so another layout can hop about in a pattern.
            if start.has_unseen and graph.loops_by_chance(rows):
                rows = graph.aligned(tokens, is_cut, prior, is_exception=True)
            if negatives:
                (trial := _Growing(graph.counts())).add(tokens, rows, copies, is_cut)
                rows = [NEW] * len(rows) if any(accepted(trial.counts(), negatives)) else rows
            graph.add(tokens, rows, copies, is_cut)
            advance(1)
    merged = graph.counts()
    if len(rejected) < _OTHER_KIND or are_exceptions:
        return merged

    lines, censored, repeats = map(list, zip(*rejected, strict=True))
    other = learned(Corpus(lines, censored=censored).repeated(repeats))
    (graph := _Growing(base)).add_beside(own := Counts.from_model(other))
    # A pattern's fields are cheaper by name than as the states that spell them out.
    saved = max(other.about["log_posterior"] - log_posterior(prior, own), 0)
    is_apart = log_posterior(prior, apart := graph.counts()) + saved > log_posterior(prior, merged)
    return apart if is_apart else merged


def _novelty_rate(counts: Counts, rejected: int) -> float:
    """Good and Turing's estimate, from the choices that were made just once."""
    once = sum(
        int(np.sum((np.rint(cells.values) == 1) & (counts.visits[cells.rows] >= 2)))
        for cells in (counts.transitions, counts.outputs)
    )
    return (once + rejected) / (float(counts.visits[BOUNDARY]) + rejected)


class _Growing:
    """A model's counts by row, which only ever rise. New states take the next rows."""

    def __init__(self, counts: Counts) -> None:
        self._start, self.size = counts, 1
        self.edges, self.cut_off = Counter[tuple[int, int]](), Counter[int]()
        self.emitters: dict[str, Counter[int]] = {}
        self._visits, self._widths = Counter[int](), Counter[int]()
        self.add_beside(counts)

    def add_beside(self, counts: Counts) -> None:
        """Add another model's states, which share only the boundary with those so far."""
        rows = [BOUNDARY, *range(self.size, self.size + counts.states)]
        self.size += counts.states
        for source, target, count in counts.all_transitions.as_lists():
            self.edges[rows[source], rows[target]] += count
        for row, _, count in counts.censored.as_lists():
            self.cut_off[rows[row]] += count
        for row, token, count in counts.all_outputs.as_lists():
            self._emit(rows[row], counts.vocabulary[token], count)
        self._visits[BOUNDARY] += counts.visits[BOUNDARY].item()

    def _emit(self, row: int, token: str, count: int) -> None:
        self._widths[row] += row not in self.emitters.setdefault(token, Counter())
        self.emitters[token][row] += count
        self._visits[row] += count

    def add(self, tokens: Sequence[str], path: Sequence[int], copies: int, is_cut: bool) -> None:
        """Count some copies of a sequence along a path."""
        rows = [BOUNDARY]
        self._visits[BOUNDARY] += copies
        for token, row in zip(tokens, path, strict=True):
            if row == NEW:
                row, self.size = self.size, self.size + 1
            self._emit(row, token, copies)
            rows.append(row)
        for edge in pairwise(rows + [BOUNDARY] * (not is_cut)):
            self.edges[edge] += copies
        self.cut_off[rows[-1]] += copies * is_cut

    def aligned(
        self, tokens: Sequence[str], is_cut: bool, prior: Prior, is_exception: bool
    ) -> list[int]:
        """The cheapest path, if it may add edges, outputs and states at their prices.

        This is Viterbi's algorithm with one more state, `NEW`, and with every edge allowed.
        """
        sources, targets = np.array([*self.edges], dtype=np.int64).reshape(-1, 2).T
        visits = np.array([self._visits[row] for row in range(self.size)]) + 1.0
        widths = np.array([self._widths[row] for row in range(self.size)])
        along = np.log(visits[sources] / (np.array([*self.edges.values()]) + UNEVEN))
        # The more often a state was seen not to do something, the more it costs that it does.
        novelty = (1 + UNEVEN) * np.log(visits)
        widening = novelty + prior.list_costs(widths + 1) - prior.list_costs(widths)
        widening[(widths == 0) | is_exception] = math.inf
        arc_cost = prior.arc_cost(self.size)
        state_cost = prior.choice_cost(self.size) + float(prior.list_costs(np.ones(1, np.int64))[0])
        may_leave = self._has_one_prefix() if is_exception else True
        leaving = np.append(np.where(may_leave, novelty, math.inf), 0.0)
        entering = np.append(np.full(self.size, arc_cost), state_cost)
        # A state that is both entered and left by new edges has only its token in common.
        passing = np.append(np.full(self.size, state_cost), 0.0)

        # By position and row: the cost of being there, and of going on by a new edge.
        begun = np.append(0.0, np.full(self.size, math.inf))
        columns = [(begun, begun + leaving)]
        for token in tokens:
            emitting = np.append(np.where(self._may_emit(token), widening, math.inf), 0.0)
            for row, count in self.emitters.get(token, {}).items():
                emitting[row] = math.log(visits[row] / (count + UNEVEN))
            (there, onward), by_old = columns[-1], np.full(self.size + 1, math.inf)
            np.minimum.at(by_old, targets, there[sources] + along)
            by_new = onward.min() + entering
            there, onward = (np.minimum(by_old, by_new + cost) + emitting for cost in (0, passing))
            columns.append((there, onward + leaving))

        path, is_new = [int(np.argmin(columns.pop()[0])) if is_cut else BOUNDARY], False
        for there, onward in reversed(columns):
            row = path[-1]
            by_old = np.where(targets == row, there[sources] + along, math.inf)
            by_new = onward + entering[row] + passing[row] * is_new
            is_new = bool(by_new.min() < by_old.min(initial=math.inf))
            path.append(int(by_new.argmin() if is_new else sources[by_old.argmin()]))
        return [NEW if row == self.size else row for row in path[-2 : None if is_cut else 0 : -1]]

    def loops_by_chance(self, path: Sequence[int]) -> bool:
        """Whether a path would make a new loop, with more than the one jump of a repetition."""
        old = [BOUNDARY, *(row for row in path if row != NEW), BOUNDARY]
        if len({*pairwise(old)} - self.edges.keys()) < 2:
            return False
        graph = nx.DiGraph(edge for edge in self.edges if BOUNDARY not in edge)
        rows = [self.size + at if row == NEW else row for at, row in enumerate(path)]
        graph.add_nodes_from(rows)
        before = nx.number_strongly_connected_components(graph)
        nx.add_path(graph, rows)
        return bool(nx.number_strongly_connected_components(graph) < before)

    def _may_emit(self, token: str) -> Mask | bool:
        """Which rows could take a token in. Among characters, digits go with digits, and so on."""
        if any(len(known) > 1 for known in chain([token], self.emitters)):
            return True
        alike = (rows for known, rows in self.emitters.items() if kind_of(known) == kind_of(token))
        return np.isin(np.arange(self.size), [*chain(*alike)])

    def _has_one_prefix(self) -> Mask:
        """For each row, whether only one sequence of tokens leads to it."""
        ways_in, found = Counter(target for _, target in self.edges), {BOUNDARY}
        chained = [(a, b) for a, b in self.edges if ways_in[b] == self._widths[b] == 1]
        while more := {b for a, b in chained if a in found} - found:
            found |= more
        return np.isin(np.arange(self.size), [*found])

    def counts(self) -> Counts:
        start, last = self._start, int(self._start.numbers[-1])
        numbers = [*start.numbers.tolist(), *range(last + 1, last + 1 + self.size - start.size)]
        kind = float if start.is_fractional else int
        outputs: dict[int, dict[str, float]] = {number: {} for number in numbers[1:]}
        for token, own in self.emitters.items():
            for row, count in own.items():
                outputs[numbers[row]][token] = kind(count)
        edges = [(a, b, kind(count)) for (a, b), count in self.edges.items()]
        cut_off = [(row, BOUNDARY, kind(count)) for row, count in self.cut_off.items()]
        return Counts.checked(outputs, edges, start.reading, start.names, cut_off)
