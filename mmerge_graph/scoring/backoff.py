"""One merged model as a predictor, backing off along its merge tree."""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, ranges
from mmerge_graph.scoring._backoff import Factors, Lattice, Layout, Pass, find_edges, forward
from mmerge_graph.scoring._forward import SparseRows
from mmerge_graph.scoring.beliefs import Belief, HiddenStates
from mmerge_graph.scoring.levels import Levels, Settings

_TOKENS_PER_CALL = 10_000
_EDGES_GUESSED = 200


class BackedOff(HiddenStates):
    """A first-order Markov model whose transitions are never written out as a matrix."""

    def __init__(self, levels: Levels, settings: Settings) -> None:
        self.levels, self.settings = levels, settings
        self._describe(levels.counts)
        self.factors = levels.terms(settings).factors

    def log_probabilities(self, stream: Ints) -> Floats:
        layout = self.levels.layout
        stream = np.append(len(self.vocabulary), stream)
        belief, found = np.ones(1), []
        for begin in range(0, len(stream) - 1, _TOKENS_PER_CALL):
            lattice = lattice_of(layout, stream[begin : begin + _TOKENS_PER_CALL + 1])
            state = run_forward(layout, self.factors, lattice, belief)
            belief = state.beliefs[lattice.first_belief[-2] :]
            found.append(state.probabilities[1:])
        return np.log(np.concatenate(found))

    @property
    def _emitters(self) -> SparseRows:
        return self.levels.layout.emitters

    def _arriving(self, context: Belief, wanted: Ints | slice) -> Floats:
        states, belief = context
        layout, group_of = self.levels.layout, self.levels.group_of
        leaving = self.factors.leaving.reshape(group_of.shape)[states] * belief[:, None]
        groups, places = np.unique(group_of[states].ravel(), return_inverse=True)
        degrees = layout.first_edge[groups + 1] - layout.first_edge[groups]
        edges = ranges(layout.first_edge[groups], degrees)
        mass = np.repeat(np.bincount(places, leaving.ravel()), degrees)
        flow = np.bincount(layout.targets[edges], mass * self.factors.edges[edges])
        entering = self.factors.entering.reshape(group_of.shape)[wanted]
        arriving: Floats = np.einsum("qk,qk->q", flow[group_of[wanted]], entering)
        return arriving


def lattice_of(layout: Layout, stream: Ints) -> Lattice:
    """Prepare to score an encoded corpus from its second position on, under any settings."""
    pairs, pair = np.unique(np.roll(stream, 1) << 32 | stream, return_inverse=True)
    first_belief = np.append(0, np.cumsum(np.diff(layout.emitters.offsets)[stream]))
    find = find_edges.sized(40 * layout.levels * int(first_belief[-1]))
    first_edge = np.zeros(len(pairs) + 1, dtype=np.int64)
    room = _EDGES_GUESSED * len(pairs)
    while True:
        edges, marks = np.empty(room, dtype=np.int32), np.zeros_like(layout.first_edge)
        find(layout, pairs >> 32, pairs & 0xFFFFFFFF, marks, first_edge[1:], edges)
        room = int(first_edge[-1])
        if room <= len(edges):
            return Lattice(stream, pair, first_edge, edges[:room].copy(), first_belief)


def work_of(layout: Layout, lattice: Lattice) -> int:
    """About how many steps a pass over a lattice takes."""
    edges = np.diff(lattice.first_edge)[lattice.pair].sum()
    return int(8 * layout.levels * lattice.first_belief[-1] + 2 * edges)


def blank_pass(layout: Layout, lattice: Lattice) -> Pass:
    """Room for a pass."""
    groups = len(layout.first_edge)
    return Pass(*map(np.zeros, (len(lattice.stream), lattice.first_belief[-1], groups, groups)))


def run_forward(layout: Layout, factors: Factors, lattice: Lattice, belief: Floats) -> Pass:
    """Score a lattice, given the belief in the states of its first token."""
    state = blank_pass(layout, lattice)
    state.beliefs[: len(belief)] = belief
    forward.sized(work_of(layout, lattice))(layout, factors, lattice, state)
    return state
