"""The sampler's kernel: new states for a run of positions, given those of all the others.

A block's own counts are taken out, a few particles are carried forward through it, and a path is
drawn back through them. One particle always lands on the old path, so that few are enough
(particle Gibbs with backward sampling).
"""

from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel, subroutine


class SmoothedCounts(NamedTuple):
    """Counts, and the weights that they have after smoothing."""

    counts: Floats
    weights: Floats
    totals: Floats  # of the weights of each distribution
    discount: float  # what a cell's first count does not add to its weight


class Options(NamedTuple):
    """A corpus, with an *option* at each position: its token, and a state that may emit it."""

    stream: Ints
    copies: Ints  # that each position stands for
    steps: Ints  # the copies that take an edge into each position: 0 where they were cut off
    path: Ints
    first: Ints  # each token's first option
    state: Ints  # of each option
    row: Ints  # of the matrix of edges, by which each option is left
    size: int  # the number of states, and so the length of a row


class Particles(NamedTuple):
    """Arrays for the particles of one block."""

    number: int
    options: Ints
    shares: Floats
    ends: Ints  # where each position's particles end
    belief: Floats


@kernel()
def sweep(
    corpus: Options,
    edges: SmoothedCounts,
    outputs: SmoothedCounts,
    particles: Particles,
    bounds: Ints,
    uniforms: Floats,
) -> None:
    """Redraw the positions between each two bounds. `uniforms` has two numbers a position."""
    for block in range(1, len(bounds)):
        begin, end = bounds[block - 1], bounds[block]
        for sign in range(-1, 2, 2):
            row = corpus.row[corpus.path[begin - 1]]
            for position in range(begin, end + 1):
                option = corpus.path[position]
                state = corpus.state[option]
                _count(edges, row * corpus.size + state, row, sign * corpus.steps[position])
                if position < end:
                    _count(outputs, option, state, sign * corpus.copies[position])
                row = corpus.row[option]
            if sign < 0:
                _filter(corpus, edges, outputs, particles, begin, end, uniforms)
                _draw(corpus, edges, particles, begin, end, uniforms)


@subroutine()
def _count(table: SmoothedCounts, cell: int, owner: int, change: int) -> None:
    before = table.counts[cell]
    table.counts[cell] = before + change
    step = change - table.discount * (before == 0) + table.discount * (before + change == 0)
    table.weights[cell] += step
    table.totals[owner] += step


@subroutine()
def _filter(
    corpus: Options,
    edges: SmoothedCounts,
    outputs: SmoothedCounts,
    particles: Particles,
    begin: int,
    end: int,
    uniforms: Floats,
) -> None:
    belief, options, shares = particles.belief, particles.options, particles.shares
    options[0], shares[0], particles.ends[0], first, last = corpus.path[begin - 1], 1.0, 1, 0, 1
    for position in range(begin, end):
        token = corpus.stream[position]
        least = corpus.first[token]
        states, emitting = corpus.state[least : corpus.first[token + 1]], outputs.weights[least:]
        for place in range(len(states)):
            belief[place] = 0.0 if corpus.steps[position] else 1.0  # A cut-off needs no edge.
        for particle in range(first, last):
            share, row = (
                shares[particle],
                edges.weights[corpus.row[options[particle]] * corpus.size :],
            )
            for place in range(len(states)):
                belief[place] += share * row[states[place]]
        old, total, point = corpus.path[position] - least, 0.0, 0.0
        for place in range(len(states)):
            mass = belief[place] * emitting[place] / outputs.totals[states[place]]
            if place == old:
                point = total + mass * uniforms[2 * position]
            total += mass
            belief[place] = total

        # Evenly spaced points, of which one falls on the old option, but for rounding.
        step, first = total / particles.number, last
        point = abs(point - step * int(point / step))
        for place in range(len(states)):
            if belief[place] > point or place == old:
                hits = max(int((belief[place] - point) / step), 0) + 1
                point += hits * step
                options[last] = least + place
                shares[last] = hits / edges.totals[corpus.row[least + place]]
                last += 1
        particles.ends[position - begin + 1] = last


@subroutine()
def _draw(
    corpus: Options,
    edges: SmoothedCounts,
    particles: Particles,
    begin: int,
    end: int,
    uniforms: Floats,
) -> None:
    options, shares = particles.options, particles.shares
    for position in range(end - 1, begin - 1, -1):
        first, last = particles.ends[position - begin], particles.ends[position - begin + 1]
        into, total = edges.weights[corpus.state[corpus.path[position + 1]] :], 0.0
        for particle in range(first, last):
            row = corpus.row[options[particle]]
            onward = into[row * corpus.size] if corpus.steps[position + 1] else edges.totals[row]
            total += shares[particle] * onward
            shares[particle] = total
        point, drawn = total * uniforms[2 * position + 1], first
        for particle in range(first, last - 1):
            drawn += shares[particle] <= point
        corpus.path[position] = options[drawn]
