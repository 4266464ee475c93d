"""One part's scores on held-out data, and their gradient in its settings."""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, sums
from mmerge_graph.scoring._backoff import Factors, backward
from mmerge_graph.scoring.backoff import blank_pass, lattice_of, run_forward, work_of
from mmerge_graph.scoring.levels import Levels, Settings


class PartScorer:
    """Call `scores`, and then `slopes` for the gradient at the same settings."""

    def __init__(self, levels: Levels, stream: Ints) -> None:
        self._levels = levels
        self._lattice = lattice_of(levels.layout, np.append(len(levels.counts.vocabulary), stream))

    def scores(self, settings: Settings) -> Floats:
        """The log probability of each position."""
        self._terms = self._levels.terms(settings)
        layout = self._levels.layout
        self._pass = run_forward(layout, self._terms.factors, self._lattice, np.ones(1))
        return np.log(self._pass.probabilities[1:])

    def slopes(self, importance: Floats) -> Settings:
        """The gradient of ``sum(importance * scores)``."""
        layout, lattice, factors = self._levels.layout, self._lattice, self._terms.factors
        adjoint, slopes = blank_pass(layout, lattice), Factors(*map(np.zeros_like, factors))
        adjoint.probabilities[1:] = importance
        run = backward.sized(3 * work_of(layout, lattice))
        run(layout, factors, lattice, self._pass, adjoint, slopes)
        return self._chain_rule(slopes)

    def _chain_rule(self, slopes: Factors) -> Settings:
        """Undo `Levels.terms`, from its last line to its first."""
        levels = self._levels
        factors, trust, kept, padded = self._terms
        by_share = (slopes.entering * factors.entering).reshape(trust.shape)
        by_group = levels.group_totals(by_share)[levels.group_of]
        by_share -= factors.entering.reshape(trust.shape) * by_group

        # What a level uses, every coarser level loses.
        by_leaving = (slopes.leaving * factors.leaving).reshape(trust.shape)
        by_use = np.zeros_like(trust)
        by_use[:, :-1] = -np.cumsum(by_leaving[:, :0:-1], axis=1)[:, ::-1]
        by_use[:, :-1] /= 1 - (trust * kept)[:, :-1]
        by_trust = (by_leaving + by_use * kept * trust) * (1 - trust)

        by_count = (slopes.edges + levels.group_totals(by_use * trust)[levels.sources]) / padded
        by_count[-1] = 0.0
        return Settings(
            -sums(levels.discount_of_edge, by_count, 3 * len(levels)).reshape(-1, 3),
            -sums(levels.level_of_edge, by_count * factors.edges),
            np.einsum("qk,qt->kt", by_trust, levels.trust_traits),
            np.einsum("qk,qt->kt", by_share, levels.share_traits),
        )
