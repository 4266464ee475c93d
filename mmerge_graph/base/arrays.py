"""Array types, and the bookkeeping of sparse rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]
Unsigned = NDArray[np.uint32]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
# Counts: whole, or fractions in a re-estimated model.
Numbers = NDArray[Any]


def offsets(rows: Ints, size: int) -> Ints:
    """Where each of `size` rows begins in entries sorted by row, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=size))])


def ranges(begins: Ints, lengths: Ints) -> Ints:
    """Runs of consecutive numbers, one after another.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    runs: Ints = np.repeat(begins - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
    return runs


def places_in(lengths: Ints) -> Ints:
    """0, 1, 2, ... within each of some pieces, one after another."""
    return ranges(np.zeros_like(lengths), lengths)


def positions_in(sizes: Ints, rows: Ints) -> Ints:
    """Where some of a stream's pieces lie, one piece after another."""
    return ranges((sizes.cumsum() - sizes)[rows], sizes[rows])


def totals(rows: Ints, counts: Numbers, size: int) -> Numbers:
    """The sum of the counts in each of `size` rows. Whole counts give whole sums."""
    kind = np.float64 if counts.dtype.kind == "f" else np.int64
    return np.bincount(rows, counts, size).astype(kind)


def sums(rows: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values in each row, of at least `size` rows."""
    return np.bincount(rows, values, size).astype(np.float64, copy=False)


def renumber(keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct keys from 0, in order of first appearance.

    Returns where each first appears, and every key's number.
    """
    if len(keys) and not 0 <= keys.min() <= keys.max() < 4 * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    first = np.full(keys.max(initial=0) + 1, len(keys))
    np.minimum.at(first, keys, np.arange(len(keys)))
    is_first = first[keys] == np.arange(len(keys))
    return np.flatnonzero(is_first), np.cumsum(is_first)[first[keys]] - 1
