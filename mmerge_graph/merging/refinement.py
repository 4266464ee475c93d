"""Refinement: undo greedy mistakes by moving starting states between the final states."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets, renumber
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.merging._exchange import Groups, Members, Rows, Scratch, Tally, move_states
from mmerge_graph.merging.criteria import LIKELIHOOD, Criterion, Scores, score_tables
from mmerge_graph.merging.negatives import Growth, Negatives, Positions, Veto
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts

Mover = Callable[[Ints, Ints], int]  # `move_states`, given its `order` and `noise`

MOST_GROUPS = 15_000
SWEEPS = 12
_SETTLED = 0.01  # the share of states that may still move in the last sweep of a large model
_HOT_SWEEPS = 4
_STATES_PER_CALL = 500
# Among many groups, a state whose own leads by this many nats is weighed only every few sweeps.
_MANY_GROUPS, _SAFE_LEAD, _FULL_EVERY = 250, 5.0, 4
_BARRED = -(1 << 60)  # a merit that no group recovers from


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
    scores = score_tables(criterion, start.token_count)
    # Rare states hold each other in place. A little noise, which dies away, shakes them loose; the
    # better the states are attested, the more of it their groups can stand.
    heat = 0.3 * math.log(max(start.token_count, 1) / max(start.states, 1) or 1)
    heats = np.maximum(heat * (1 - np.arange(sweeps) / min(_HOT_SWEEPS, sweeps / 3)), 0)
    result = _swept(start, group, group_classes, scores, heats, negatives)
    if heat and _score(start.grouped(result), scores) < _score(start.grouped(grouping), scores):
        result = _swept(start, group, group_classes, scores, np.zeros(sweeps), negatives)
    return result


def _swept(
    start: Counts, group: Ints, classes: Ints, scores: Scores, heats: Floats, negatives: Negatives
) -> Ints:
    size = len(classes)
    members, groups = _members(start, group.copy()), _groups(start, start.grouped(group), classes)
    out, back = (Tally(*np.zeros((2, size), dtype=np.int64)) for _ in range(2))
    scratch = Scratch(out, back, np.zeros(size, dtype=np.int64))
    # The old generator's numbers are promised to stay the same in every version of numpy.
    chance = np.random.RandomState(0)

    # Frequent states go first: they shape the groups that the rare ones then choose among.
    order = 1 + np.argsort(-start.visits[1:], kind="stable")
    work = 20 * len(start.transitions.rows) * (size + 10)
    run: Mover = partial(move_states.sized(work), members, groups, scores, scratch)
    if negatives:
        run = _guarded(run, start, members, negatives)
    with task("Refining", len(heats) * len(order)) as advance:
        for sweep, heat in enumerate(heats):
            moved, due = 0, order
            if size > _MANY_GROUPS and sweep % _FULL_EVERY:
                due = order[members.lead[order] < _SAFE_LEAD * scores.units_per_nat]
                advance(len(order) - len(due))
            for begin in range(0, len(due), _STATES_PER_CALL):
                states = due[begin : begin + _STATES_PER_CALL]
                noise = chance.gumbel(size=size + len(states)) * heat * scores.units_per_nat
                moved += run(states, noise.astype(np.int64))
                advance(len(states))
            if not heat and moved <= _SETTLED * len(order):
                break
    leaders, group = renumber(members.group)
    return leaders[group]


def _guarded(move: Mover, start: Counts, members: Members, negatives: Negatives) -> Mover:
    """A mover that takes each state to the best group where it admits no negative."""
    group, emits = members.group, Positions(negatives, start.vocabulary).emitted(start)

    def growth(state: int) -> Growth:
        before, after = (
            set(group[edges.neighbour[edges.offsets[state] : edges.offsets[state + 1]]].tolist())
            for edges in (members.predecessors, members.successors)
        )
        row = int(group[state])
        return Growth(row, before, after | {row} if members.loop[state] else after, emits[state])

    def guarded_move(states: Ints, noise: Ints) -> int:
        # Until the next call, the veto keeps the edges that moves take away. That errs safely.
        veto, moved = Veto(start, negatives, group), 0
        for place, state in enumerate(states.tolist()):
            home, merits = group[state], noise[place:].copy()
            while move(states[place : place + 1], merits) and group[state] != home:
                if veto.allows(change := growth(state)):
                    veto.grow(change)
                    moved += 1
                    break
                merits[group[state]] = _BARRED
        return moved

    return guarded_move


def _score(counts: Counts, scores: Scores) -> int:
    edges, outputs = counts.transitions.values, counts.outputs.values
    # Edges of the boundary alone, which no grouping changes, can be beyond the tables.
    inner = (counts.transitions.rows | counts.transitions.columns) > 0
    gained = scores.transitions[edges[inner]].sum() + scores.outputs[outputs].sum()
    return int(gained - scores.visits[counts.visits[1:]].sum())


def _rows(cells: Cells, size: int) -> Rows:
    return Rows(offsets(cells.rows, size), cells.columns.copy(), cells.values.copy())


def _members(start: Counts, group: Ints) -> Members:
    is_loop = start.transitions.rows == start.transitions.columns
    edges = Cells(*(part[~is_loop] for part in start.transitions))
    successors, predecessors, outputs = (
        _rows(cells, start.size) for cells in (edges, edges.transposed(), start.outputs)
    )
    leads = np.zeros_like(group)
    return Members(successors, predecessors, outputs, start.loops, start.visits, group, leads)


def _groups(start: Counts, merged: Counts, classes: Ints) -> Groups:
    sources, targets, crossings = merged.transitions
    leaving, entering = np.zeros((2, merged.size**2), dtype=np.uint32)
    leaving[sources * merged.size + targets] = entering[targets * merged.size + sources] = crossings

    # A token has room for as many groups as it has starting states.
    room = offsets(start.outputs.columns, len(start.vocabulary))
    tokens, emitting, emissions = merged.outputs.transposed()
    places = room[tokens] + np.arange(len(tokens)) - offsets(tokens, 0)[tokens]
    emitters = Rows(room, *np.zeros((2, room[-1]), dtype=np.int64))
    emitters.neighbour[places], emitters.amount[places] = emitting, emissions
    # The boundary is never chosen, and its own counts could be beyond the tables.
    visits = merged.visits.astype(np.uint32)
    visits[BOUNDARY] = leaving[BOUNDARY] = entering[BOUNDARY] = 0
    return Groups(leaving, entering, emitters, visits, classes)
