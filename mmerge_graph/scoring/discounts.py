"""The discounts of modified Kneser-Ney smoothing (Chen and Goodman, 1998)."""

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints

Discounts = tuple[float, float, float]

FALLBACK_DISCOUNTS: Discounts = (0.5, 1.0, 1.5)


def estimate_discounts(counts: Ints) -> Discounts | None:
    """What to take from counts of 1, of 2, and of 3 or more; None where too few counts say."""
    seen: list[int] = np.bincount(np.minimum(counts, 5), minlength=6).tolist()
    if not all(seen[1:4]):
        return None
    rarity = seen[1] / (seen[1] + 2 * seen[2])
    one, two, more = (k - (k + 1) * rarity * seen[k + 1] / seen[k] for k in (1, 2, 3))
    return (one, two, more) if min(one, two, more) > 0 else None


def discount_of(counts: Ints, discounts: Discounts) -> Floats:
    """What each count gives up."""
    return np.array([0.0, *discounts])[np.minimum(counts, 3)]
