"""The re-estimation's kernels: forward and backward over a stream, and one path through it.

The end mark is a token that only the boundary state emits, so a corpus is one chain. `beliefs`
holds, position after position, a probability for each state that emits that position's token.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import kernel


class Chain(NamedTuple):
    """A model. Token `t` has the entries from ``offsets[t]`` up to ``offsets[t + 1]``."""

    size: int
    transitions: Floats  # from `a` to `b` at ``b * size + a``
    offsets: Ints
    emitter: NDArray[np.uint16]  # unsigned, which spares the inner loops a test of the sign
    output: Floats


@kernel()
def forward(chain: Chain, stream: Ints, beliefs: Floats, chances: Floats) -> None:
    """Fill in the beliefs, and each token's probability. The stream begins with an end mark."""
    beliefs[0], chances[0], place = 1.0, 1.0, 1
    for position in range(1, len(stream)):
        last = stream[position - 1]
        sources = chain.emitter[chain.offsets[last] : chain.offsets[last + 1]]
        begin, end = chain.offsets[stream[position]], chain.offsets[stream[position] + 1]
        targets, outputs = chain.emitter[begin:end], chain.output[begin:end]
        before, now, total = beliefs[place - len(sources) :], beliefs[place:], 0.0
        for target in range(len(targets)):
            edges, arriving = chain.transitions[targets[target] * chain.size :], 0.0
            for source in range(len(sources)):
                arriving += before[source] * edges[sources[source]]
            now[target] = arriving * outputs[target]
            total += now[target]
        chances[position], scale = total, 1.0 / total
        for target in range(len(targets)):
            now[target] *= scale
        place += len(targets)


@kernel()
def backward(
    chain: Chain,
    stream: Ints,
    weights: Floats,
    beliefs: Floats,
    chances: Floats,
    futures: Floats,
    crossings: Floats,
    emissions: Floats,
) -> None:
    """Add up the expected counts; `crossings` is yet to be multiplied by the transitions.

    `futures` has the shape of `beliefs`, and is zero but for a 1 in its last place.
    """
    place = len(beliefs)
    for position in range(len(stream) - 1, 0, -1):
        last = stream[position - 1]
        sources = chain.emitter[chain.offsets[last] : chain.offsets[last + 1]]
        begin, end = chain.offsets[stream[position]], chain.offsets[stream[position] + 1]
        place -= end - begin
        before, earlier = beliefs[place - len(sources) :], futures[place - len(sources) :]
        weight, scale = weights[position], 1.0 / chances[position]
        for entry in range(begin, end):
            here, row = place + entry - begin, chain.emitter[entry] * chain.size
            emissions[entry] += weight * beliefs[here] * futures[here]
            onward = futures[here] * chain.output[entry] * scale
            edges, crossed = chain.transitions[row:], crossings[row:]
            for source in range(len(sources)):
                earlier[source] += edges[sources[source]] * onward
                crossed[sources[source]] += before[source] * (weight * onward)


@kernel()
def typical_path(chain: Chain, stream: Ints, beliefs: Floats, owed: Floats, path: Ints) -> None:
    """Walk back, giving each position the state that is furthest behind its expected share.

    Viterbi paths would favour the likelier states every time, and so distort the counts. `owed`
    keeps the arrears for each entry, by the state that follows.
    """
    place = len(beliefs) - 1
    for position in range(len(stream) - 2, -1, -1):
        first, last = chain.offsets[stream[position]], chain.offsets[stream[position] + 1]
        row, account = path[position + 1] * chain.size, path[position + 1] * len(chain.emitter)
        total, best = 0.0, -1
        for entry in range(first, last):
            total += beliefs[place - last + entry] * chain.transitions[row + chain.emitter[entry]]
        for entry in range(first, last):
            share = beliefs[place - last + entry] * chain.transitions[row + chain.emitter[entry]]
            if share > 0.002 * total:
                owed[account + entry] += share / total
                if best < 0 or owed[account + entry] > owed[account + best]:
                    best = entry
        owed[account + best] -= 1.0
        path[position] = chain.emitter[best]
        place -= last - first
