"""A beam search for the most probable deterministic automaton.

Arcs are settled one at a time, the busiest first. Sending an arc to an old state folds everything
behind it into the automaton at once, which merging pair by pair does only through stages that look
worse. Whatever still waits at an open arc is scored by a heuristic: the bigram model, which
favours bold folds, and in turns the best automaton so far, which favours careful ones.
"""

import math
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, sums
from mmerge_graph.induction._arcs import (
    OPEN,
    PSEUDOCOUNT,
    Beam,
    Prices,
    Scratch,
    settle_arcs,
)
from mmerge_graph.induction.prefixes import PrefixTree, below
from mmerge_graph.induction.prior import Prior

# Twice what is readable, since merging may still shrink the result.
MOST_STATES = 60
# A narrow pass finishes even on a small budget, and gives the next its heuristic.
_WIDTHS = 1, 4, 16, 64, 256
# A pass ends when this many arcs in a row have left the beam's leader behind the best, and falling.
_PATIENCE = 12


class Automaton(NamedTuple):
    """The search's own score, and each state's next state by token; `OPEN` where it has none."""

    score: float
    table: Ints


class BeamSearch:
    """Ever wider passes over one prefix tree, for as long as the budget of work lasts."""

    def __init__(self, tree: PrefixTree, prior: Prior, budget: int, wanted: int) -> None:
        self._tree, self._prior, self._budget = tree, prior, budget
        self._columns = prior.types + 2
        self._settle = settle_arcs.sized(budget)
        cells = MOST_STATES * self._columns
        by_node, by_cell = (np.zeros((2, size), np.int64) for size in (len(tree.parent), cells))
        self._scratch = Scratch(by_node[0], by_node[1], by_cell[0], by_cell[1], np.zeros(cells))
        self._wanted = wanted
        self._found: list[Automaton] = []

    def run(self) -> list[Automaton]:
        """The best automata, from the best; none where the budget finished none."""
        bigram = self._prices(np.append(0, self._tree.token[1:] + 1))
        for width in _WIDTHS:
            before = self._budget
            self._pass(bigram, width)
            if self._found:
                self._pass(self._prices(self._states(self._found[0].table)), width)
            elif not self._tree.refused.any():
                break  # Only negatives make dead ends, which a wider beam may get past.
            if 3 * (before - self._budget) > self._budget:
                break
        return self._found

    def _keep(self, beam: Beam, finished: Ints) -> None:
        tables, sizes = _settled(beam, finished[: self._wanted])
        scores = beam.score[finished].tolist()
        new = (
            Automaton(score, table[:size])
            for score, table, size in zip(scores, tables, sizes, strict=False)
        )
        distinct = {one.table.tobytes(): one for one in [*self._found, *new]}
        self._found = sorted(distinct.values(), key=lambda one: -one.score)[: self._wanted]

    def _pass(self, prices: Prices, width: int) -> None:
        tables, sizes = np.full((1, 1, self._columns), OPEN), np.ones(1, dtype=np.int64)
        leader, falling = -math.inf, 0
        while len(sizes) and falling < _PATIENCE and self._budget > 0:
            if sizes.max() == tables.shape[1] < MOST_STATES:
                tables = np.concatenate([tables, np.full_like(tables[:, :1], OPEN)], axis=1)
            beam = self._weighed(prices, tables, sizes)
            ranked = np.argsort(-beam.score, kind="stable")[: np.isfinite(beam.score).sum()]
            self._keep(beam, ranked[beam.finished[ranked] == 1])
            kept = ranked[beam.finished[ranked] == 0][:width]
            tables, sizes = _settled(beam, kept)
            previous, leader = leader, float(beam.score[kept].max(initial=-math.inf))
            is_behind = self._found and leader < self._found[0].score
            falling = falling + 1 if is_behind and leader <= previous else 0

    def _weighed(self, prices: Prices, tables: Ints, sizes: Ints) -> Beam:
        count, most, columns = tables.shape
        arcs, finished = np.zeros(count, np.int64), np.zeros(count * most, np.int64)
        scores = np.full(count * most, -np.inf)
        beam = Beam(tables.ravel(), sizes, arcs, scores, finished, most, columns)
        self._budget -= self._settle(self._tree, prices, beam, self._scratch)
        return beam

    def _states(self, table: Ints) -> Ints:
        """An automaton's state at each node of the tree."""
        arcs, states = table.tolist(), [0]
        parents, tokens = self._tree.parent[1:].tolist(), self._tree.token[1:].tolist()
        for parent, token in zip(parents, tokens, strict=True):
            states.append(max(arcs[states[parent]][token], 0))  # Only negatives meet open arcs.
        return np.array(states)

    def _prices(self, states: Ints) -> Prices:
        """The prices, with the heuristic model that has these states at the tree's nodes."""
        tree, prior, choices = self._tree, self._prior, np.arange(self._columns)
        most = int(tree.passing.sum()) + PSEUDOCOUNT * (self._columns + 1)
        gammas = np.append(
            [0.0, 0.0], np.log(np.arange(1, most)).cumsum()
        )  # ln of the gamma function
        return Prices(
            cell=gammas[PSEUDOCOUNT:] - gammas[PSEUDOCOUNT],
            total=gammas,
            choices=gammas[PSEUDOCOUNT * choices] - prior.token_costs(choices),
            arc_cost=np.array([prior.arc_cost(size) for size in range(MOST_STATES + 1)]),
            unread=below(tree, _log_likelihoods(tree, states, self._columns)),
            mass=tree.passing + below(tree, tree.passing) / most,
        )


def _settled(beam: Beam, outcomes: Ints) -> tuple[Ints, Ints]:
    """The tables and the sizes that some of a beam's outcomes stand for."""
    automata, targets = np.divmod(outcomes, beam.most)
    tables = beam.tables.reshape(len(beam.sizes), -1)[automata]
    tables[np.arange(len(outcomes)), beam.arc[automata]] = targets
    return tables.reshape(-1, beam.most, beam.columns), np.maximum(
        beam.sizes[automata], targets + 1
    )


def _log_likelihoods(tree: PrefixTree, states: Ints, columns: int) -> Floats:
    """Of the choices made at each node, under the model that has these states at the nodes."""
    nodes = np.append(tree.parent[1:], np.arange(len(states)))
    tokens = np.append(tree.token[1:], np.full(len(states), columns - 1))
    amounts = np.append(tree.passing[1:], tree.ending)
    cells = states[nodes] * columns + tokens
    counts = np.maximum(np.bincount(cells, amounts)[cells], 1)
    visits = np.maximum(np.bincount(states, tree.passing)[states[nodes]], 1)
    log_chances: Floats = np.log(counts / visits)
    return sums(nodes, log_chances * amounts)
