"""The forward pass of a back-off model, and its gradient, over the states that emit each token.

`_forward` would need the transitions written out: billions of them, for 60,000 states.
"""

from typing import NamedTuple

from mmerge_graph.base.arrays import Floats, Ints, SmallInts
from mmerge_graph.base.compiling import bisect, kernel, subroutine
from mmerge_graph.scoring._forward import SparseRows


class Layout(NamedTuple):
    """The groups and edges of all levels, numbered throughout. Edges are sorted."""

    levels: int
    group_of: SmallInts  # the group of state `q` at level `k`, at ``q * levels + k``
    first_edge: Ints  # of each group
    sources: SmallInts
    targets: SmallInts
    emitters: SparseRows
    first_holder: Ints  # where the groups that emit token `w` begin, at ``w * levels + k``
    holders: SmallInts


class Factors(NamedTuple):
    """``P(r | q)`` is the sum over levels of ``leaving[q] * edges[Q, R] * entering[r]``."""

    leaving: Floats
    edges: Floats
    entering: Floats


class Lattice(NamedTuple):
    """An encoded corpus, with the edges that can join each of its distinct pairs of tokens."""

    stream: Ints  # it begins with the token before the first one to score
    pair: Ints  # the pair that ends at each position
    first_edge: Ints  # of each pair
    edges: SmallInts
    first_belief: Ints  # where each position's states have their place in `Pass.beliefs`


class Pass(NamedTuple):
    """What a forward pass finds. `mass` and `flow`, one for each group, are left all zero."""

    probabilities: Floats
    beliefs: Floats
    mass: Floats
    flow: Floats


@kernel()
def find_edges(
    layout: Layout, before: Ints, after: Ints, wanted_by: Ints, ends: Ints, found: SmallInts
) -> None:
    """List the edges for each pair of tokens while `found` has room, and where each list ends."""
    first_holder, holders, targets = layout.first_holder, layout.holders, layout.targets
    count = 0
    for pair in range(len(before)):
        for level in range(layout.levels):
            row = after[pair] * layout.levels + level
            first, last = first_holder[row], first_holder[row + 1]
            for place in range(first, last):
                wanted_by[holders[place]] = pair + 1
            row = before[pair] * layout.levels + level
            for holder in range(first_holder[row], first_holder[row + 1]):
                source = holders[holder]
                edge, end = layout.first_edge[source], layout.first_edge[source + 1]
                is_long = end - edge > 8 * (last - first)
                place = first
                while edge < end and place < last:
                    if is_long:
                        edge = bisect(targets, edge, end, holders[place])
                        place += 1
                    is_wanted = edge < end and wanted_by[targets[edge]] == pair + 1
                    if is_wanted:
                        if count < len(found):
                            found[count] = edge
                        count += 1
                    if is_wanted or not is_long:
                        edge += 1
        ends[pair] = count


@kernel()
def forward(layout: Layout, factors: Factors, lattice: Lattice, state: Pass) -> None:
    """Find each token's probability, and the belief in each of its states after it."""
    levels, emitters = layout.levels, layout.emitters
    for position in range(1, len(lattice.stream)):
        _spread(layout, factors, lattice, state, position)
        first = emitters.offsets[lattice.stream[position]]
        begin, end = lattice.first_belief[position], lattice.first_belief[position + 1]
        total = 0.0
        for place in range(begin, end):
            entry = first + place - begin
            row = emitters.columns[entry] * levels
            reached = 0.0
            for cell in range(row, row + levels):
                reached += state.flow[layout.group_of[cell]] * factors.entering[cell]
            state.beliefs[place] = reached * emitters.values[entry]
            total += state.beliefs[place]
        for place in range(begin, end):
            state.beliefs[place] /= total
        state.probabilities[position] = total
        _clear(layout, lattice, state, position)


@kernel()
def backward(
    layout: Layout, factors: Factors, lattice: Lattice, state: Pass, adjoint: Pass, slopes: Factors
) -> None:
    """Add to `slopes` the gradient of ``sum(adjoint.probabilities * log(state.probabilities))``.

    The rest of `adjoint` starts at zero, and carries the gradient of its namesake in `state`.
    """
    levels, emitters = layout.levels, layout.emitters
    for position in range(len(lattice.stream) - 1, 0, -1):
        _spread(layout, factors, lattice, state, position)
        first = emitters.offsets[lattice.stream[position]]
        begin, end = lattice.first_belief[position], lattice.first_belief[position + 1]
        common = adjoint.probabilities[position]
        for place in range(begin, end):
            common -= adjoint.beliefs[place] * state.beliefs[place]
        for place in range(begin, end):
            entry = first + place - begin
            row = emitters.columns[entry] * levels
            slope = (adjoint.beliefs[place] + common) / state.probabilities[position]
            slope *= emitters.values[entry]
            for cell in range(row, row + levels):
                slopes.entering[cell] += slope * state.flow[layout.group_of[cell]]
                adjoint.flow[layout.group_of[cell]] += slope * factors.entering[cell]

        pair = lattice.pair[position]
        for place in range(lattice.first_edge[pair], lattice.first_edge[pair + 1]):
            edge = lattice.edges[place]
            source, target = layout.sources[edge], layout.targets[edge]
            slopes.edges[edge] += adjoint.flow[target] * state.mass[source]
            adjoint.mass[source] += adjoint.flow[target] * factors.edges[edge]

        first = emitters.offsets[lattice.stream[position - 1]]
        begin, end = lattice.first_belief[position - 1], begin
        for place in range(begin, end):
            row = emitters.columns[first + place - begin] * levels
            for cell in range(row, row + levels):
                slope = adjoint.mass[layout.group_of[cell]]
                slopes.leaving[cell] += slope * state.beliefs[place]
                adjoint.beliefs[place] += slope * factors.leaving[cell]
        _clear(layout, lattice, state, position)
        _clear(layout, lattice, adjoint, position)


@subroutine()
def _spread(layout: Layout, factors: Factors, lattice: Lattice, state: Pass, position: int) -> None:
    """Hand the belief before a position to its groups, and send it along their edges."""
    first = layout.emitters.offsets[lattice.stream[position - 1]]
    begin = lattice.first_belief[position - 1]
    for place in range(begin, lattice.first_belief[position]):
        row = layout.emitters.columns[first + place - begin] * layout.levels
        for cell in range(row, row + layout.levels):
            state.mass[layout.group_of[cell]] += state.beliefs[place] * factors.leaving[cell]
    pair = lattice.pair[position]
    for place in range(lattice.first_edge[pair], lattice.first_edge[pair + 1]):
        edge = lattice.edges[place]
        state.flow[layout.targets[edge]] += state.mass[layout.sources[edge]] * factors.edges[edge]


@subroutine()
def _clear(layout: Layout, lattice: Lattice, state: Pass, position: int) -> None:
    row = lattice.stream[position - 1] * layout.levels
    for place in range(layout.first_holder[row], layout.first_holder[row + layout.levels]):
        state.mass[layout.holders[place]] = 0.0
    row = lattice.stream[position] * layout.levels
    for place in range(layout.first_holder[row], layout.first_holder[row + layout.levels]):
        state.flow[layout.holders[place]] = 0.0
