"""Refinement: undo greedy mistakes by moving starting states between the final states."""

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets, renumber
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.merging._exchange import Groups, Members, Rows, Tally, move_states
from mmerge_graph.merging.criteria import LIKELIHOOD, Criterion, score_tables
from mmerge_graph.model.counts import Cells, Counts

MOST_GROUPS = 15_000
SWEEPS = 10
_STATES_PER_CALL = 500


def refined(
    start: Counts,
    grouping: Ints,
    criterion: Criterion = LIKELIHOOD,
    classes: Ints | None = None,
    sweeps: int = SWEEPS,
) -> Ints:
    """A grouping with as many groups, and a score at least as high.

    Where `classes` gives each starting row a class, states move only within theirs.
    """
    leaders, group = renumber(grouping)
    if len(leaders) > MOST_GROUPS:
        raise MergeError(f"Refinement takes at most {MOST_GROUPS:,} states: merge further first.")
    size = len(leaders)
    members = _members(start, group)
    group_classes = np.minimum(np.arange(size), 1) if classes is None else classes[leaders]
    groups = _groups(start, start.grouped(grouping), group_classes)
    out, back = (Tally(*np.zeros((2, size), dtype=np.int64)) for _ in range(2))
    merit = np.zeros(size, dtype=np.int64)
    scores = score_tables(criterion, start.token_count)

    # Frequent states go first: they shape the groups that the rare ones then choose among.
    order = 1 + np.argsort(-start.visits[1:], kind="stable")
    run = move_states.sized(20 * len(start.transitions.rows) * (size + 10))
    with task("Refining", sweeps * len(order)) as advance:
        for _ in range(sweeps):
            moved = 0
            for begin in range(0, len(order), _STATES_PER_CALL):
                states = order[begin : begin + _STATES_PER_CALL]
                moved += run(members, groups, scores, out, back, merit, states)
                advance(len(states))
            if not moved:
                break
    leaders, group = renumber(members.group)
    return leaders[group]


def _rows(cells: Cells, size: int) -> Rows:
    return Rows(offsets(cells.rows, size), cells.columns.copy(), cells.values.copy())


def _members(start: Counts, group: Ints) -> Members:
    is_loop = start.transitions.rows == start.transitions.columns
    edges = Cells(*(part[~is_loop] for part in start.transitions))
    successors, predecessors, outputs = (
        _rows(cells, start.size) for cells in (edges, edges.transposed(), start.outputs)
    )
    return Members(successors, predecessors, outputs, start.loops, start.visits, group)


def _groups(start: Counts, merged: Counts, classes: Ints) -> Groups:
    sources, targets, crossings = merged.transitions
    leaving, entering = np.zeros((2, merged.size**2), dtype=np.int32)
    leaving[sources * merged.size + targets] = entering[targets * merged.size + sources] = crossings

    # A token has room for as many groups as it has starting states.
    room = offsets(start.outputs.columns, len(start.vocabulary))
    tokens, emitting, emissions = merged.outputs.transposed()
    places = room[tokens] + np.arange(len(tokens)) - offsets(tokens, 0)[tokens]
    emitters = Rows(room, *np.zeros((2, room[-1]), dtype=np.int64))
    emitters.neighbour[places], emitters.amount[places] = emitting, emissions
    return Groups(leaving, entering, emitters, merged.visits.copy(), classes)
