"""A study's design, which hands out its units for folds, resamples and permutations.

Sequences are held once each, sorted, with their copies. So no result depends on the order of a
corpus's lines, and no work grows with the number of copies.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
from scipy import sparse

from mmerge_graph.base.arrays import Floats, Ints, Mask, Numbers, totals
from mmerge_graph.base.errors import MergeError, check_whole, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.corpus import Corpus

SIGNIFICANCE = 0.05
FEWEST_UNITS = 5
# With more copies than this to a unit, counts are drawn instead of single sequences.
_REPETITIVE = 10
_MOST_SEQUENCES = 10**9 - 1  # numpy's limit for hypergeometric draws
_NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Design:
    """Distinct sequences, sorted by group, individual and tokens.

    A *unit* is what is held out, resampled or permuted as a whole: one sequence, or where there
    are individuals, all the sequences of one individual in one group.

    Attributes
    ----------
    rows, copies
        The sequences, and how often each occurs.
    groups, individuals
        The number of each row's group and individual. `individuals` is None where there are none.
    """

    rows: Corpus
    copies: Ints
    groups: Ints
    individuals: Ints | None

    @classmethod
    def of(cls, *corpora: Corpus) -> "Design":
        """Each corpus is one group. A name that is in several of them is one individual."""
        tally: Counter[tuple[int, str, tuple[str, ...], bool]] = Counter()
        for group, corpus in enumerate(corpora):
            (held, repeats), distinct = corpus.rows, corpus.distinct
            spelled, is_censored = [*map(tuple, distinct.changed())], distinct.is_censored.tolist()
            cases = zip(repeat(""), range(len(spelled)), corpus.copies.tolist())
            if held.individuals is not None:
                cases = zip(
                    held.individuals, corpus.runs.kinds.tolist(), repeats.tolist(), strict=True
                )
            for name, kind, times in cases:
                tally[group, name, spelled[kind], is_censored[kind]] += times
        keys, first = sorted(tally), corpora[0]
        groups, names, sequences, censored = map(list, zip(*keys, strict=True))
        has_individuals = {corpus.rows[0].individuals is not None for corpus in corpora}
        if len(has_individuals) > 1:
            raise MergeError(f"Give {option('individual_column')} for every group, or for none.")
        rows = Corpus([*map(list, sequences)], first.reading, censored=censored)
        if len(corpora) == 1:
            rows = replace(rows, lexicon=first.lexicon, negatives=first.negatives)
        individuals = None
        if True in has_individuals:
            rows, individuals = replace(rows, individuals=names), _numbered(np.array(names, object))
        return cls(rows, np.array([tally[key] for key in keys]), np.array(groups), individuals)

    def only(self, is_kept: Mask) -> "Design":
        """Some of the rows. Groups and individuals keep their numbers."""
        at = np.flatnonzero(is_kept)
        individuals = None if self.individuals is None else self.individuals[at]
        return Design(self.rows.take(at), self.copies[at], self.groups[at], individuals)

    @cached_property
    def corpus(self) -> Corpus:
        return self._corpus_of(self.copies)

    def _corpus_of(self, copies: Ints) -> Corpus:
        """In an arbitrary but fixed order, since learners hold out runs of neighbours."""
        order = generator(0).permutation(len(copies))
        return self.rows.take(order).repeated(copies[order])

    @cached_property
    def weights(self) -> Ints:
        """The copies that each position of the rows' stream stands for."""
        return np.repeat(self.copies, self.rows.lengths + 1)

    @property
    def size(self) -> int:
        """The number of units, copies included."""
        return int(self.unit_copies.sum())

    @property
    def noun(self) -> str:
        return "sequence" if self.individuals is None else "individual"

    def check_enough(self, subject: str, purpose: str, least: int = FEWEST_UNITS) -> None:
        """Refuse to give a figure that so few units cannot support."""
        if self.size >= least:
            return
        cure = "; a long recording can be split at its natural breaks"
        if self.individuals is not None:
            cure = f". Without {option('individual_column')}, a result would hold for these alone"
        raise MergeError(
            f"{subject} has {counted(self.size, self.noun)}, too few {purpose}. "
            f"Give at least {least}{cure}."
        )

    def remark_on_lengths(self) -> None:
        """Suggest censoring where each group has one length, and last tokens also occur earlier."""
        is_whole = ~np.isin(self.groups, self.groups[self.rows.is_censored])
        rows, groups = self.rows.take(np.flatnonzero(is_whole)), self.groups[is_whole]
        lengths = np.unique(groups << 32 | rows.lengths) & 0xFFFFFFFF
        if not 0 < len(lengths) <= len(np.unique(groups)):
            return
        end = len(rows.vocabulary)
        tokens, is_last = rows.stream, np.roll(rows.stream, -1) == end
        if np.isin(tokens[is_last], tokens[~is_last & (tokens != end)]).any():
            each = f"has {counted(lengths[0], 'token')}"
            is_one = len(set(lengths)) == 1 and is_whole.all()
            each = each if is_one else "of a group has the same length"
            log.warning(
                f"Every sequence {each}. If observation stopped there, give "
                f"{option('censored', True)}: otherwise each stop counts as an event."
            )

    @cached_property
    def units(self) -> Ints:
        """The number of each row's unit."""
        if self.individuals is None:
            return np.arange(len(self.copies))
        return _numbered(self.groups << 32 | self.individuals)

    @cached_property
    def unit_copies(self) -> Ints:
        return self.copies if self.individuals is None else np.ones(self.units[-1] + 1, np.int64)

    def of_units(self, labels: Numbers) -> Numbers:
        """Each unit's group or individual, given each row's."""
        return labels[np.flatnonzero(np.diff(self.units, prepend=-1))]

    def pooled(self, values: Any) -> Any:
        """Each unit's totals, given a dense or sparse matrix with each row's values."""
        if self.individuals is None:
            return values
        return sparse.csr_array((self.copies, (self.units, np.arange(len(self.units))))) @ values

    @cached_property
    def blocks(self) -> Ints:
        """For each unit: 0, or where its individual is in several groups, a number of its own."""
        if self.individuals is None:
            return np.zeros(len(self.copies), np.int64)
        owners = self.of_units(self.individuals)
        return np.where(np.bincount(owners)[owners] > 1, owners + 1, 0)

    def folds(self, count: int, rng: np.random.Generator) -> list[tuple[Corpus, Corpus]]:
        """For each fold, the rest of the corpus and the fold. Units are dealt to them at random."""
        sizes = (self.size + np.arange(count)) // count
        dealt = _dealt(self.unit_copies, sizes, 1, rng)[:, :, 0].astype(np.int64)
        held_out = dealt if self.individuals is None else dealt[:, self.units] * self.copies
        return [(self._corpus_of(self.copies - own), self._corpus_of(own)) for own in held_out]

    def resamples(self, count: int, width: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Batches of how often each unit (a row) is in each bootstrap resample (a column)."""
        for draws in self._batches(count, width):
            drawn = rng.multinomial(self.size, self.unit_copies / self.size, draws)
            yield np.ascontiguousarray(drawn.T, np.float64)

    def observed(self) -> Floats:
        """The real groups, in the form of one permutation."""
        labels = _numbered(self.of_units(self.groups))
        is_member = np.arange(labels.max() + 1)[:, None] == labels
        return np.asarray(is_member * self.unit_copies, np.float64)[:, :, None]

    def permutations(self, count: int, width: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Batches of how often each group has each unit in each permutation, on three axes.

        Labels move only within a block, so an individual that is in several groups keeps its own.
        """
        labels = _numbered(self.of_units(self.groups))
        sizes = totals(labels, self.unit_copies, 0)
        order = np.argsort(self.blocks, kind="stable")
        widths = np.bincount(self.blocks)[self.blocks[order]]
        alike = [order[widths == size].reshape(-1, size) for size in np.unique(widths)]
        for draws in self._batches(count, max(width, len(labels) * (len(sizes) - 1))):
            if not self.blocks.any():
                yield _dealt(self.unit_copies, sizes, draws, rng)
                continue
            shuffled = np.repeat(labels[:, None], draws, axis=1)
            for units in alike:
                shuffled[units] = rng.permuted(shuffled[units], axis=1)
            yield (np.arange(len(sizes))[:, None, None] == shuffled).astype(np.float64)

    def _batches(self, count: int, width: int) -> Iterator[int]:
        """How many draws to make at a time, where each leads to `width` numbers."""
        step = max(1, _NUMBERS_AT_ONCE // max(width, len(self.unit_copies)))
        return (min(step, count - done) for done in range(0, count, step))


def generator(seed: int | None) -> np.random.Generator:
    """Random numbers that are the same on every run, with or without a seed."""
    if seed is not None:
        check_whole("seed", seed, 0)
    return np.random.default_rng(seed or 0)


def _numbered(keys: Any) -> Ints:
    return np.unique(keys, return_inverse=True)[1]


def _dealt(copies: Ints, sizes: Ints, draws: int, rng: np.random.Generator) -> Floats:
    """Deal all copies at random into hands of these sizes. The axes are hand, unit and draw."""
    if (total := int(copies.sum())) > _MOST_SEQUENCES:
        raise MergeError(f"The counts come to {total:,} sequences. Keep them under a billion.")
    hands = np.zeros((len(sizes), len(copies), draws))
    if total <= _REPETITIVE * len(copies):
        labels = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        shuffled = rng.permuted(np.tile(labels, (draws, 1)), axis=1)
        for number, hand in enumerate(hands):
            hand.T[:] = np.add.reduceat(shuffled == number, copies.cumsum() - copies, 1, np.int32)
        return hands
    left = np.repeat(copies[:, None], draws, axis=1)
    for hand, size in zip(hands[:-1], sizes, strict=False):
        wanted, later = np.full(draws, size), left.sum(axis=0)
        for unit, own in enumerate(left):
            later -= own
            hand[unit] = drawn = rng.hypergeometric(own, later, wanted)
            wanted -= drawn
            own -= drawn
    hands[-1] = left
    return hands
