"""What it costs in certainty that the tokens do not always show which path a sequence took.

Counts that are averaged over paths lean towards the probabilities that they were averaged with,
and so vary too little. The counts' covariance over paths is the information that is missing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.progress import log
from mmerge_graph.statistics.choices import Choices, ratio
from mmerge_graph.statistics.lattice import Lattice

_MOST_ROUNDS, _WORK_FOR_FITTING, _SETTLED = 300, 20_000_000, 1e-4
_MOST_CHOICES, _WORK_FOR_COVARIANCE = 2_000, 2_000_000_000
_SMALLEST_COUNT, _LEAST_INFORMATION = 1e-3, 1e-6


class Doubt(NamedTuple):
    """How hidden paths enlarge the errors of the choices in `columns`.

    `gain` turns errors of the averaged frequencies into errors of the fitted probabilities, and
    `inflation` is the factor on each one's variance if the model is right.
    """

    columns: Ints
    gain: Floats
    inflation: Floats


NO_DOUBT = Doubt(np.empty(0, np.int64), np.empty((0, 0)), np.empty(0))


def fitted(choices: Choices, lattice: Lattice) -> tuple[Choices, Doubt]:
    """The counts under the probabilities that fit the corpus best (by EM), and their doubt."""
    if not len(_in_doubt(choices)):
        return choices, NO_DOUBT
    for _ in range(min(_MOST_ROUNDS, _WORK_FOR_FITTING // lattice.work)):
        before = np.nan_to_num(choices.probabilities)
        choices = replace(choices, taken=choices.design.pooled(lattice.expected(before)))
        if np.abs(np.nan_to_num(choices.probabilities) - before).max() < _SETTLED:
            break
    columns = _in_doubt(choices)
    if len(columns) > min(_MOST_CHOICES, _WORK_FOR_COVARIANCE // lattice.work):
        log.warning(
            "This graph is too large to allow for the doubt about each sequence's path, so the "
            "intervals are too narrow where states share a token. A smaller graph avoids that."
        )
        return choices, NO_DOUBT
    return choices, _doubt(choices, lattice, columns) if len(columns) else NO_DOUBT


def _in_doubt(choices: Choices) -> Ints:
    """The choices of each state whose counts depend on the path."""
    taken = choices.taken
    unsure = taken.indices[np.abs(taken.data - np.round(taken.data)) > 1e-6]
    is_unsure = np.isin(choices.sources, choices.sources[unsure])
    return np.flatnonzero(is_unsure & (choices.counts > _SMALLEST_COUNT))


def _doubt(choices: Choices, lattice: Lattice, columns: Ints) -> Doubt:
    probabilities = np.nan_to_num(choices.probabilities)
    covariance = lattice.covariance(probabilities, choices.design.copies, columns)
    # In these units the information of known paths is the identity, on the changes that keep each
    # state's probabilities summing to 1. `keep` projects onto those.
    roots, shares = np.sqrt(choices.counts[columns]), np.sqrt(probabilities[columns])
    families = 2 * choices.sources[columns] + (columns >= len(choices.edges))
    keep = np.eye(len(columns)) - np.outer(shares, shares) * (families[:, None] == families)
    missing, directions = np.linalg.eigh(keep @ (covariance / np.outer(roots, roots)) @ keep)
    gain = directions / np.maximum(np.abs(1 - missing), _LEAST_INFORMATION) @ directions.T
    inflation = ratio(np.diag(keep @ gain @ keep), np.diag(keep), 1.0)
    units = choices.chances[columns] / roots
    return Doubt(columns, gain * units / units[:, None], np.maximum(inflation, 1.0))
