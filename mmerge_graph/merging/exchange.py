"""Starting states in groups, laid out for the kernel that moves them between the groups."""

from functools import partial

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets, totals
from mmerge_graph.merging._exchange import Groups, Members, Rows, Scratch, Tally, move_states
from mmerge_graph.merging.criteria import Scores
from mmerge_graph.model.counts import BOUNDARY, Counts, tally

# Calls are kept short, so that progress shows and Ctrl-C answers between them.
STATES_PER_CALL = 500
# A bias that no group's merit recovers from.
BARRED = -(1 << 60)


class Exchange:
    """`group` numbers the groups from 0, in order of their first rows; each has a class."""

    def __init__(self, start: Counts, group: Ints, classes: Ints, scores: Scores) -> None:
        self.members = _members(start, group.copy())
        self.groups = _groups(start, group, classes)
        out, back = (Tally(*np.zeros((2, len(classes)), dtype=np.int64)) for _ in range(2))
        scratch, self._scores = Scratch(out, back, np.zeros_like(out.amount)), scores
        run = move_states.sized(20 * len(start.transitions.rows) * (len(classes) + 10))
        self._run = partial(run, self.members, self.groups, scores, scratch)

    def score(self) -> int:
        """The criterion's score of the groups, but for a constant."""
        groups, scores = self.groups, self._scores
        edges = scores.transitions[groups.leaving[groups.leaving.nonzero()]].sum()
        outputs = scores.outputs[groups.emitters.amount].sum()
        totals = scores.visits[groups.visits].sum() + scores.visits[groups.departures].sum()
        return int(edges + outputs - totals)

    def move(self, states: Ints, noise: Ints) -> int:
        """Move each state to its best group, and return how many moved."""
        return self._run(states, noise, len(states))[0]

    def move_first(self, states: Ints, noise: Ints) -> int | None:
        """Stop at the first state that moves, and return its place among the states."""
        moved, seen = self._run(states, noise, 1)
        return seen - 1 if moved else None


def _members(start: Counts, group: Ints) -> Members:
    is_edge = start.transitions.rows != start.transitions.columns
    sources, targets, crossings = (part.astype(np.uint32)[is_edge] for part in start.transitions)
    successors = Rows(offsets(sources, start.size), targets, crossings)
    order = np.argsort(targets, kind="stable")
    predecessors = Rows(offsets(targets, start.size), sources[order], crossings[order])
    tokens, emissions = (part.astype(np.uint32) for part in start.outputs[1:])
    outputs = Rows(offsets(start.outputs.rows, start.size), tokens, emissions)
    leads = np.zeros_like(group)
    own = start.loops, start.visits, start.departures
    return Members(successors, predecessors, outputs, *own, group, leads)


def _groups(start: Counts, group: Ints, classes: Ints) -> Groups:
    size, (sources, targets, crossings) = len(classes), start.transitions
    leaving, entering = np.zeros((2, size**2), dtype=np.uint32)
    for matrix, rows, columns in (leaving, sources, targets), (entering, targets, sources):
        np.add.at(matrix, (group * size)[rows] + group[columns], crossings.astype(np.uint32))

    # A token has room for as many groups as it has starting states.
    room = offsets(start.outputs.columns, len(start.vocabulary))
    states, tokens, emissions = start.outputs
    tokens, emitting, emissions = tally(tokens, group[states], emissions)
    places = room[tokens] + np.arange(len(tokens)) - offsets(tokens, 0)[tokens]
    emitters = Rows(room, *np.zeros((2, room[-1]), dtype=np.uint32))
    emitters.neighbour[places], emitters.amount[places] = emitting, emissions
    # The boundary is never chosen, and its own counts could be beyond the tables.
    visits = totals(group, start.visits, size).astype(np.uint32)
    departures = totals(group, start.departures, size).astype(np.uint32)
    visits[BOUNDARY] = departures[BOUNDARY] = leaving[BOUNDARY] = entering[BOUNDARY] = 0
    bias = np.zeros(size, dtype=np.int64)
    return Groups(leaving, entering, emitters, visits, departures, classes, bias)
