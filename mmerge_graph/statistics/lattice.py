"""Every path by which a graph can read some sequences, and what those paths choose on average.

A choice is a column: an edge, or a token of a state that has several. All sequences advance
together, one layer of arcs for each position.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from mmerge_graph.base.arrays import Floats, Ints, ranges
from mmerge_graph.base.errors import MergeError

_MOST_ARCS = 10_000_000
_ARCS_LIKE_A_LAYER = 300  # The fixed cost of a layer, for budgets of work.
_NUMBERS_AT_ONCE = 10_000_000


class Moves(NamedTuple):
    """What a graph can do from a state on a token, sorted by `keys`: ``state << 32 | token``."""

    keys: Ints
    targets: Ints
    edges: Ints  # Each of these two is past the last choice where there was none to make.
    outputs: Ints


class _Layer(NamedTuple):
    """Arcs from the nodes of the layer before to this one's, sorted by target."""

    sequences: Ints
    sources: Ints
    targets: Ints
    edges: Ints
    outputs: Ints
    firsts: Ints  # The first arc of each node.
    is_final: Any  # For each node, whether it is the end of a sequence.


class Lattice:
    """The paths of an encoded corpus from state 0, through a graph with `width` choices.

    The token `end`, or any higher one, closes a sequence.
    """

    def __init__(self, moves: Moves, width: int, stream: Ints, end: int) -> None:
        places = np.flatnonzero(np.roll(stream, 1) >= end)
        self.shape = len(places), width
        self._layers: list[_Layer] = []
        sequences, states = np.arange(len(places)), np.zeros(len(places), np.int64)
        self.work, self.is_accepted = 0, np.zeros(len(places), bool)
        while True:
            tokens = stream[np.minimum(places[sequences] + len(self._layers), len(stream) - 1)]
            keys = states << 32 | tokens
            low, high = np.searchsorted(moves.keys, [keys, keys + 1])
            sources = np.repeat(np.arange(len(keys)), high - low)
            if not len(sources):
                break
            self.work += len(sources) + _ARCS_LIKE_A_LAYER
            if self.work - _ARCS_LIKE_A_LAYER * len(self._layers) > _MOST_ARCS:
                raise MergeError(
                    "This graph reads the corpus along too many paths to count them. "
                    "Give a graph with fewer states for each token, or fewer sequences."
                )
            chosen = ranges(low, high - low)
            arrivals = sequences[sources] << 32 | moves.targets[chosen]
            order = np.argsort(arrivals, kind="stable")
            sources, chosen = sources[order], chosen[order]
            nodes, firsts, targets = np.unique(arrivals[order], True, True)
            arcs = sequences[sources], sources, targets, moves.edges[chosen], moves.outputs[chosen]
            is_final = tokens[sources[firsts]] >= end
            self._layers.append(_Layer(*arcs, firsts, is_final))
            self.is_accepted[nodes[is_final] >> 32] = True
            sequences, states = nodes >> 32, nodes & 0xFFFFFFFF

    def expected(self, probabilities: Floats) -> Any:
        """A sparse matrix of how often each sequence makes each choice; 0 for a rejected one."""
        shares = self._shares(probabilities)[1]
        rows, width = self.shape
        sequences, edges, outputs = (
            _joined([getattr(layer, part) for layer in self._layers])
            for part in ("sequences", "edges", "outputs")
        )
        cells = np.tile(sequences, 2), np.append(edges, outputs)
        values = np.tile(_joined(shares).astype(np.float64), 2)
        counts = sparse.csr_array((values, cells), (rows, width + 1))[:, :width]
        counts.eliminate_zeros()
        return counts

    def covariance(self, probabilities: Floats, copies: Ints, columns: Ints) -> Floats:
        """How these choices' total counts vary together over the paths of the given tokens."""
        entering, shares = self._shares(probabilities)
        size = len(columns)
        place = np.full(self.shape[1] + 1, size)
        place[columns] = np.arange(size)
        steps = []
        nodes = self.shape[0]
        for layer, given, share in zip(self._layers, entering, shares, strict=True):
            arcs = np.arange(len(given))
            cells = np.tile(arcs, 2), place[np.append(layer.edges, layer.outputs)]
            made = sparse.csr_array((np.ones(2 * len(arcs)), cells), (len(arcs), size + 1))
            into = sparse.csr_array((given, (layer.targets, arcs)))
            weighed = made[:, :size].T.multiply(share * copies[layer.sequences]).tocsr()
            steps.append((layer.sources, made[:, :size], into, weighed))
            nodes = max(nodes, len(arcs))

        # Pairs of choices, the earlier one first. Two choices of one arc count half each way.
        pairs = np.zeros((size, size))
        for part in np.array_split(np.arange(size), 1 + nodes * size // _NUMBERS_AT_ONCE):
            before = np.zeros((self.shape[0], len(part)))  # The mean counts on the way to a node.
            for sources, made, into, weighed in steps:
                earlier, own = before[sources], made[:, part].toarray()
                pairs[:, part] += weighed @ (earlier + own / 2)
                before = into @ (earlier + own)
        means = self.expected(probabilities)[:, columns]
        return np.asarray(pairs + pairs.T - (means.T.multiply(copies) @ means).toarray())

    def _shares(self, probabilities: Floats) -> tuple[list[Floats], list[Floats]]:
        """For each arc: its probability given its target node, and given its whole sequence."""
        logs = np.log(np.append(np.maximum(probabilities, 1e-30), 1.0))
        forward, entering = np.zeros(self.shape[0]), []
        for layer in self._layers:
            scores = forward[layer.sources] + logs[layer.edges] + logs[layer.outputs]
            forward = np.logaddexp.reduceat(scores, layer.firsts)
            entering.append(np.exp(scores - forward[layer.targets]))
        shares: list[Floats] = []
        sources, share = np.empty(0, np.int64), np.empty(0)
        for layer, given in zip(reversed(self._layers), reversed(entering), strict=True):
            through = np.bincount(sources, share, len(layer.firsts)) + layer.is_final
            sources, share = layer.sources, given * through[layer.targets]
            shares.append(share)
        return entering, shares[::-1]


def _joined(arrays: Sequence[Any]) -> Any:
    return np.concatenate([np.empty(0, np.int64), *arrays])
