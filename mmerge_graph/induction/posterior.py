"""The posterior, after Stolcke and Omohundro: a model's fit, less its description length."""

import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.model.counts import Counts

# The share of a plain description length that is charged. The full one would leave a handful of
# examples no structure at all.
_SHARE = 0.45
# That share holds for alphabets up to this size. Beyond it, a token would be cheaper to write into
# the model than to emit, and the best model would be a list of the corpus.
_SMALL_ALPHABET = 3
_LEAST_PSEUDOCOUNT = 1 / 3

READABLE_STATES = 30
# Each state beyond those must lower the perplexity by this fraction.
_LEAST_GAIN = 0.008


@dataclass(frozen=True)
class Prior:
    """The prior over models of a corpus with this many token types. Fees are in nats.

    `choices` is the corpus's number of tokens and ends, or 0 where a model may be of any size.
    """

    types: int
    weight: float = 1.0
    choices: int = 0

    @property
    def richness(self) -> float:
        """0 for a small alphabet, and towards 1 for a large one."""
        return max(0.0, 1 - (_SMALL_ALPHABET + 1) / (self.types + 1))

    def edge_fee(self, states: int) -> float:
        """For naming an edge's target."""
        return self.weight * _SHARE * math.log(states + 1)

    def arc_fee(self, states: int) -> float:
        """For naming where one token leads in an automaton.

        A rare token must pay in full, or it would be a cheap place to memorise what follows it.
        """
        return self.weight * (_SHARE + (1 - _SHARE) * self.richness) * math.log(states + 1)

    def token_fees(self, tokens: Ints) -> Floats:
        """For naming each state's tokens, or those that it lacks, by how many it has."""
        named = np.minimum(tokens, self.types + 1 - tokens)
        picking = self.richness * named * np.log((self.types + 1) / np.maximum(named, 1))
        fees: Floats = tokens * _SHARE * self._pooling_fee + self.weight * picking
        return fees

    def size_fee(self, states: float) -> float:
        """For being too large to read."""
        return self.weight * _LEAST_GAIN * self.choices * max(0, states - READABLE_STATES)

    @property
    def _pooling_fee(self) -> float:
        # Without it, a few examples would rather pool their tokens than show their structure.
        return self.weight * math.log(min(self.types, _SMALL_ALPHABET) + 1)

    def description_length(self, states: int, edges: int, emitters: Ints) -> float:
        """All the fees of a model, given the state that each of its outputs belongs to."""
        outputs = float(self.token_fees(np.bincount(emitters)).sum())
        outputs += (len(emitters) - states) * self._pooling_fee
        return outputs + edges * self.edge_fee(states) + self.size_fee(states)

    def log_posterior(self, counts: Counts) -> float:
        """The log posterior along the kept paths, up to a constant."""
        edges, outputs = counts.transitions, counts.outputs
        fit = log_evidence(edges.rows, edges.values) + log_evidence(outputs.rows, outputs.values)
        return fit - self.description_length(counts.states, len(edges.rows), outputs.rows)


def log_evidence(rows: Ints, counts: Ints | Floats) -> float:
    """The Dirichlet marginal likelihood of counts. A row's cells share a unit of pseudocounts."""
    from scipy.special import gammaln

    rows = np.unique(rows, return_inverse=True)[1]
    shares = np.maximum(1 / np.bincount(rows)[rows], _LEAST_PSEUDOCOUNT)
    masses = np.bincount(rows, shares)
    cells = np.sum(gammaln(counts + shares) - gammaln(shares))
    return float(cells - np.sum(gammaln(np.bincount(rows, counts) + masses) - gammaln(masses)))
