"""What a merge is judged by. A criterion is three tables, so one search serves them all.

A model's score is the sum of ``transitions[count]`` over its edges and of ``outputs[count]`` over
its outputs, less the sum of ``visits[count]`` over its states' visits and their departures.

The tables hold whole numbers of a tiny unit. Sums of them are exact, so a loss that was patched a
thousand times equals the loss computed afresh, in any order and on any thread.

A table is as long as the corpus. Where a small model has huge counts, it gives way to a formula.
"""

import bisect
import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from mmerge_graph.base.arrays import Floats, Ints
from mmerge_graph.base.errors import check_choice, check_positive
from mmerge_graph.merging._formula import Formula
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.expected_counts import whole_counts
from mmerge_graph.model.members import check_tokens

CRITERIA = ("likelihood", "bayesian")
_LONGEST_TABLE = 100_000_000
_BLOCK = 1 << 19
# Tables are filled up to the first number of tokens, and so many more for each of a model's counts.
# Beyond that, filling them would take longer than the search, and short ones get a formula.
_QUICK_TOKENS, _TOKENS_PER_CELL = 1 << 18, 500
_SHORT_TABLE, _SHORT_PER_CELL = 1 << 12, 32


class Scores(NamedTuple):
    """A criterion's tables, indexed by count. Every score is even, which frees a bit for ties."""

    transitions: Ints
    outputs: Ints
    visits: Ints
    likelihood: Ints  # x ln x, to follow the likelihood under any criterion
    units_per_nat: float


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

    def gains_of_one_more(self, counts: Ints) -> tuple[Floats, Floats, Floats]:
        """What pooling each count with a count of 1 adds, in nats, as an edge, output or visit."""
        n = counts.astype(np.float64)
        if self.concentration is None:
            gains = np.log(n + 1) + n * np.log1p(1 / n)
            return gains, gains, gains
        gains, visits = (np.log1p(n / base) for base in (self.concentration, self.mass))
        return gains + self.edge_fee, gains + self.output_fee, visits - self.state_fee / 2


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


def scored(counts: Counts, criterion: Criterion) -> tuple[Counts, Scores]:
    """Whole counts in a model's proportions, and the tables that give its scores from them."""
    counts, units = whole_counts(counts)
    check_tokens(counts.token_count)
    cells = counts.transitions, counts.outputs, counts.censored
    size = sum(len(part.rows) for part in cells)
    if units != 1:
        return counts, score_tables(criterion, counts.token_count, units)
    if criterion.concentration is None and counts.token_count > _QUICK_TOKENS:
        # Likelihoods grow in step with a common factor, so leaving it out changes no choice.
        factor = int(np.gcd.reduce(np.concatenate([part.values for part in cells])))
        moved, emitted, cut = (part._replace(values=part.values // factor) for part in cells)
        counts = replace(counts, transitions=moved, outputs=emitted, censored=cut)
        units = 1 / factor
    if counts.token_count > min(_QUICK_TOKENS + _TOKENS_PER_CELL * size, _LONGEST_TABLE):
        tabled = max(_SHORT_TABLE, _SHORT_PER_CELL << size.bit_length())
        scores = _formulas(criterion, counts.token_count, min(tabled, _LONGEST_TABLE))
    else:
        scores = score_tables(criterion, counts.token_count)
    return counts, scores._replace(units_per_nat=scores.units_per_nat * units)


@functools.lru_cache(maxsize=4)
def score_tables(criterion: Criterion, tokens: int, units: float = 1) -> Scores:
    """The tables for counts up to the corpus's number of tokens; `units` of them count as one."""
    return _tables(criterion, tokens, _scale(criterion, tokens, units), units)


@functools.lru_cache(maxsize=4)
def _formulas(criterion: Criterion, tokens: int, tabled: int) -> Scores:
    """Tables up to the count `tabled`, and formulas beyond."""
    scale = _scale(criterion, tokens, 1)
    short = _tables(criterion, min(tabled, tokens), scale, 1)

    def extended(table: Ints, base: float | None) -> Ints:
        return cast("Ints", Formula.beyond(table[: len(table) // 2], base, scale))

    return Scores(
        extended(short.transitions, criterion.concentration),
        extended(short.outputs, criterion.concentration),
        extended(short.visits, criterion.concentration and criterion.mass),
        extended(short.likelihood, None),
        short.units_per_nat,
    )


def _scale(criterion: Criterion, tokens: int, units: float) -> int:
    """Half the units in a nat: as many as leave room in 64 bits for any sum of scores."""
    fees = abs(criterion.edge_fee) + abs(criterion.output_fee) + abs(criterion.state_fee)
    per_token = math.log(tokens + 2) + abs(math.log(criterion.concentration or 1)) + fees + 1
    per_token += abs(math.log(units))
    scale: int = 2 ** min(52, 57 - math.ceil(math.log2((tokens + 1) * per_token)))
    return scale


def _tables(criterion: Criterion, tokens: int, scale: int, units: float) -> Scores:
    # The kernels also pool a count with itself, which saves them a test, and drop the result.
    # Zeros serve for that second half, and take no memory.
    likelihood = np.zeros(2 * tokens + 2, dtype=np.int64)
    _fill_entropies(likelihood[: tokens + 1], scale)

    def table(values: Ints, fee: int) -> Ints:
        charged = np.zeros(len(likelihood), dtype=np.int64)
        charged[1 : tokens + 1] = values[1:] - fee
        return charged

    if criterion.concentration is None:
        return Scores(likelihood, likelihood, likelihood, likelihood, 2.0 * scale * units)
    counts = 2 * _log_rising_factorials(criterion.concentration, tokens, scale, units)
    visits = 2 * _log_rising_factorials(criterion.mass, tokens, scale, units)
    return Scores(
        table(counts, 2 * round(criterion.edge_fee * scale * units)),
        table(counts, 2 * round(criterion.output_fee * scale * units)),
        table(visits, round(-criterion.state_fee * scale * units)),
        likelihood,
        2.0 * scale * units,
    )


def _fill_entropies(values: Ints, scale: int) -> None:
    """Put ``2 x ln x`` at each `x`, by logarithms for which ``ln ab = ln a + ln b``.

    Only primes' logarithms are rounded. Losses that are equal on paper are then equal here, and
    rounding never breaks a tie.
    """
    most, begin = len(values) - 1, 2
    primes: list[int] = []
    while begin <= most:
        # The factors of a block's numbers all lie before it.
        end = min(2 * begin, begin + _BLOCK, most + 1)
        block, is_prime = values[begin:end], np.ones(end - begin, dtype=bool)
        for prime in primes[: bisect.bisect(primes, math.isqrt(end))]:
            first, last = -(-begin // prime), -(-end // prime)
            multiples = slice(first * prime - begin, None, prime)
            block[multiples], is_prime[multiples] = values[first:last] + values[prime], False
        found = begin + np.flatnonzero(is_prime)
        values[found] = np.rint(np.log(found) * scale)
        primes += found[found <= math.isqrt(most)].tolist()
        begin = end
    for begin in range(0, most + 1, _BLOCK):
        values[begin : begin + _BLOCK] *= 2 * np.arange(begin, min(begin + _BLOCK, most + 1))


def _log_rising_factorials(base: float, most: int, scale: int, units: float) -> Ints:
    """``units * (lgamma(base + x / units) - lgamma(base))`` for `x` from 0 to `most`."""
    if units != 1:
        gammas = np.array([math.lgamma(base + x / units) for x in range(most + 1)])
        return np.array(np.rint((gammas - gammas[0]) * scale * units), dtype=np.int64)
    terms = np.rint(np.log(base + np.arange(most)) * scale).astype(np.int64)
    return np.append(0, np.cumsum(terms))
