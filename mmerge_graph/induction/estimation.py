"""Baum-Welch re-estimation, and the posterior of a model with its likelihood summed over paths."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, offsets
from mmerge_graph.induction._passes import Chain, backward, forward, typical_path
from mmerge_graph.induction.posterior import log_posterior
from mmerge_graph.induction.prior import Prior
from mmerge_graph.model.counts import Cells, Counts, tally

# Each count gives up this much at each step, so that an edge or output that is not needed withers.
_DISCOUNT = 0.5
# What a withered edge keeps, so that no sequence ever becomes impossible.
_TRACE = 1e-6
# Each step goes this many times as far as plain Baum-Welch would.
_STRIDE = 1.7
# What a step costs outside the kernels, in units of their inner loops.
_OVERHEAD = 100_000


class Expected(NamedTuple):
    """Expected counts, as dense matrices. The boundary is state 0, and emits the end mark."""

    transitions: Floats
    outputs: Floats

    @classmethod
    def of(cls, counts: Counts) -> "Expected":
        transitions = np.zeros((counts.size, counts.size))
        outputs = np.zeros((counts.size, len(counts.vocabulary) + 1))
        for matrix, cells in (transitions, counts.transitions), (outputs, counts.outputs):
            matrix[cells.rows, cells.columns] = cells.values
        outputs[0, -1] = counts.visits[0]
        return cls(transitions, outputs)

    @property
    def states(self) -> int:
        return len(self.transitions) - 1

    def only(self, rows: Ints) -> "Expected":
        """The counts of some states; a state that is named twice is copied."""
        return Expected(self.transitions[np.ix_(rows, rows)], self.outputs[rows])

    def in_use(self) -> "Expected":
        """Without the states that have withered. Every token keeps its likeliest state."""
        is_used = self.outputs.sum(axis=1) > _DISCOUNT
        is_used[self.outputs.argmax(axis=0)] = True
        return self.only(np.flatnonzero(is_used))


class Fit(NamedTuple):
    """A model's expected counts, and its log posterior."""

    log_posterior: float
    counts: Expected


class Estimator:
    """Fits models to one corpus, and counts the work that this takes."""

    def __init__(
        self, sequences: list[tuple[int, ...]], prior: Prior, vocabulary: Sequence[str]
    ) -> None:
        self._prior, self._vocabulary, self.work = prior, vocabulary, 0
        end, repeats = prior.types, Counter(sequences)
        self._stream = np.array([end, *(token for one in repeats for token in (*one, end))])
        lengths = [len(one) + 1 for one in repeats]
        self._weights = np.append(0.0, np.repeat(list(repeats.values()), lengths))
        self._frequencies = np.bincount(self._stream)
        self._pairs = tally(self._stream[:-1], self._stream[1:])

    def fit(self, counts: Expected, steps: int, tolerance: float = 0.0) -> Fit:
        """Re-estimate until a step gains less than `tolerance` nats, or `steps` times."""
        model, likelihood = _probabilities(counts), -math.inf
        for step in range(steps):
            found, expected = self._expectation(model)
            gain = found - likelihood
            if gain > 0:
                likelihood, counts = found, expected
            if gain < tolerance and step > 2:
                break
            plain = _probabilities(counts)
            model = Expected(*map(_further, model, plain)) if step and gain > 0 else plain
        counts = counts.in_use()
        return Fit(likelihood - self._price(counts), counts)

    def log_likelihood(self, counts: Counts) -> float:
        """Of the corpus, summed over all paths."""
        chain = _chain(Expected(*map(_normalized, Expected.of(counts))))
        chances = self._forward(chain, self._stream, self._frequencies)[1]
        return float(np.sum(self._weights * np.log(chances)))

    def path(self, counts: Expected, stream: Ints) -> Ints:
        """A state for each position of the corpus, with counts close to the expected ones."""
        chain = _chain(_probabilities(counts))
        stream = np.append(self._prior.types, stream)
        beliefs, _ = self._forward(chain, stream, np.bincount(stream))
        path = np.zeros(len(stream), dtype=np.int64)
        owed = np.zeros(chain.size * len(chain.emitter))
        typical_path.sized(math.inf)(chain, stream, beliefs, owed, path)
        return path[1:]

    def _forward(self, chain: Chain, stream: Ints, frequencies: Ints) -> tuple[Floats, Floats]:
        beliefs, chances = np.empty(np.diff(chain.offsets) @ frequencies), np.empty(len(stream))
        forward.sized((np.diff(chain.offsets) + 3) ** 2 @ frequencies)(
            chain, stream, beliefs, chances
        )
        return beliefs, chances

    def _expectation(self, model: Expected) -> tuple[float, Expected]:
        """The log likelihood, and the expected counts."""
        chain = _chain(model)
        beliefs, chances = self._forward(chain, self._stream, self._frequencies)
        futures, crossings, emissions = map(
            np.zeros_like, (beliefs, chain.transitions, chain.output)
        )
        futures[-1] = 1.0
        backward.sized(math.inf)(
            chain, self._stream, self._weights, beliefs, chances, futures, crossings, emissions
        )
        before, after, repeats = self._pairs
        emitters = np.diff(chain.offsets) + 2
        self.work += int(np.sum(emitters[before] * emitters[after] * repeats)) + _OVERHEAD

        outputs = np.zeros_like(model.outputs)
        outputs.T[model.outputs.T > 0] = emissions
        transitions = crossings.reshape(chain.size, -1).T * model.transitions
        return float(np.sum(self._weights * np.log(chances))), Expected(transitions, outputs)

    def _price(self, counts: Expected) -> float:
        """How far the log posterior is below the log likelihood (after Cheeseman and Stutz)."""
        fitted, tables = 0.0, []
        for matrix in counts.transitions, counts.outputs[:, :-1]:
            rows, columns = np.nonzero(matrix > _DISCOUNT / 2)
            values = matrix[rows, columns]
            fitted += float(np.sum(values * np.log(values / np.bincount(rows, values)[rows])))
            tables.append(Cells(rows, columns, values))
        return fitted - log_posterior(self._prior, tables[0], tables[1], self._vocabulary)


def _probabilities(counts: Expected) -> Expected:
    transitions = np.maximum(counts.transitions - _DISCOUNT, counts.transitions / 10) + _TRACE
    outputs = np.maximum(counts.outputs - _DISCOUNT, counts.outputs / 10)
    # Outputs are dropped for good, as each costs time. Every token keeps its likeliest state.
    outputs[outputs < np.minimum(1e-3, outputs.max(axis=0))] = 0.0
    return Expected(_normalized(transitions), _normalized(outputs))


def _further(old: Floats, new: Floats) -> Floats:
    ratios = np.divide(new, old, out=np.ones_like(new), where=old > 0)
    return _normalized(new * np.clip(ratios, 0.2, 2) ** (_STRIDE - 1))


def _normalized(matrix: Floats) -> Floats:
    rows: Floats = matrix / np.maximum(matrix.sum(axis=1, keepdims=True), _TRACE)
    return rows


def _chain(model: Expected) -> Chain:
    tokens, emitters = np.nonzero(model.outputs.T)
    return Chain(
        len(model.transitions),
        model.transitions.T.flatten(),
        offsets(tokens, model.outputs.shape[1]),
        emitters.astype(np.uint16),
        model.outputs[emitters, tokens],
    )
