"""Placement's kernel: move each state in turn, more likely to a cheaper cell of the grid."""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine

_BACKWARDS, _CROSSING, _COLLISION, _MOVING = 1.2, 2.0, 7.0, 0.6
_CLEARANCE = 0.55


class Spots(NamedTuple):
    """Points of the plane."""

    x: Floats
    y: Floats


class Sketch(NamedTuple):
    """States on a grid. The first and last are the start and the end, with columns of their own."""

    cells: Spots  # column by column, half a row apart
    height: int  # the cells of one column
    cell: Ints  # of each state
    places: Spots  # likewise
    anchors: Spots  # where each state would rather stay
    anchored: Ints  # how firmly
    tails: Ints
    heads: Ints
    weights: Floats
    crowding: Ints  # by cell: the states that are in it, or half a row away
    own: Ints  # room for one state's edges


@kernel()
def cool(sketch: Sketch, temperatures: Floats, noise: Floats, skips: Ints, untangle: bool) -> float:
    """Make one sweep at each temperature, and return the sum of the costs in the last.

    The cells' noise for the `i`-th move begins at ``noise[skips[i]]``. At 0 degrees, nothing moves.
    """
    states, cells, height, total = len(sketch.cell), sketch.cells, sketch.height, 0.0
    for state in range(states):
        _crowd(sketch, sketch.cell[state], 1)
    for move in range(len(temperatures) * states):
        state, temperature = move % states, temperatures[move // states]
        home, degree, jitter = sketch.cell[state], _list_edges(sketch, state), noise[skips[move] :]
        first, last = height, len(cells.x) - height
        if state == 0:
            first, last = 0, height
        elif state == states - 1:
            first, last = last, last + height
        _crowd(sketch, home, -1)
        best, least = home, math.inf
        # The state's own cell goes first: few others are then worth untangling.
        for turn in range(first - 1, last if temperature else first):
            cell = home if turn < first else turn
            if turn == home or (turn >= first and sketch.crowding[cell]):
                continue
            x, y = cells.x[cell], cells.y[cell]
            cost = _stretch(sketch, state, degree, x, y) - temperature * jitter[cell]
            if untangle and cost < least:
                cost += _tangle(sketch, state, degree, x, y, least - cost)
            if cost < least:
                best, least = cell, cost
        _crowd(sketch, best, 1)
        sketch.cell[state] = best
        sketch.places.x[state], sketch.places.y[state] = cells.x[best], cells.y[best]
        total = least + (total if state else 0.0)
    return total


@subroutine()
def _crowd(sketch: Sketch, cell: int, change: int) -> None:
    top = cell - cell % sketch.height
    for near in range(max(cell - 1, top), min(cell + 2, top + sketch.height)):
        sketch.crowding[near] += change


@subroutine()
def _list_edges(sketch: Sketch, state: int) -> int:
    degree = 0
    for edge in range(len(sketch.tails)):
        if sketch.tails[edge] == state or sketch.heads[edge] == state:
            sketch.own[degree] = edge
            degree += 1
    return degree


@subroutine()
def _stretch(sketch: Sketch, state: int, degree: int, x: float, y: float) -> float:
    """The cost of long and backward edges, and of straying from the middle row or the anchor."""
    is_boundary = state == 0 or state == len(sketch.cell) - 1
    cost = (2.5 if is_boundary else 0.12) * y * y * 2 / (sketch.height + 1)
    if sketch.anchored[state]:
        moved = _length(x - sketch.anchors.x[state], y - sketch.anchors.y[state])
        cost += _MOVING * sketch.anchored[state] * (moved + (moved > 0.1))
    for edge in sketch.own[:degree]:
        other = sketch.tails[edge] + sketch.heads[edge] - state
        onward = (sketch.places.x[other] - x) * (1 if sketch.tails[edge] == state else -1)
        length = _length(onward, sketch.places.y[other] - y)
        strain = length + 0.1 * length * length + _BACKWARDS * max(0.7 - onward, 0.0)
        cost += strain * sketch.weights[edge]
    return cost


@subroutine()
def _tangle(sketch: Sketch, state: int, degree: int, x: float, y: float, enough: float) -> float:
    """The cost of edges that cross, or run through states; or some of it that is `enough`."""
    (xs, ys), cost = sketch.places, 0.0
    for edge in sketch.own[:degree]:
        other = sketch.tails[edge] + sketch.heads[edge] - state
        line = _line(x, y, xs[other], ys[other])
        # A busy edge has most right to run straight.
        for third in range(len(xs)):
            if third != state:
                cost += _COLLISION * _hit(line, xs[third], ys[third]) * sketch.weights[edge]
        for rival in range(len(sketch.tails)):
            a, b = sketch.tails[rival], sketch.heads[rival]
            if a != state and b != state and _parts(line, xs[a], ys[a], xs[b], ys[b]):
                across = _line(xs[a], ys[a], xs[b], ys[b])
                cost += _CROSSING * _parts(across, x, y, xs[other], ys[other])
        if cost >= enough:
            return cost
    for rival in range(len(sketch.tails)):
        a, b = sketch.tails[rival], sketch.heads[rival]
        if a != state and b != state:
            depth = _hit(_line(xs[a], ys[a], xs[b], ys[b]), x, y)
            cost += _COLLISION * depth * sketch.weights[rival]
    return cost


class _Line(NamedTuple):
    x: float
    y: float
    cosine: float
    sine: float
    length: float


@subroutine()
def _line(x: float, y: float, to_x: float, to_y: float) -> _Line:
    length = _length(to_x - x, to_y - y)
    return _Line(x, y, (to_x - x) / length, (to_y - y) / length, length)


@subroutine()
def _length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@subroutine()
def _aside(line: _Line, x: float, y: float) -> float:
    return (y - line.y) * line.cosine - (x - line.x) * line.sine


@subroutine()
def _parts(line: _Line, x: float, y: float, other_x: float, other_y: float) -> bool:
    """Whether two points lie on opposite sides of a line."""
    return _aside(line, x, y) * _aside(line, other_x, other_y) < -1e-9


@subroutine()
def _hit(line: _Line, x: float, y: float) -> float:
    """How deeply a line cuts into a state at this point, from 0 to 1."""
    along = (x - line.x) * line.cosine + (y - line.y) * line.sine
    if not 0.1 < along < line.length - 0.1:
        return 0.0
    aside = _aside(line, x, y) / _CLEARANCE
    return max(1 - aside * aside, 0.0)
