"""Stepwise expectation maximisation (Liang and Klein, 2009), annealed by its step size.

The counts decay over a `memory` of so many tokens. A short memory makes them noisy, which escapes
local optima, and a long one lets them converge.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.corpus.weighted import Weighted
from mmerge_graph.reestimation._beam import Segments, Tables, Workspace, expect, trace
from mmerge_graph.reestimation.machine import DenseMachine, normalized

# Keeps every sequence possible, and is too small to keep an unused edge alive.
_PSEUDOCOUNT = 0.004
# A long sequence is trained in segments, so that the counts can change along it.
_LONGEST_SEGMENT = 500


class Trainer:
    """Fits machines to a corpus, and tells `spend` of the work that this takes."""

    def __init__(
        self,
        examples: Weighted,
        rng: np.random.Generator,
        spend: Callable[[float], None] = lambda _: None,
    ) -> None:
        stream, bounds, self._rng, self._spend = examples.stream, examples.bounds, rng, spend
        cuts = np.arange(0, len(stream), _LONGEST_SEGMENT)
        is_in_long = np.diff(bounds)[np.searchsorted(bounds, cuts, "right") - 1] > _LONGEST_SEGMENT
        self._bounds = 1 + np.union1d(bounds, cuts[is_in_long])
        self._whole = Segments(
            np.append(stream[-1], stream), 1 + bounds, np.append(0, examples.weights)
        )
        self._squares: Floats = np.empty(0)  # kept, since large new arrays are slow to fill
        self.length, self.choices = len(stream), examples.choices

    def trained(
        self, machine: DenseMachine, memory: float, beam: float = 1.0, smoothing: float = 0.0
    ) -> DenseMachine:
        """After one pass with a memory of this many tokens.

        A larger `beam` expands more states. The share `smoothing` of all moves is spread over every
        edge, so that one whose count has fallen to 0 by chance can recover.
        """
        marks = np.linspace(1, self.length + 1, math.ceil(1.2 * self.length / memory) + 1)
        machine, beliefs = DenseMachine(*map(np.copy, machine)), _beliefs(machine, _LONGEST_SEGMENT)
        for first, last in pairwise(np.unique(np.searchsorted(self._bounds, marks))):
            bounds = self._bounds[first : last + 1]
            kept = math.exp(-(bounds[-1] - bounds[0]) / memory)
            found = self._expected(machine, bounds, beliefs, beam, smoothing)[0]
            scale = (1 - kept) * self.choices / self._whole.copies[bounds[0] : bounds[-1]].sum()
            for counts, new in zip(machine, found, strict=True):
                counts *= kept
                new *= scale
                counts += new
        return machine

    def counted(
        self, machine: DenseMachine, beam: float, smoothing: float = 0.0
    ) -> tuple[DenseMachine, float]:
        """The expected counts of the whole corpus, and its log likelihood."""
        beliefs = _beliefs(machine, _LONGEST_SEGMENT)
        found, likelihood = self._expected(machine, self._bounds, beliefs, beam, smoothing)
        return DenseMachine(*map(np.copy, found)), likelihood

    def path(self, machine: DenseMachine) -> Ints:
        """A state for each position, such that the path's counts are near the expected ones."""
        beliefs = _beliefs(machine, int(np.diff(self._whole.bounds).max()))
        tables, workspace = self._prepared(machine, beliefs, beam=1e6, smoothing=0.0)
        path, uniforms = np.zeros_like(self._whole.stream), np.ones(2 * len(self._whole.stream))
        deficits = np.zeros(workspace.emissions.size * (machine.size + 1))
        trace.sized(math.inf)(self._whole, tables, workspace, uniforms, deficits, path)
        return path[1:]

    def _expected(
        self, machine: DenseMachine, bounds: Ints, beliefs: Floats, beam: float, smoothing: float
    ) -> tuple[DenseMachine, float]:
        """The counts are good until the next call."""
        tables, workspace = self._prepared(machine, beliefs, beam, smoothing)
        before, length = bounds[0] - 1, bounds[-1] - bounds[0] + 1
        stream, _, copies = self._whole
        segments = Segments(stream[before:], bounds - before, copies[before:])
        uniforms = self._rng.random(2 * length)
        likelihood = expect.sized(math.inf)(segments, tables, workspace, uniforms)
        onward, _, crossings = self._squares
        # Work is in the sampler's units, as measured for an expanded state, a position and a cell.
        per_state = 0.045 * workspace.work[0] + 0.8 * length
        self._spend(per_state * (machine.size + 8) + 0.8 * onward.size)
        onward *= crossings.transpose(0, 2, 1)
        emissions = workspace.emissions.reshape(machine.outputs.shape)
        return DenseMachine(onward[-1].sum(axis=0), onward[:-1], emissions), likelihood

    def _prepared(
        self, machine: DenseMachine, beliefs: Floats, beam: float, smoothing: float
    ) -> tuple[Tables, Workspace]:
        size, squares = machine.size, len(machine.edges)
        if self._squares.shape[1:] != (squares + 1, size, size):
            self._squares = np.empty((3, squares + 1, size, size))
        onward, back, crossings = self._squares
        added = _PSEUDOCOUNT + (smoothing and smoothing * machine.edges.mean())
        np.add(machine.edges, added, out=onward[:-1])
        onward[-1] = machine.starts + _PSEUDOCOUNT
        onward *= 1 / onward.sum(axis=-1, keepdims=True)
        back[:], crossings[:] = onward.transpose(0, 2, 1), 0.0
        outputs = normalized(machine.outputs.T + _PSEUDOCOUNT).T
        table = np.arange(len(outputs)) * machine.arcs
        table[-1] = squares
        (future, earlier), likely = np.empty((2, size)), np.empty(size + 1, dtype=np.int64)
        sums = crossings.ravel(), np.zeros(outputs.size), np.zeros(1, dtype=np.int64)
        workspace = Workspace(min(0.9 / size, 0.02) / beam, beliefs, future, earlier, likely, *sums)
        return Tables(table, onward.ravel(), back.ravel(), outputs.ravel()), workspace


def _beliefs(machine: DenseMachine, longest: int) -> Floats:
    beliefs = np.empty((longest + 1) * machine.size)
    beliefs[: machine.size] = 1 / machine.size
    return beliefs
