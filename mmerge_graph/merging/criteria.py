"""What a merge is judged by. A criterion is three tables, so one search serves them all.

A model's score is the sum of ``transitions[count]`` over its edges and of ``outputs[count]`` over
its outputs, less the sum of ``visits[count]`` over its states.

The tables hold whole numbers of a tiny unit. Sums of them are exact, so a loss that was patched a
thousand times equals the loss computed afresh, in any order and on any thread.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.errors import MergeError, check_choice, check_positive

CRITERIA = ("likelihood", "bayesian")
MOST_TOKENS = 100_000_000


class Scores(NamedTuple):
    """A criterion's tables, indexed by count. Every entry is even, which frees a bit for ties."""

    transitions: Ints
    outputs: Ints
    visits: Ints
    likelihood: Ints  # x ln x, to follow the likelihood under any criterion
    units_per_nat: int


@dataclass(frozen=True)
class Criterion:
    """The likelihood, or with a `concentration` a Dirichlet marginal likelihood, less fees.

    Each edge and output has the pseudocount `concentration`, and each state the total `mass`.
    The fees, in nats, are a description length.
    """

    name: str = "likelihood"
    concentration: float | None = None
    mass: float = 1.0
    edge_fee: float = 0.0
    output_fee: float = 0.0
    state_fee: float = 0.0


LIKELIHOOD = Criterion()


def named_criterion(name: str, prior_weight: float, tokens: int, types: int) -> Criterion:
    """The criterion that users know by this name, for a corpus of this size."""
    check_choice("criterion", name, CRITERIA)
    check_positive("The prior weight", prior_weight)
    if name == "likelihood":
        return LIKELIHOOD
    # Stolcke and Omohundro's description length, with a state's first output at a third of the
    # price. Only naming a token grows dearer with the vocabulary: dear edges would spoil text.
    fee = 0.45 * prior_weight * math.log(min(types, 3) + 1)
    naming = 0.45 * prior_weight * math.log(max(types + 1, 4) / 4)
    # A larger vocabulary gives each state more edges and outputs, and rarer ones.
    mass = min(max(math.sqrt(types) / 5, 1.0), 8.0)
    return Criterion(
        name, 0.5 / mass, mass, edge_fee=fee, output_fee=3 * fee + naming, state_fee=-2 * fee
    )


@functools.lru_cache(maxsize=4)
def score_tables(criterion: Criterion, tokens: int) -> Scores:
    """The tables for counts up to the corpus's number of tokens."""
    if tokens > MOST_TOKENS:
        raise MergeError(f"Merging takes at most {MOST_TOKENS:,} tokens: use part of the corpus.")
    fees = abs(criterion.edge_fee) + abs(criterion.output_fee) + abs(criterion.state_fee)
    per_token = math.log(tokens + 2) + abs(math.log(criterion.concentration or 1)) + fees + 1
    scale = 2 ** min(52, 57 - math.ceil(math.log2((tokens + 1) * per_token)))
    most = 2 * tokens  # The kernels also pool a count with itself, which saves them a test.
    likelihood = 2 * np.arange(most + 1) * _logarithms(most, scale)
    if criterion.concentration is None:
        counts, visits = likelihood, 2 * likelihood
    else:
        counts = 2 * _log_rising_factorials(criterion.concentration, most, scale)
        visits = 4 * _log_rising_factorials(criterion.mass, most, scale)

    def charged(table: Ints, fee: float) -> Ints:
        return np.append(0, table[1:] - 2 * round(fee * scale)) if fee else table

    return Scores(
        charged(counts, criterion.edge_fee),
        charged(counts, criterion.output_fee),
        charged(visits, -criterion.state_fee),
        likelihood,
        2 * scale,
    )


def _logarithms(most: int, scale: int) -> Ints:
    """Rounded logarithms of 0 to `most`, for which ``ln ab = ln a + ln b`` holds exactly.

    Only primes' logarithms are rounded. Losses that are equal on paper are then equal here, and
    rounding never breaks a tie.
    """
    logarithms = np.zeros(most + 1, dtype=np.int64)
    cofactors = np.arange(most + 1, dtype=np.int32)
    cofactors[0] = 1
    for prime in range(2, math.isqrt(most) + 1):
        power = prime if cofactors[prime] == prime else most + 1
        while power <= most:
            logarithms[power::power] += round(math.log(prime) * scale)
            cofactors[power::power] //= prime
            power *= prime
    logarithms += np.rint(np.log(cofactors) * scale).astype(np.int64)
    return logarithms


def _log_rising_factorials(base: float, most: int, scale: int) -> Ints:
    """``lgamma(base + x) - lgamma(base)`` for `x` from 0 to `most`."""
    terms = np.rint(np.log(base + np.arange(most)) * scale).astype(np.int64)
    return np.append(0, np.cumsum(terms))
