"""The forward pass for whole corpora, over only the states that can emit each token.

It scales probabilities, where `model.paths` adds logarithms in Python. On 100 states of text that
is 65 times as fast, but it drops a path far less probable than the rest, which may be the only one
that an unsmoothed model has.
"""

from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.compiling import bisect, kernel
from mmerge_graph.model.counts import BOUNDARY

_TOKENS_PER_CALL = 2_000


class SparseRows(NamedTuple):
    """Row `i` holds the columns and values from ``offsets[i]`` up to ``offsets[i + 1]``."""

    offsets: Ints
    columns: Ints
    values: Floats

    def row(self, number: int) -> dict[int, float]:
        span = slice(self.offsets[number], self.offsets[number + 1])
        return dict(zip(self.columns[span].tolist(), self.values[span].tolist(), strict=True))


class Tables(NamedTuple):
    """``P(r | q) = edges[q, r] + backoff[q] * fallback[r]``, and who emits each token."""

    edges: SparseRows
    backoff: Floats
    fallback: Floats
    emitters: SparseRows


def token_probabilities(tables: Tables, stream: Ints, end: int) -> Floats:
    """The probability of each token of an encoded corpus, whose end mark is `end`."""
    run = forward.sized(int(np.sum(30 + 20 * np.diff(tables.emitters.offsets)[stream])))
    belief, arriving = np.zeros((2, len(tables.backoff)))
    belief[BOUNDARY], result = 1.0, np.empty(len(stream))
    for begin in range(0, len(stream), _TOKENS_PER_CALL):
        part = slice(begin, begin + _TOKENS_PER_CALL)
        previous = int(stream[begin - 1]) if begin else end
        run(tables, stream[part], previous, belief, arriving, result[part])
    return result


@kernel()
def forward(
    tables: Tables, stream: Ints, previous: int, belief: Floats, arriving: Floats, result: Floats
) -> None:
    """Write each token's probability to `result`, going on from the token `previous`.

    `belief` holds the probability of each state that can emit the last token, and is kept up.
    """
    edges, emitters = tables.edges, tables.emitters
    for position in range(len(stream)):
        token = stream[position]
        first, last = emitters.offsets[token], emitters.offsets[token + 1]
        for entry in range(first, last):
            arriving[emitters.columns[entry]] = 0.0

        backed_off = 0.0
        for active in range(emitters.offsets[previous], emitters.offsets[previous + 1]):
            source = emitters.columns[active]
            share = belief[source]
            backed_off += share * tables.backoff[source]
            begin, end = edges.offsets[source], edges.offsets[source + 1]
            if end - begin <= 8 * (last - first):
                # What arrives at states that cannot emit the token is never read.
                for edge in range(begin, end):
                    arriving[edges.columns[edge]] += share * edges.values[edge]
            else:
                for entry in range(first, last):
                    target = emitters.columns[entry]
                    begin = bisect(edges.columns, begin, end, target)
                    if begin < end and edges.columns[begin] == target:
                        arriving[target] += share * edges.values[begin]

        total = 0.0
        for entry in range(first, last):
            state = emitters.columns[entry]
            reached = arriving[state] + backed_off * tables.fallback[state]
            belief[state] = reached * emitters.values[entry]
            total += belief[state]
        for entry in range(first, last):
            state = emitters.columns[entry]
            # Without smoothing, a cut-off's end mark may have the probability 0.
            belief[state] = belief[state] / total if total else 1.0
        result[position] = total
        previous = token
