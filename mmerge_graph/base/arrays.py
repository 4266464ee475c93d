"""Array types, and the bookkeeping of sparse rows."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]
Floats = NDArray[np.float64]


def offsets(rows: Ints, size: int) -> Ints:
    """Where each of `size` rows begins in entries sorted by row, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=size))])


def totals(rows: Ints, counts: Ints, size: int) -> Ints:
    """The sum of the counts in each of `size` rows."""
    return np.bincount(rows, counts, size).astype(np.int64)


def renumber(keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct keys from 0, in order of first appearance.

    Returns where each first appears, and every key's number.
    """
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse]
