"""The sampler's priors: a fitted one that allows any path, and one that keeps to a model's."""

from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Numbers, sums
from mmerge_graph.model.counts import Cells, tally
from mmerge_graph.reestimation.sampler import Pseudocounts, Sample, Shape

# A token's candidate states in a round, besides its own: this many, more for a rare token, which
# costs little, and more for one that is likely to move.
_CANDIDATES, _MORE_IF_RARE, _MORE_PER_PSEUDOCOUNT = 4, 16, 0.8
# How far `slack` may loosen a prior. Beyond this, paths lose the model's structure.
_LARGEST_DISCOUNT, _EXTRA_STRENGTH = 0.75, 5.0


class PitmanYor(NamedTuple):
    """The two parameters of a Pitman-Yor process, which all rows of a table share."""

    discount: float = 0.5
    strength: float = 1.0

    def fitted(self, rows: Ints, columns: Ints, counts: Numbers, width: int) -> "PitmanYor":
        """Fixed-point steps that raise the leave-one-out likelihood of the counts."""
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
        return PitmanYor(discount, strength)

    def flattened(self, slack: float) -> "PitmanYor":
        discount = min(self.discount + slack * (1 - self.discount) / 2, _LARGEST_DISCOUNT)
        return PitmanYor(discount, self.strength + slack * _EXTRA_STRENGTH * discount)


class OpenPrior:
    """Kneser-Ney's form of the Pitman-Yor prior, fitted again to each sample.

    A path's states suit its own counts, so the fitted prior is too sharp for the sampler to mix.
    `slack`, from 0 to 1, flattens it.
    """

    def __init__(self, shape: Shape, rng: np.random.Generator, slack: float = 1.0) -> None:
        self._shape, self._rng, self._slack = shape, rng, slack
        self._edges = self._outputs = PitmanYor()

    def __call__(self, sample: Sample) -> Pseudocounts:
        shape = self._shape
        rows, targets, crossings = sample.edges
        self._edges = self._edges.fitted(rows, targets, crossings, shape.size)
        edges = self._edges.flattened(self._slack)
        entering = np.bincount(targets, minlength=shape.size) + 0.5
        entering[0] *= not shape.machine
        leaving = edges.strength + edges.discount * np.bincount(rows, minlength=shape.rows)

        tokens, states, emissions = (part[sample.outputs.columns > 0] for part in sample.outputs)
        self._outputs = self._outputs.fitted(states, tokens, emissions, shape.end)
        outputs = self._outputs.flattened(self._slack)
        emitting = outputs.strength + outputs.discount * np.bincount(states, minlength=shape.size)
        return Pseudocounts(
            np.outer(leaving, entering / entering.sum()),
            self._candidates(sample.outputs, emitting),
            emitting,
            edges.discount,
            outputs.discount,
        )

    def _candidates(self, outputs: Cells, emitting: Floats) -> Cells:
        """Each token's own states, and a few drawn at random that stand for all the others."""
        tokens, states, emissions = outputs
        base = np.bincount(tokens) + 0.5
        base[-1] *= self._shape.machine
        base /= base.sum()
        order = 1 + self._rng.permutation(self._shape.size - 1)
        bounds = np.cumsum(emitting[order])
        masses = base * bounds[-1]
        wanted = _CANDIDATES + _MORE_IF_RARE / np.maximum(sums(tokens, emissions), 1)
        draws = (wanted + _MORE_PER_PSEUDOCOUNT * masses).astype(np.int64) * (base > 0)

        owners = np.repeat(np.arange(len(base)), draws)
        shifts = self._rng.random(len(base)) - (np.cumsum(draws) - draws)
        points = (np.arange(len(owners)) + shifts[owners]) / draws[owners] * bounds[-1]
        candidates = tally(
            np.append(tokens, owners),
            np.append(states, order[np.searchsorted(bounds[:-1], points)]),
            np.append(np.zeros(len(tokens)), masses[owners] / draws[owners]),
        )
        candidates.values[np.searchsorted(candidates.keys, outputs.keys)] = (
            base[tokens] * emitting[states]
        )
        return candidates


class ClosedPrior:
    """These pseudocounts. Any other cell has a tiny one, while the path uses it."""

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
