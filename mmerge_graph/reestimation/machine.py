"""A dense automaton's expected counts, and the moves that split and merge its states."""

from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints

# States are compared by their next few tokens: as many as have about this many spellings.
_MOST_FUTURES, _LONGEST_FUTURE = 2_000, 4
# After a split: noise to break the copies' symmetry, and smoothing to allow new edges.
_NOISE, _SMOOTHING = 0.5, 0.02


class DenseMachine(NamedTuple):
    """A state emits a token or the end mark, and after a token it moves on."""

    starts: Floats
    edges: Floats  # token, state, next state; one square if the token makes no difference
    outputs: Floats  # token or end mark, state

    @classmethod
    def random(
        cls, size: int, arcs: bool, frequencies: Ints, rng: np.random.Generator
    ) -> "DenseMachine":
        squares = len(frequencies) - 1 if arcs else 1
        edges = normalized(rng.lognormal(size=(squares, size, size)))
        outputs = normalized(rng.lognormal(size=(len(frequencies), size))) * frequencies[:, None]
        visits = frequencies.sum() / size / squares
        return cls(np.full(size, frequencies[-1] / size), edges * visits, outputs)

    @property
    def size(self) -> int:
        return len(self.starts)

    @property
    def arcs(self) -> bool:
        return len(self.edges) > 1

    @property
    def parameters(self) -> float:
        """How many of its counts are likely to be above zero."""
        return -sum(float(np.expm1(-counts).sum()) for counts in self)

    def split(self, size: int, rng: np.random.Generator) -> "DenseMachine":
        """With states copied, mostly frequent ones, and noise added so that the copies diverge."""
        priorities = self.outputs.sum(axis=0) * rng.lognormal(sigma=_NOISE, size=self.size)
        copies = np.ones(self.size, dtype=np.int64)
        for _ in range(size - self.size):
            copies[np.argmax(priorities / copies**2)] += 1
        origin = np.repeat(np.arange(self.size), copies)
        starts, edges, outputs = (counts[..., origin] / copies[origin] for counts in self)
        edges = edges[:, origin] / copies[origin, None]

        def perturbed(counts: Floats) -> Floats:
            smoothed = counts.sum(-1, keepdims=True) * normalized(outputs.sum(axis=0))
            noise: Floats = rng.lognormal(-(_NOISE**2) / 2, _NOISE, counts.shape)
            moved: Floats = counts * noise + _SMOOTHING * smoothed
            return moved

        return DenseMachine(*map(perturbed, (starts, edges, outputs)))

    def merged(self, size: int, loss: float) -> "DenseMachine":
        """With the most alike states merged: down to a size, and on while each loses this little.

        The loss is Ward's, on the Hellinger distance of what states predict: about the nats lost.
        """
        futures, visits = np.sqrt(self._futures()), self.outputs.sum(axis=0) + 1e-6
        distances = 2 - 2 * np.einsum("qf,rf->qr", futures, futures)
        losses = 2 * distances * np.outer(visits, visits) / np.add.outer(visits, visits)
        np.fill_diagonal(losses, np.inf)
        labels = np.arange(self.size)
        for left in range(self.size, 1, -1):
            kept, removed = divmod(int(np.argmin(losses)), self.size)
            if left <= size and losses[kept, removed] > loss:
                break
            both = sum((visits[one] + visits) * losses[one] for one in (kept, removed))
            together = visits[kept] + visits[removed]
            joined = (both - visits * losses[kept, removed]) / (together + visits)
            visits[kept] = together
            losses[kept] = losses[:, kept] = joined
            losses[removed] = losses[:, removed] = np.inf
            labels[labels == removed] = kept
        order = np.argsort(labels, kind="stable")
        firsts = np.unique(labels[order], return_index=True)[1]
        starts, edges, outputs = (np.add.reduceat(c[..., order], firsts, -1) for c in self)
        return DenseMachine(starts, np.add.reduceat(edges[:, order], firsts, 1), outputs)

    def _futures(self) -> Floats:
        """Each state's probabilities of the next few tokens."""
        moves, outputs = normalized(self.edges + 1e-9), normalized(self.outputs.T + 1e-9)
        futures = outputs
        for _ in range(_LONGEST_FUTURE - 1):
            if futures.shape[1] * outputs.shape[1] > _MOST_FUTURES:
                break
            later = np.einsum("tqr,rf->qtf", moves, futures) * outputs[:, :-1, None]
            futures = np.hstack([later.reshape(self.size, -1), outputs[:, -1:]])
        return futures


def normalized(counts: Floats) -> Floats:
    """Each row over its sum."""
    rows: Floats = counts / counts.sum(axis=-1, keepdims=True)
    return rows
