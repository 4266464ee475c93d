"""Collapsed Gibbs sampling of the state at each position of a corpus."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Mask, offsets, sums, totals
from mmerge_graph.model.counts import BOUNDARY, Cells, Counts, tally
from mmerge_graph.reestimation._sweep import Options, Particles, SmoothedCounts, sweep

# Sweeps between two fittings of the prior, which costs about as much as one of them.
SWEEPS = 6
# Few are enough, since one always keeps to the old path.
_PARTICLES = 12
# A block is drawn as if its positions added nothing to the counts, so it must be a small share.
_LONGEST_BLOCK, _LEAST_BLOCKS = 24, 100
_BLOCKS_PER_CALL = 4_000  # so that Ctrl-C answers
# Work is counted in options scored. These are the measured costs of a position in a sweep, and of
# laying out an option and a possible edge for a round.
_POSITION_WORK, _OPTION_WORK, _CELL_WORK = 16, 25, 0.3


class Shape(NamedTuple):
    """What kind of model a path goes through.

    In a graph, state 0 emits the end mark. In a `machine` any other state may, and with `arcs`
    the next state depends on the token as well.
    """

    size: int
    end: int
    machine: bool = False
    arcs: bool = False

    @classmethod
    def of(cls, counts: Counts) -> "Shape":
        return cls(counts.size, len(counts.vocabulary))

    @property
    def rows(self) -> int:
        return self.size * (self.end if self.arcs else 1)

    def row(self, tokens: Ints, states: Ints) -> Ints:
        """The row of edges by which each state is left, after its token. Row 0 is the start."""
        return np.where(tokens == self.end, 0, tokens * self.size * self.arcs + states)


class Sample(NamedTuple):
    """The counts along a path, or their mean over several."""

    edges: Cells  # row, next state, count
    outputs: Cells  # token or end mark, state, count


class Pseudocounts(NamedTuple):
    """What is added to a sample's counts, and what is taken from each. It covers all of them."""

    edges: Floats  # a dense matrix
    outputs: Cells
    emitting: Floats  # each state's sum over all tokens, whether or not `outputs` lists them
    edge_discount: float = 0.0
    output_discount: float = 0.0


def mean(samples: Sequence[Sample]) -> Sample:
    """The mean of samples."""

    def of(tables: Sequence[Cells]) -> Cells:
        rows, columns, values = map(np.concatenate, zip(*tables, strict=True))
        return tally(rows, columns, values / len(tables))

    return Sample(of([one.edges for one in samples]), of([one.outputs for one in samples]))


class Sampler:
    """A path through an encoded corpus, which each round redraws.

    Each position stands for its number of `copies`, which all take one path. An end mark that is
    no event is a cut-off. It plays no part in the draws, but a `sample` counts it as an end, so
    that its counts balance; `censored_shares` tells the two apart again.
    """

    def __init__(
        self,
        stream: Ints,
        path: Ints,
        shape: Shape,
        copies: Ints | None = None,
        is_event: Mask | bool = True,
    ) -> None:
        self.shape, self.rng, self.work = shape, np.random.default_rng(0), 0.0
        self._copies = np.append(0, np.ones_like(stream) if copies is None else copies)
        self._steps = np.append(0, self._copies[1:] * is_event)
        self._stream, self._ends = (
            np.append(stream[-1], stream),
            np.flatnonzero(stream == shape.end),
        )
        self._stops = np.zeros(
            (2, shape.rows)
        )  # the true ends and the cut-offs of all paths so far
        self._frequencies = np.bincount(stream, minlength=shape.end + 1)
        self._block = min(1 + len(stream) // _LEAST_BLOCKS, _LONGEST_BLOCK)
        room = (_PARTICLES + 2) * (self._block + 1)
        options, ends = np.zeros((2, room), dtype=np.int64)
        self._particles = Particles(_PARTICLES, options, np.zeros(room), ends, np.zeros(shape.size))
        self._follow(path)

    def _follow(self, path: Ints) -> None:
        stream, copies = self._stream[1:], self._copies[1:]
        sources, ends = np.roll(self.shape.row(stream, path), 1), self._ends
        self.path = path
        self.sample = Sample(tally(sources, path, copies), tally(stream, path, copies))
        ended = self._steps[1:][ends]
        self._cut = totals(sources[ends], copies[ends] - ended, self.shape.rows)
        self._stops += [totals(sources[ends], ended, self.shape.rows), self._cut]

    @property
    def censored_shares(self) -> Floats:
        """Of the sequences that have stopped in each row, the share that were cut off."""
        shares: Floats = self._stops[1] / np.maximum(self._stops.sum(axis=0), 1)
        return shares

    def round(self, prior: Callable[[Sample], Pseudocounts], rounds: int) -> Sample:
        """The counts after a few sweeps. `rounds` is about how many such calls there will be."""
        shape, stream, added = self.shape, self._stream, prior(self.sample)
        tokens, states, _ = added.outputs
        first, keys = offsets(tokens, shape.end + 1), added.outputs.keys
        path = np.searchsorted(keys, stream << 32 | np.append(self.path[-1], self.path))
        rows = shape.row(tokens, states)
        corpus = Options(stream, self._copies, self._steps, path, first, states, rows, shape.size)
        edges, outputs = self._smoothed(added)

        work = SWEEPS * int(np.sum((np.diff(first) + _POSITION_WORK) * self._frequencies))
        run = sweep.sized(3 * work * rounds)
        for _ in range(SWEEPS):
            uniforms, last = self.rng.random(2 * len(stream)), len(stream) - 1
            inner = np.arange(2 + self.rng.integers(self._block), last, self._block)
            bounds = np.concatenate([[1], inner, [last]])
            for at in range(0, len(bounds) - 1, _BLOCKS_PER_CALL):
                some = bounds[at : at + _BLOCKS_PER_CALL + 1]
                run(corpus, edges, outputs, self._particles, some, uniforms)
        self.work += work + _OPTION_WORK * len(tokens) + _CELL_WORK * added.edges.size
        self._follow(states[path[1:]])
        return self.sample

    def _smoothed(self, added: Pseudocounts) -> tuple[SmoothedCounts, SmoothedCounts]:
        rows, targets, crossings = self.sample.edges
        crossings = crossings - self._cut[rows] * (targets == BOUNDARY)
        counts, weights = np.zeros(added.edges.shape), added.edges
        counts[rows, targets] = crossings
        weights[rows, targets] += crossings - added.edge_discount * (crossings > 0)
        leaving = np.maximum(weights.sum(axis=1), 1e-9)  # A row may have no edge.
        edges = SmoothedCounts(counts.ravel(), weights.ravel(), leaving, added.edge_discount)

        _, states, emissions = self.sample.outputs
        places = np.searchsorted(added.outputs.keys, self.sample.outputs.keys)
        emitted = sums(places, emissions, len(added.outputs.rows))
        kept = emissions - added.output_discount
        weights = added.outputs.values + sums(places, kept, len(emitted))
        emitting = added.emitting + sums(states, kept, self.shape.size)
        return edges, SmoothedCounts(emitted, weights, emitting, added.output_discount)
