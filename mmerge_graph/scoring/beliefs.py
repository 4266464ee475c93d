"""Predictors that keep a probability for each state that can have emitted the last token."""

from abc import abstractmethod
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.model.counts import BOUNDARY
from mmerge_graph.scoring._forward import SparseRows
from mmerge_graph.scoring.predictor import Predictor

# Those states, and the probability of each.
Belief = tuple[Ints, Floats]


class HiddenStates(Predictor):
    """The forward pass a token at a time, for predicting and sampling.

    The kernels are for whole corpora: they give no distribution, and a call for a single token
    takes two to three times as long as `read`.
    """

    @property
    @abstractmethod
    def _emitters(self) -> SparseRows:
        """The states that emit each token, with its probability in each."""

    @abstractmethod
    def _arriving(self, context: Belief, wanted: Ints | slice) -> Floats:
        """The probability that each of these states comes next."""

    def begin(self) -> Any:
        return np.array([BOUNDARY]), np.ones(1)

    def advance(self, context: Any, token: int) -> Any:
        return self.read(context, token)[0]

    def read(self, context: Belief, token: int) -> tuple[Belief, float]:
        """The belief after a token, and the probability that the token had."""
        bounds, states, emissions = self._emitters
        own = slice(bounds[token], bounds[token + 1])
        reached = self._arriving(context, states[own]) * emissions[own]
        probability = float(reached.sum())
        return (states[own], reached / probability), probability

    def distribution(self, context: Any) -> Floats:
        bounds, states, emissions = self._emitters
        shares = self._arriving(context, slice(None))[states] * emissions
        return np.add.reduceat(shares, bounds[:-1])
