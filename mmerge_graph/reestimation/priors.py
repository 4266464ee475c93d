"""The sampler's priors: one that is learned and allows anything, and one that keeps to a model."""

from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Numbers, sums
from mmerge_graph.model.counts import Cells, tally
from mmerge_graph.reestimation.sampler import Pseudocounts, Sample, Shape

# The states that a token is offered in a round besides its own: this many, more for a rare token,
# which costs little, and more for one that is likely to take one of them.
_OFFERS, _OFFERS_IF_RARE, _OFFERS_PER_PSEUDOCOUNT = 4, 16, 0.8
# How far `slack` may loosen a prior. Beyond this, paths lose the model's structure.
_LARGEST_DISCOUNT, _EXTRA_STRENGTH = 0.75, 5.0


class Backoff(NamedTuple):
    """Each cell gives up `discount`. Its row hands that, and `strength` more, to all columns."""

    discount: float = 0.5
    strength: float = 1.0

    def fitted(self, rows: Ints, columns: Ints, counts: Numbers, width: int) -> "Backoff":
        """Steps towards the values under which each count is likeliest, given all the others."""
        visits, is_single = sums(rows, counts), counts == 1
        base = (np.bincount(columns)[columns] - is_single + 0.5) / (len(rows) + 0.5 * width)
        others, visits = (np.bincount(rows)[rows] - is_single) * base, visits[visits > 0]
        discount, strength = self
        for _ in range(2):  # Each round of the sampler takes more steps from here.
            credit = counts / (
                np.maximum(counts - 1 - discount, 0) + discount * others + strength * base
            )
            gained, lost = np.sum(credit * others), np.sum(credit[~is_single])
            odds = (discount * gained + 0.5) / ((1 - discount) * lost + 0.5)
            asked, offered = np.sum(credit * base), np.sum(visits / (visits - 1 + strength))
            discount = float(odds / (1 + odds))
            strength = float((strength * asked + 0.5) / (offered + 0.5))
        return Backoff(discount, strength)

    def loosened(self, slack: float) -> "Backoff":
        discount = min(self.discount + slack * (1 - self.discount) / 2, _LARGEST_DISCOUNT)
        return Backoff(discount, self.strength + slack * _EXTRA_STRENGTH * discount)


class OpenPrior:
    """Kneser-Ney's form of the Pitman-Yor prior, fitted again to each sample.

    A path has chosen its states to suit its own counts, so the fitted values hold it too tightly
    to move far. `slack`, from 0 to 1, loosens them.
    """

    def __init__(self, shape: Shape, rng: np.random.Generator, slack: float = 1.0) -> None:
        self._shape, self._rng, self._slack = shape, rng, slack
        self._edges = self._outputs = Backoff()

    def __call__(self, sample: Sample) -> Pseudocounts:
        shape = self._shape
        rows, targets, crossings = sample.edges
        self._edges = self._edges.fitted(rows, targets, crossings, shape.size)
        edges = self._edges.loosened(self._slack)
        entering = np.bincount(targets, minlength=shape.size) + 0.5
        entering[0] *= not shape.machine
        leaving = edges.strength + edges.discount * np.bincount(rows, minlength=shape.rows)

        tokens, states, emissions = (part[sample.outputs.columns > 0] for part in sample.outputs)
        self._outputs = self._outputs.fitted(states, tokens, emissions, shape.end)
        outputs = self._outputs.loosened(self._slack)
        emitting = outputs.strength + outputs.discount * np.bincount(states, minlength=shape.size)
        return Pseudocounts(
            np.outer(leaving, entering / entering.sum()),
            self._offers(sample.outputs, emitting),
            emitting,
            edges.discount,
            outputs.discount,
        )

    def _offers(self, outputs: Cells, emitting: Floats) -> Cells:
        """Each token's own states, and a few drawn at random that stand for all the others."""
        tokens, states, emissions = outputs
        base = np.bincount(tokens) + 0.5
        base[-1] *= self._shape.machine
        base /= base.sum()
        order = 1 + self._rng.permutation(self._shape.size - 1)
        bounds = np.cumsum(emitting[order])
        masses = base * bounds[-1]
        wanted = _OFFERS + _OFFERS_IF_RARE / np.maximum(sums(tokens, emissions), 1)
        draws = (wanted + _OFFERS_PER_PSEUDOCOUNT * masses).astype(np.int64) * (base > 0)

        drawers = np.repeat(np.arange(len(base)), draws)
        shifts = self._rng.random(len(base)) - (np.cumsum(draws) - draws)
        points = (np.arange(len(drawers)) + shifts[drawers]) / draws[drawers] * bounds[-1]
        offers = tally(
            np.append(tokens, drawers),
            np.append(states, order[np.searchsorted(bounds[:-1], points)]),
            np.append(np.zeros(len(tokens)), masses[drawers] / draws[drawers]),
        )
        offers.values[np.searchsorted(offers.keys, outputs.keys)] = base[tokens] * emitting[states]
        return offers


class ClosedPrior:
    """These pseudocounts. Any other cell has only a trace, for as long as the path needs it."""

    def __init__(self, shape: Shape, pseudocounts: Sample) -> None:
        self._shape, self._pseudocounts = shape, pseudocounts

    def __call__(self, sample: Sample) -> Pseudocounts:
        edges, outputs = (
            tally(*map(np.append, given, seen._replace(values=np.full(len(seen.rows), 1e-6))))
            for given, seen in zip(self._pseudocounts, sample, strict=True)
        )
        dense = np.zeros((self._shape.rows, self._shape.size))
        dense[edges.rows, edges.columns] = edges.values
        return Pseudocounts(dense, outputs, sums(outputs.columns, outputs.values, self._shape.size))
