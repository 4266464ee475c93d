"""Forward and backward through a dense machine, going on from the likely states only.

An unlikely state is gone on from now and then, with a weight that makes up for the other times, so
that an edge which is all but gone can still grow back. The hot loops hold no sum, which lets them
run on vectors.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine


class Tables(NamedTuple):
    """A machine's probabilities, as flat matrices with a column for each state."""

    table: Ints  # which square of edges follows each token
    onward: Floats  # from `q` to `r` at ``(table * size + q) * size + r``
    back: Floats  # the same, with `q` and `r` exchanged
    outputs: Floats  # a row for each token


class Beam(NamedTuple):
    """Room for a pass over one piece of a corpus, and what all passes add up."""

    least: float  # a less probable state is unlikely; below one over the number of states
    beliefs: Floats  # a row for the position before the piece, and for each in it
    future: Floats
    earlier: Floats
    likely: Ints
    crossings: Floats  # like `back`, by which it is yet to be multiplied
    emissions: Floats
    path: Ints  # each position's likeliest state
    work: Ints  # one number: how often a state was gone on from


@kernel()
def expect(stream: Ints, bounds: Ints, tables: Tables, beam: Beam, luck: Floats) -> float:
    """Add up the expected counts of the pieces between the bounds. Gives their log likelihood.

    `luck` has two uniform numbers for each position.
    """
    likelihood, size = 0.0, len(beam.future)
    for piece in range(1, len(bounds)):
        before = bounds[piece - 1] - 1
        tokens = stream[before : bounds[piece]]
        likelihood += _forward(tokens, tables, beam, luck[2 * before :])
        _backward(tokens, tables, beam, luck[2 * before :], beam.path[before:])
        for state in range(size):
            beam.beliefs[state] = beam.beliefs[(len(tokens) - 1) * size + state]
    return likelihood


@subroutine()
def _forward(tokens: Ints, tables: Tables, beam: Beam, luck: Floats) -> float:
    size, likelihood = len(beam.future), 0.0
    for position in range(1, len(tokens)):
        before, now = beam.beliefs[(position - 1) * size :], beam.beliefs[position * size :]
        onward, count = tables.onward[tables.table[tokens[position - 1]] * size * size :], 0
        least = beam.least * luck[2 * position]
        for state in range(size):
            beam.likely[count] = state
            count += before[state] > least
        for state in range(size):
            now[state] = 0.0
        for source in beam.likely[:count]:
            _add(now, max(before[source], beam.least), onward[source * size :], size)
        beam.work[0] += count
        total = _weigh(now, tables.outputs[tokens[position] * size :], size)
        likelihood += math.log(total)
        _scale(now, 1 / total, now, size)
    return likelihood


@subroutine()
def _backward(tokens: Ints, tables: Tables, beam: Beam, luck: Floats, path: Ints) -> None:
    size, future, earlier = len(beam.future), beam.future, beam.earlier
    for state in range(size):
        future[state] = 1.0
    for position in range(len(tokens) - 1, 0, -1):
        before, now = beam.beliefs[(position - 1) * size :], beam.beliefs[position * size :]
        row, square = tokens[position] * size, tables.table[tokens[position - 1]] * size * size
        count, best, least = 0, 0.0, beam.least * luck[2 * position + 1]
        for state in range(size):
            beam.likely[count] = state
            count += now[state] * future[state] > least
        for state in range(size):
            earlier[state] = 0.0
        for state in beam.likely[:count]:
            posterior = now[state] * future[state]
            if posterior > best:
                best, path[position] = posterior, state
            beam.emissions[row + state] += max(posterior, beam.least)
            future[state] = max(posterior, beam.least) / now[state] * tables.outputs[row + state]
            _add(earlier, future[state], tables.back[square + state * size :], size)
        beam.work[0] += 2 * count
        total = _product(earlier, before, size)
        for state in beam.likely[:count]:
            _add(beam.crossings[square + state * size :], future[state] / total, before, size)
        _scale(future, 1 / total, earlier, size)


@subroutine()
def _add(into: Floats, factor: float, values: Floats, size: int) -> None:
    for state in range(size):
        into[state] += factor * values[state]


@subroutine()
def _scale(into: Floats, factor: float, values: Floats, size: int) -> None:
    for state in range(size):
        into[state] = factor * values[state]


@subroutine()
def _weigh(values: Floats, weights: Floats, size: int) -> float:
    total = 0.0
    for state in range(size):
        values[state] *= weights[state]
        total += values[state]
    return total


@subroutine()
def _product(first: Floats, second: Floats, size: int) -> float:
    total = 0.0
    for state in range(size):
        total += first[state] * second[state]
    return total
