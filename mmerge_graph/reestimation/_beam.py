"""Forward-backward with a beam, for training a dense automaton.

States outside the beam are expanded at random, and reweighted, so that an edge with almost no
probability can recover. This is apart from `scoring._forward`, which is exact and sparse, because
here every state has an edge to every other: the inner loops run on vectors.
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


class Segments(NamedTuple):
    """Part of a corpus, after the token that comes before it."""

    stream: Ints
    bounds: Ints
    copies: Ints  # that each position stands for


class Workspace(NamedTuple):
    """Arrays for a pass over one segment, and the expected counts that all passes add up."""

    least: float  # the least probability within the beam; below one over the number of states
    beliefs: Floats  # a row for the position before the segment, and for each in it
    future: Floats
    earlier: Floats
    likely: Ints
    crossings: Floats  # like `back`, by which it is yet to be multiplied
    emissions: Floats
    work: Ints  # one number: how often a state was expanded


@kernel()
def expect(segments: Segments, tables: Tables, workspace: Workspace, uniforms: Floats) -> float:
    """Add up the expected counts of the segments. Gives their log likelihood.

    `uniforms` has two uniform numbers for each position.
    """
    likelihood, size = 0.0, len(workspace.future)
    for segment in range(1, len(segments.bounds)):
        before = segments.bounds[segment - 1] - 1
        tokens, copies = (
            segments.stream[before : segments.bounds[segment]],
            segments.copies[before + 1],
        )
        likelihood += copies * _forward(tokens, tables, workspace, uniforms[2 * before :])
        _backward(tokens, copies, tables, workspace, uniforms[2 * before :])
        for state in range(size):
            workspace.beliefs[state] = workspace.beliefs[(len(tokens) - 1) * size + state]
    return likelihood


@kernel()
def trace(
    segments: Segments,
    tables: Tables,
    workspace: Workspace,
    uniforms: Floats,
    deficits: Floats,
    path: Ints,
) -> None:
    """Walk back through each sequence, taking the state furthest below its expected count.

    Viterbi paths would favour the likelier states every time, and so distort the counts. `deficits`
    has each state's expected count less its count, by the state that follows and by the token.
    """
    size, shares = len(workspace.future), workspace.future
    for segment in range(1, len(segments.bounds)):
        before = segments.bounds[segment - 1] - 1
        tokens, copies = (
            segments.stream[before : segments.bounds[segment]],
            segments.copies[before + 1],
        )
        _forward(tokens, tables, workspace, uniforms[2 * before :])
        after = size  # The end has no state after it.
        for position in range(len(tokens) - 1, 0, -1):
            _scale(shares, 1.0, workspace.beliefs[position * size :], size)
            total, token, best = 1.0, tokens[position], -1
            if after < size:
                total = _multiply(
                    shares, tables.back[(tables.table[token] * size + after) * size :], size
                )
            deficit = deficits[(token * (size + 1) + after) * size :]
            for state in range(size):
                # A state that only smoothing allows here would add an edge that nothing needs.
                if shares[state] > _NEGLIGIBLE * total:
                    deficit[state] += copies * shares[state] / total
                    if best < 0 or deficit[state] > deficit[best]:
                        best = state
            deficit[best] -= copies
            path[before + position] = after = best
        for state in range(size):
            workspace.beliefs[state] = 1.0 / size


@subroutine()
def _forward(tokens: Ints, tables: Tables, workspace: Workspace, uniforms: Floats) -> float:
    size, likelihood = len(workspace.future), 0.0
    for position in range(1, len(tokens)):
        before, now = (
            workspace.beliefs[(position - 1) * size :],
            workspace.beliefs[position * size :],
        )
        onward, count = tables.onward[tables.table[tokens[position - 1]] * size * size :], 0
        least = workspace.least * uniforms[2 * position]
        for state in range(size):
            workspace.likely[count] = state
            count += before[state] > least
        for state in range(size):
            now[state] = 0.0
        for source in workspace.likely[:count]:
            _add(now, max(before[source], workspace.least), onward[source * size :], size)
        workspace.work[0] += count
        total = _multiply(now, tables.outputs[tokens[position] * size :], size)
        likelihood += math.log(total)
        _scale(now, 1 / total, now, size)
    return likelihood


@subroutine()
def _backward(
    tokens: Ints, copies: int, tables: Tables, workspace: Workspace, uniforms: Floats
) -> None:
    size, future, earlier = len(workspace.future), workspace.future, workspace.earlier
    for state in range(size):
        future[state] = 1.0
    for position in range(len(tokens) - 1, 0, -1):
        before, now = (
            workspace.beliefs[(position - 1) * size :],
            workspace.beliefs[position * size :],
        )
        row, square = tokens[position] * size, tables.table[tokens[position - 1]] * size * size
        count, least = 0, workspace.least * uniforms[2 * position + 1]
        for state in range(size):
            workspace.likely[count] = state
            count += now[state] * future[state] > least
        for state in range(size):
            earlier[state] = 0.0
        for state in workspace.likely[:count]:
            posterior = max(now[state] * future[state], workspace.least)
            workspace.emissions[row + state] += copies * posterior
            future[state] = posterior / now[state] * tables.outputs[row + state]
            _add(earlier, future[state], tables.back[square + state * size :], size)
        workspace.work[0] += 2 * count
        total = _dot(earlier, before, size)
        for state in workspace.likely[:count]:
            crossings = workspace.crossings[square + state * size :]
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
def _multiply(values: Floats, weights: Floats, size: int) -> float:
    total = 0.0
    for state in range(size):
        values[state] *= weights[state]
        total += values[state]
    return total


@subroutine()
def _dot(first: Floats, second: Floats, size: int) -> float:
    total = 0.0
    for state in range(size):
        total += first[state] * second[state]
    return total
