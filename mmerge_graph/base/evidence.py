"""The Dirichlet evidence: how probable some choices are when their probabilities are unknown."""

import math
from collections.abc import Callable, Collection

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints, Numbers

# Fewer values than this are not worth the wait for scipy to load.
_FEW = 20_000


def dirichlet_evidence(counts: Collection[float], width: int, pseudocount: float = 1.0) -> float:
    """The log probability of one run of choices among `width` options. Zeros may be left out.

    >>> round(math.exp(dirichlet_evidence([1, 1], 2)), 4)  # 1/2, and then 1/3
    0.1667
    """
    mass = width * pseudocount
    inner = sum(math.lgamma(count + pseudocount) for count in counts)
    inner -= len(counts) * math.lgamma(pseudocount)
    return inner + math.lgamma(mass) - math.lgamma(sum(counts) + mass)


def row_evidences(rows: Ints, counts: Numbers, pseudocounts: Floats) -> Floats:
    """The same for each row of a sparse table. Each row has its own pseudocount."""
    size, gammaln = len(pseudocounts), _log_gamma(len(counts))
    masses = np.maximum(np.bincount(rows, minlength=size), 1) * pseudocounts
    cells = gammaln(counts + pseudocounts[rows]) - gammaln(pseudocounts)[rows]
    outer = gammaln(masses) - gammaln(np.bincount(rows, counts, size) + masses)
    evidences: Floats = np.bincount(rows, cells, size) + outer
    return evidences


def _log_gamma(values: int) -> Callable[[Numbers], Floats]:
    """The quickest logarithm of the gamma function for an array of so many values."""
    if values < _FEW:
        return lambda array: np.fromiter(map(math.lgamma, array.tolist()), np.float64, len(array))
    from scipy.special import gammaln

    function: Callable[[Numbers], Floats] = gammaln
    return function
