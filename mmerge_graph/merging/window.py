"""The memory budget, and the window that keeps a large search within it."""

import math
import os

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets
from mmerge_graph.base.errors import MergeError

DEFAULT_MEMORY = 2.0
_BYTES_PER_PAIR = 8


def affordable_pairs(memory: float) -> int:
    """How many losses fit in `memory` gigabytes, and in this machine."""
    return max(1, int(min(memory * 1e9, 0.8 * _installed_memory()) / _BYTES_PER_PAIR))


def affordable_seeds(pairs: int) -> int:
    """How many states the others may join: their edges take as much room as this many losses."""
    return math.isqrt(pairs)


def ample_memory(states: int, result: int) -> float | None:
    """A budget that is enough for a refined result, if all pairs would take far more."""
    memory = max(0.02, round((1.5 * result) ** 2 * _BYTES_PER_PAIR / 1e9, 2))
    whole = min(math.comb(states, 2) * _BYTES_PER_PAIR / 1e9, DEFAULT_MEMORY)
    return memory if whole > 5 * memory else None


def too_large(pairs: int, constraint: str, memory: float) -> MergeError:
    """The refusal of an exact search."""
    return MergeError(
        f"An exact search under the constraint {constraint!r} needs "
        f"{pairs * _BYTES_PER_PAIR / 1e9:,.3g} GB, and has "
        f"{affordable_pairs(memory) * _BYTES_PER_PAIR / 1e9:,.3g}. Begin with a smaller start or a "
        "tighter constraint (such as 'bigram'), allow more memory, or do not ask for exact."
    )


def within_window(classes: Ints, visits: Ints, pairs: int) -> Ints:
    """Classes that allow at most `pairs` pairs: all but the most frequent states stand alone."""
    by_frequency = np.argsort(-visits, kind="stable")
    by_class = by_frequency[np.argsort(classes[by_frequency], kind="stable")]
    # A state brings one pair for each more frequent state of its class.
    new_pairs = np.empty_like(classes)
    new_pairs[by_class] = np.arange(len(classes)) - offsets(classes, 0)[classes[by_class]]
    waiting = by_frequency[np.cumsum(new_pairs[by_frequency]) > pairs]
    narrowed = classes.copy()
    narrowed[waiting] = classes.max() + 1 + np.arange(len(waiting))
    return narrowed


def _installed_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return math.inf
