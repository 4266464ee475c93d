"""Refinement: undo greedy mistakes by moving starting states between the final states."""

import math

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, renumber
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.merging.criteria import LIKELIHOOD, Criterion, Scores, scored
from mmerge_graph.merging.exchange import BARRED, STATES_PER_CALL, Exchange
from mmerge_graph.merging.negatives import Growth, Negatives, Positions, Veto, neighbours
from mmerge_graph.model.counts import Counts

MOST_GROUPS = 15_000
SWEEPS = 12
_SETTLED = 0.01  # the share of states that may still move in the last sweep of a large model
# Among many groups, a state whose own leads by this many nats is weighed only every few sweeps.
MANY_GROUPS, _SAFE_LEAD, _FULL_EVERY = 250, 5.0, 4


def refined(
    start: Counts,
    grouping: Ints,
    criterion: Criterion = LIKELIHOOD,
    classes: Ints | None = None,
    sweeps: int = SWEEPS,
    negatives: Negatives = (),
) -> Ints:
    """A grouping with as many groups, and a score at least as high.

    Where `classes` gives each starting row a class, states move only within theirs. No move
    admits one of the `negatives`; the given grouping must accept none.
    """
    leaders, group = renumber(grouping)
    if len(leaders) > MOST_GROUPS:
        raise MergeError(f"Refinement takes at most {MOST_GROUPS:,} states: merge further first.")
    group_classes = np.minimum(np.arange(len(leaders)), 1) if classes is None else classes[leaders]
    uses = max(start.token_count, 1) / max(start.states, 1)
    start, scores = scored(start, criterion)
    # Rare states hold each other in place. A little noise, which dies away, shakes them loose; the
    # better the states are attested, the more of it their groups can stand.
    heat = 0.3 * math.log(uses)
    heats = np.maximum(heat * (1 - np.arange(sweeps) / (sweeps / 3)), 0)
    for schedule in heats, np.zeros(sweeps):
        exchange = Exchange(start, group, group_classes, scores)
        before = exchange.score()
        _sweep(exchange, start, schedule, scores, negatives)
        if not heat or exchange.score() >= before:
            break
    leaders, group = renumber(exchange.members.group)
    return leaders[group]


def score_of(start: Counts, grouping: Ints, criterion: Criterion) -> int:
    """A number by which groupings of one start can be compared: the higher, the better."""
    start, scores = scored(start, criterion)
    leaders, group = renumber(grouping)
    return Exchange(start, group, np.zeros_like(leaders), scores).score()


def _sweep(
    exchange: Exchange, start: Counts, heats: Floats, scores: Scores, negatives: Negatives
) -> None:
    size = len(exchange.groups.visits)
    move = _Guard(exchange, start, negatives).move if negatives else exchange.move
    # The old generator's numbers are promised to stay the same in every version of numpy.
    rng = np.random.RandomState(0)

    # Frequent states go first: they shape the groups that the rare ones then choose among.
    order = 1 + np.argsort(-start.visits[1:], kind="stable")
    with task("Refining", len(heats) * len(order)) as advance:
        for sweep, heat in enumerate(heats):
            moved, due = 0, order
            if size > MANY_GROUPS and sweep % _FULL_EVERY:
                due = order[exchange.members.lead[order] < _SAFE_LEAD * scores.units_per_nat]
                advance(len(order) - len(due))
            for begin in range(0, len(due), STATES_PER_CALL):
                states = due[begin : begin + STATES_PER_CALL]
                noise = rng.gumbel(size=size + len(states)) * heat * scores.units_per_nat
                moved += move(states, noise.astype(np.int64))
                advance(len(states))
            if not heat and moved <= _SETTLED * len(order):
                break


class _Guard:
    """Moves each state to the best group where it admits no negative."""

    def __init__(self, exchange: Exchange, start: Counts, negatives: Negatives) -> None:
        self._exchange, self._start = exchange, start
        self._group = exchange.members.group
        self._positions = Positions(negatives, start)
        self._before, self._after = neighbours(start, np.arange(start.size))

    def move(self, states: Ints, noise: Ints) -> int:
        # Until the next call, the veto keeps the edges that moves take away. That errs safely.
        veto = Veto(self._start, self._positions, self._group)
        homes, bias, place = self._group[states], self._exchange.groups.bias, 0
        while (passed := self._exchange.move_first(states[place:], noise[place:])) is not None:
            place += passed
            state = int(states[place])
            while self._group[state] != homes[place]:
                if veto.grow_if_allowed(self._growth(state)):
                    break
                bias[self._group[state]] = BARRED
                self._exchange.move(states[place : place + 1], noise[place:])
            bias[:] = 0
            place += 1
        return int(np.count_nonzero(self._group[states] != homes))

    def _growth(self, state: int) -> Growth:
        before, after = (
            set(self._group[list(edges[state])].tolist()) for edges in (self._before, self._after)
        )
        return Growth(int(self._group[state]), before, after, self._positions.emits[state])
