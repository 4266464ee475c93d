"""Forward and backward through a dense machine, expanding the likely states only.

Unlikely states are expanded at random, and reweighted, so that an edge which is all but gone can
still grow back. The hot loops hold no sum, which lets them run on vectors.
"""

import math
from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine

# Below one over the number of states, so that some state always has more.
_NEGLIGIBLE = 0.002


class Tables(NamedTuple):
    """A machine's probabilities, as flat matrices with a column for each state."""

    table: Ints  # which square of edges follows each token
    onward: Floats  # from `q` to `r` at ``(table * size + q) * size + r``
    back: Floats  # the same, with `q` and `r` exchanged
    outputs: Floats  # a row for each token


class Pieces(NamedTuple):
    """Part of a corpus, after the token that comes before it."""

    stream: Ints
    bounds: Ints
    copies: Ints  # that each position stands for


class Room(NamedTuple):
    """Room for a pass over one piece of a corpus, and what all passes add up."""

    least: float  # a less probable state is unlikely; below one over the number of states
    beliefs: Floats  # a row for the position before the piece, and for each in it
    future: Floats
    earlier: Floats
    likely: Ints
    crossings: Floats  # like `back`, by which it is yet to be multiplied
    emissions: Floats
    work: Ints  # one number: how often a state was expanded


@kernel()
def expect(pieces: Pieces, tables: Tables, room: Room, uniforms: Floats) -> float:
    """Add up the expected counts of the pieces. Gives their log likelihood.

    `uniforms` has two uniform numbers for each position.
    """
    likelihood, size = 0.0, len(room.future)
    for piece in range(1, len(pieces.bounds)):
        before = pieces.bounds[piece - 1] - 1
        tokens, copies = pieces.stream[before : pieces.bounds[piece]], pieces.copies[before + 1]
        likelihood += copies * _forward(tokens, tables, room, uniforms[2 * before :])
        _backward(tokens, copies, tables, room, uniforms[2 * before :])
        for state in range(size):
            room.beliefs[state] = room.beliefs[(len(tokens) - 1) * size + state]
    return likelihood


@kernel()
def trace(
    pieces: Pieces, tables: Tables, room: Room, uniforms: Floats, owed: Floats, path: Ints
) -> None:
    """Walk back through each sequence, taking the state that is furthest behind its due.

    Viterbi paths would favour the likelier states every time, and so distort the counts. `owed`
    keeps the arrears of each state, by the state that follows and by the token.
    """
    size, shares = len(room.future), room.future
    for piece in range(1, len(pieces.bounds)):
        before = pieces.bounds[piece - 1] - 1
        tokens, copies = pieces.stream[before : pieces.bounds[piece]], pieces.copies[before + 1]
        _forward(tokens, tables, room, uniforms[2 * before :])
        after = size  # The end has no state after it.
        for position in range(len(tokens) - 1, 0, -1):
            _scale(shares, 1.0, room.beliefs[position * size :], size)
            total, token, best = 1.0, tokens[position], -1
            if after < size:
                total = _weigh(
                    shares, tables.back[(tables.table[token] * size + after) * size :], size
                )
            arrears = owed[(token * (size + 1) + after) * size :]
            for state in range(size):
                # A state that only smoothing allows here would add an edge that nothing needs.
                if shares[state] > _NEGLIGIBLE * total:
                    arrears[state] += copies * shares[state] / total
                    if best < 0 or arrears[state] > arrears[best]:
                        best = state
            arrears[best] -= copies
            path[before + position] = after = best
        for state in range(size):
            room.beliefs[state] = 1.0 / size


@subroutine()
def _forward(tokens: Ints, tables: Tables, room: Room, uniforms: Floats) -> float:
    size, likelihood = len(room.future), 0.0
    for position in range(1, len(tokens)):
        before, now = room.beliefs[(position - 1) * size :], room.beliefs[position * size :]
        onward, count = tables.onward[tables.table[tokens[position - 1]] * size * size :], 0
        least = room.least * uniforms[2 * position]
        for state in range(size):
            room.likely[count] = state
            count += before[state] > least
        for state in range(size):
            now[state] = 0.0
        for source in room.likely[:count]:
            _add(now, max(before[source], room.least), onward[source * size :], size)
        room.work[0] += count
        total = _weigh(now, tables.outputs[tokens[position] * size :], size)
        likelihood += math.log(total)
        _scale(now, 1 / total, now, size)
    return likelihood


@subroutine()
def _backward(tokens: Ints, copies: int, tables: Tables, room: Room, uniforms: Floats) -> None:
    size, future, earlier = len(room.future), room.future, room.earlier
    for state in range(size):
        future[state] = 1.0
    for position in range(len(tokens) - 1, 0, -1):
        before, now = room.beliefs[(position - 1) * size :], room.beliefs[position * size :]
        row, square = tokens[position] * size, tables.table[tokens[position - 1]] * size * size
        count, least = 0, room.least * uniforms[2 * position + 1]
        for state in range(size):
            room.likely[count] = state
            count += now[state] * future[state] > least
        for state in range(size):
            earlier[state] = 0.0
        for state in room.likely[:count]:
            posterior = max(now[state] * future[state], room.least)
            room.emissions[row + state] += copies * posterior
            future[state] = posterior / now[state] * tables.outputs[row + state]
            _add(earlier, future[state], tables.back[square + state * size :], size)
        room.work[0] += 2 * count
        total = _product(earlier, before, size)
        for state in room.likely[:count]:
            crossings = room.crossings[square + state * size :]
            _add(crossings, copies * future[state] / total, before, size)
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
