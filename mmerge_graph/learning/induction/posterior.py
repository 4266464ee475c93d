"""The posterior of Stolcke and Omohundro: how well a model fits, less what it takes to write down."""

import math
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.model.counts import Counts

# The shares of a plain description length that are charged. An output beyond a state's first costs
# more, or a few examples would rather pool their tokens than show their structure.
STRUCTURE_SHARE = 0.45
EXTRA_OUTPUT_SHARE = 1.45


@dataclass(frozen=True)
class Prior:
    """The prior over models of a corpus with this many token types."""

    types: int
    weight: float

    def edge_fee(self, states: int) -> float:
        """The nats for naming an edge's target."""
        return self.weight * STRUCTURE_SHARE * math.log(states + 1)

    @property
    def state_fee(self) -> float:
        """The nats for naming a state's first output."""
        return self.weight * STRUCTURE_SHARE * math.log(self.types + 1)

    @property
    def output_fee(self) -> float:
        """The nats for naming each further output."""
        return self.weight * EXTRA_OUTPUT_SHARE * math.log(self.types + 1)

    def description_length(self, states: int, edges: int, outputs: int) -> float:
        fees = states * self.state_fee + (outputs - states) * self.output_fee
        return fees + edges * self.edge_fee(states)

    def log_posterior(self, counts: Counts) -> float:
        """The log posterior along the kept paths, up to a constant."""
        edges, outputs = counts.transitions, counts.outputs
        fit = log_evidence(edges.rows, edges.values) + log_evidence(outputs.rows, outputs.values)
        return fit - self.description_length(counts.states, len(edges.rows), len(outputs.rows))


def log_evidence(rows: Ints, counts: Ints | Floats) -> float:
    """The Dirichlet marginal likelihood of counts, with unit mass spread over each row's cells."""
    from scipy.special import gammaln

    share = 1 / np.bincount(rows)[rows]
    cells = np.sum(gammaln(counts + share) - gammaln(share))
    return float(cells - np.sum(gammaln(np.bincount(rows, counts) + 1)))
