"""Resampling. The unit is always a whole sequence, since its tokens depend on one another."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import MergeError, check_whole
from mmerge_graph.base.text import counted

SIGNIFICANCE = 0.05
FEWEST_SEQUENCES = 5
FEWEST_FOR_PERPLEXITY = 10
RESAMPLES = 2_000
_NUMBERS_AT_ONCE = 1_000_000
_REPETITIVE = 10


def generator(seed: int | None) -> np.random.Generator:
    """Random numbers that are the same on every run, with or without a seed."""
    check_seed(seed)
    return np.random.default_rng(seed or 0)


def check_seed(seed: int | None) -> None:
    if seed is not None:
        check_whole("seed", seed, 0)


def check_enough(sequences: int, subject: str, purpose: str, least: int = FEWEST_SEQUENCES) -> None:
    """Refuse to give a figure that so few sequences cannot support."""
    if sequences < least:
        raise MergeError(
            f"{subject} has {counted(sequences, 'sequence')}, too few {purpose}. Give at least "
            f"{least}; a long recording can be split at its natural breaks."
        )


def batches(draws: int, width: int) -> Iterator[int]:
    """How many draws of `width` numbers to make at a time, so that memory stays small."""
    step = max(1, _NUMBERS_AT_ONCE // width)
    return (min(step, draws - done) for done in range(0, draws, step))


def resampled(copies: Ints, draws: int, rng: np.random.Generator) -> Floats:
    """How often each distinct sequence (a row) is in each bootstrap resample (a column)."""
    drawn = rng.multinomial(copies.sum(), copies / copies.sum(), draws)
    return np.ascontiguousarray(drawn.T, np.float64)


def dealt(copies: Ints, size: int, draws: int, rng: np.random.Generator) -> Floats:
    """The same for groups of `size` sequences, each drawn without replacement."""
    is_repetitive = copies.sum() > _REPETITIVE * len(copies)
    method: Literal["marginals", "count"] = "marginals" if is_repetitive else "count"
    drawn = rng.multivariate_hypergeometric(copies, size, draws, method)
    return np.ascontiguousarray(drawn.T, np.float64)


def share_at_least(null: Floats, observed: Floats) -> Floats:
    """For each observed value, the share of `null` that reaches it, rounding errors aside."""
    below = np.searchsorted(np.sort(null), observed - 1e-9 * (1 + np.abs(observed)))
    shares: Floats = (len(null) - below) / len(null)
    return shares


def paired_interval(
    own: Floats, other: Floats, lengths: Ints, seed: int | None = None
) -> tuple[float, float] | None:
    """A 95% bootstrap interval for one perplexity less another, over the same resampled sequences.

    The arguments are each sequence's two log probabilities, and its number of scored tokens.
    """
    if len(lengths) < FEWEST_FOR_PERPLEXITY:
        return None
    rng, differences = generator(seed), []
    for _ in range(RESAMPLES):
        drawn = rng.integers(len(lengths), size=len(lengths))
        length = lengths[drawn].sum()
        differences.append(
            np.exp(-own[drawn].sum() / length) - np.exp(-other[drawn].sum() / length)
        )
    low, high = np.quantile(differences, [0.025, 0.975]).tolist()
    return low, high
