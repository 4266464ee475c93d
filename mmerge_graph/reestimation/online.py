"""Stepwise expectation maximisation (Liang and Klein, 2009), with the memory as a temperature.

Counts that remember only the last thousand tokens change fast and at random, which shakes a
machine out of poor optima. Those that remember more settle.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.reestimation._beam import Beam, Tables, expect
from mmerge_graph.reestimation.machine import Machine, shares

_PSEUDOCOUNT = 0.004
_LONGEST_PIECE = 500
# Work is counted in the sampler's units, for each state: of going on from a state, of a position,
# and of a cell of the edges at each step.
_ROW_WORK, _POSITION_WORK, _CELL_WORK = 0.045, 0.8, 0.8


class Trainer:
    """Fits machines to an encoded corpus, and tells `spend` of the work that this takes."""

    def __init__(
        self, stream: Ints, chance: np.random.Generator, spend: Callable[[float], None]
    ) -> None:
        self._stream, self._chance, self._spend = np.append(stream[-1], stream), chance, spend
        cuts = np.arange(0, len(stream), _LONGEST_PIECE)
        bounds = np.append(0, np.flatnonzero(stream == stream[-1]) + 1)
        is_in_long = np.diff(bounds)[np.searchsorted(bounds, cuts, "right") - 1] > _LONGEST_PIECE
        self._bounds = 1 + np.union1d(bounds, cuts[is_in_long])
        self._path = np.zeros(len(self._stream), dtype=np.int64)
        self._room: Floats = np.empty(0)  # kept, since large new arrays are slow to fill
        self.length = len(stream)

    @property
    def path(self) -> Ints:
        """Each position's likeliest state in the last pass."""
        return self._path[1:]

    def trained(
        self, machine: Machine, memory: float, care: float = 1.0, leak: float = 0.0
    ) -> Machine:
        """After one pass with a memory of this many tokens.

        More `care` follows more states. The share `leak` of all moves is spread over every edge, so
        that an edge which has died by chance can come back.
        """
        marks = np.linspace(1, len(self._stream), math.ceil(1.2 * self.length / memory) + 1)
        machine, beliefs = Machine(*map(np.copy, machine)), self._beliefs(machine)
        for first, last in pairwise(np.unique(np.searchsorted(self._bounds, marks))):
            bounds = self._bounds[first : last + 1]
            length = bounds[-1] - bounds[0]
            kept = math.exp(-length / memory)
            found = self._expected(machine, bounds, beliefs, care, leak)[0]
            for counts, new in zip(machine, found, strict=True):
                counts *= kept
                new *= (1 - kept) * self.length / length
                counts += new
        return machine

    def counted(self, machine: Machine, care: float, leak: float = 0.0) -> tuple[Machine, float]:
        """The expected counts of the whole corpus, and its log likelihood."""
        beliefs = self._beliefs(machine)
        found, likelihood = self._expected(machine, self._bounds, beliefs, care, leak)
        return Machine(*map(np.copy, found)), likelihood

    def _beliefs(self, machine: Machine) -> Floats:
        beliefs = np.empty((_LONGEST_PIECE + 1) * machine.size)
        beliefs[: machine.size] = 1 / machine.size
        return beliefs

    def _expected(
        self, machine: Machine, bounds: Ints, beliefs: Floats, care: float, leak: float
    ) -> tuple[Machine, float]:
        """The counts are good until the next call."""
        size, squares = machine.size, len(machine.edges)
        if self._room.shape[1:] != (squares + 1, size, size):
            self._room = np.empty((3, squares + 1, size, size))
        onward, back, crossings = self._room
        np.add(machine.edges, _PSEUDOCOUNT + leak * machine.edges.mean(), out=onward[:-1])
        onward[-1] = machine.starts + _PSEUDOCOUNT
        onward *= 1 / onward.sum(axis=-1, keepdims=True)
        back[:], crossings[:] = onward.transpose(0, 2, 1), 0.0
        outputs = shares(machine.outputs.T + _PSEUDOCOUNT).T
        table = np.append(np.arange(len(outputs) - 1) * machine.arcs, squares)
        tables = Tables(table, onward.ravel(), back.ravel(), outputs.ravel())

        before, end = bounds[0] - 1, bounds[-1]
        emissions = np.zeros(outputs.shape)
        (future, earlier), likely = np.empty((2, size)), np.empty(size + 1, dtype=np.int64)
        least, work = min(0.9 / size, 0.02) / care, np.zeros(1, dtype=np.int64)
        sums = crossings.ravel(), emissions.ravel(), self._path[before:], work
        beam = Beam(least, beliefs, future, earlier, likely, *sums)
        luck = self._chance.random(2 * (end - before))
        run = expect.sized(math.inf)
        likelihood = run(self._stream[before:], bounds - before, tables, beam, luck)
        rows = _ROW_WORK * int(work[0]) + _POSITION_WORK * (end - before)
        self._spend(rows * (size + 8) + _CELL_WORK * onward.size)
        onward *= crossings.transpose(0, 2, 1)
        return Machine(onward[-1].sum(axis=0), onward[:-1], emissions), likelihood
