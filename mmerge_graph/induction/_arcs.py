"""The automaton search's kernel: settle one more arc of each unfinished automaton, in every way.

An automaton is a table with a row for each state and a column for each token, one for the end, and
one for the negatives that end there. The prefix tree is read through it as far as its settled arcs
go.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine
from mmerge_graph.induction.prefixes import PrefixTree

OPEN = -1
# Of each choice that a state has. A grammar's choices are seldom very uneven, so a rare one hints
# that two states were taken for one.
PSEUDOCOUNT = 3


class Prices(NamedTuple):
    """What an automaton's score is made of, in nats."""

    cell: Floats  # by a cell's count
    total: Floats  # by a state's visits plus the pseudocounts of its choices
    choices: Floats  # by a state's number of choices
    arc_cost: Floats  # by the number of states
    unread: Floats  # by node: the heuristic score of a subtree that waits at an open arc
    mass: Floats  # by node: its sequences; the size of its subtree breaks ties


class Beam(NamedTuple):
    """Unfinished automata, and for each the outcome of every target for its next arc."""

    tables: Ints
    sizes: Ints
    arc: Ints
    score: Floats  # at ``automaton * most + target``
    finished: Ints  # likewise
    most: int  # the rows of each table
    columns: int


class Scratch(NamedTuple):
    """Working room for one automaton."""

    state: Ints  # by node
    waiting: Ints
    counts: Ints  # by cell
    trial: Ints
    mass: Floats


@kernel()
def settle_arcs(tree: PrefixTree, prices: Prices, beam: Beam, scratch: Scratch) -> int:
    """Weigh each target for the open arc that most sequences wait at. Returns the work done."""
    work = 0
    for one in range(len(beam.sizes)):
        table, size = one * beam.most * beam.columns, beam.sizes[one]
        targets = min(size + 1, beam.most)
        cells = targets * beam.columns
        for cell in range(cells):
            scratch.counts[cell], scratch.mass[cell] = 0, 0.0
        _, waiting, _, steps = _read(tree, prices, beam, scratch, table, scratch.counts, 0, 0, 0)
        work += steps + (targets + 1) * cells

        arc, chosen, unread, others = _busiest_arc(tree, prices, scratch, waiting, beam.columns)
        beam.arc[one] = arc
        for target in range(targets):
            beam.tables[table + arc] = target
            for cell in range(cells):
                scratch.trial[cell] = scratch.counts[cell]
            score, still_waiting = unread, others
            for entry in range(chosen):
                node = scratch.waiting[entry]
                left, _, stopped, steps = _read(
                    tree, prices, beam, scratch, table, scratch.trial, node, target, chosen
                )
                score, still_waiting, work = score + left, still_waiting + stopped, work + steps
            score += _score(prices, scratch.trial, max(size, target + 1), beam.columns)
            beam.score[one * beam.most + target] = score
            beam.finished[one * beam.most + target] = still_waiting == 0
    return work


@subroutine()
def _busiest_arc(
    tree: PrefixTree, prices: Prices, scratch: Scratch, waiting: int, columns: int
) -> tuple[int, int, float, int]:
    """Choose an open arc, and move the nodes that wait at it to the front of the list.

    Returns the arc, the number of its nodes, and the heuristic score and the sequences of the rest.
    """
    arc, chosen, unread, others = 0, 0, 0.0, 0
    for entry in range(waiting):
        node = scratch.waiting[entry]
        cell = scratch.state[tree.parent[node]] * columns + tree.token[node]
        scratch.mass[cell] += prices.mass[node]
        if scratch.mass[cell] > scratch.mass[arc]:
            arc = cell
    for entry in range(waiting):
        node = scratch.waiting[entry]
        if scratch.state[tree.parent[node]] * columns + tree.token[node] == arc:
            scratch.waiting[chosen] = node
            chosen += 1
        else:
            unread, others = unread + prices.unread[node], others + tree.passing[node]
    return arc, chosen, unread, others


@subroutine()
def _read(
    tree: PrefixTree,
    prices: Prices,
    beam: Beam,
    scratch: Scratch,
    table: int,
    counts: Ints,
    top: int,
    state: int,
    listed: int,
) -> tuple[float, int, int, int]:
    """Count a subtree from a state, and list the nodes that wait after the first `listed`.

    Returns the heuristic score of what waits, its nodes and its sequences, and the work done.
    """
    columns, unread, waiting, stopped, steps = beam.columns, 0.0, 0, 0, 1
    scratch.state[top] = state
    counts[state * columns + columns - 2] += tree.ending[top]
    counts[state * columns + columns - 1] += tree.refused[top]
    node, stop = top + 1, tree.after[top]
    while node < stop:
        cell = scratch.state[tree.parent[node]] * columns + tree.token[node]
        counts[cell] += tree.passing[node]
        target = beam.tables[table + cell]
        steps += 1
        if target == OPEN:
            scratch.waiting[listed + waiting] = node
            stopped += tree.passing[node]
            unread, waiting, node = unread + prices.unread[node], waiting + 1, tree.after[node]
        else:
            scratch.state[node] = target
            counts[target * columns + columns - 2] += tree.ending[node]
            counts[target * columns + columns - 1] += tree.refused[node]
            node += 1
    return unread, waiting, stopped, steps


@subroutine()
def _score(prices: Prices, counts: Ints, size: int, columns: int) -> float:
    score, arcs = 0.0, 0
    for state in range(size):
        visits, choices, end = 0, 0, (state + 1) * columns - 2
        if counts[end] > 0 and counts[end + 1] > 0:
            return -math.inf
        for cell in range(state * columns, end + 1):
            score += prices.cell[counts[cell]]
            visits += counts[cell]
            choices += counts[cell] > 0
        score += prices.choices[choices] - prices.total[visits + PSEUDOCOUNT * choices]
        arcs += choices - (counts[end] > 0)
    return float(score - arcs * prices.arc_cost[size])
