"""The histories that occur in a corpus, and the positions at which each of them holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from types import EllipsisType

import numpy as np

from mmerge_graph.base.arrays import Ints, Mask, totals
from mmerge_graph.base.symbols import START, Symbol
from mmerge_graph.base.text import shortened_runs, show_token

# Tokens in order. The first may be `START`, and ``...`` stands for any number of tokens, or none.
Past = tuple[str | Symbol | EllipsisType, ...]

LONGEST = 8
# A history's form is its length, for a run of tokens, or else one of these.
EARLIER, FIRST = 0, 1  # (a, ..., x) and (START, a, ..., x)


@dataclass(frozen=True)
class Histories:
    """Histories, and where in an encoded corpus they hold: at the position of their last token.

    Attributes
    ----------
    weights
        The copies that each position stands for.
    forms, first, examples
        For each history: its form, its first token's id, and one of its positions.
    holders, places
        Pairs of a history and a position at which it holds, sorted by history.
    """

    stream: Ints
    vocabulary: Sequence[str]
    weights: Ints
    forms: Ints
    first: Ints
    examples: Ints
    holders: Ints
    places: Ints

    def counts(self, among: Mask) -> Ints:
        """At how many of some positions each history holds."""
        return totals(self.holders, (self.weights * among)[self.places], len(self.forms))

    @cached_property
    def last(self) -> Ints:
        return np.asarray(self.stream[self.examples])

    @cached_property
    def parts(self) -> Ints:
        """The length of each history as it is written."""
        return np.select([self.forms == EARLIER, self.forms == FIRST], [3, 4], self.forms)

    def positions(self, history: int) -> Ints:
        begin, end = np.searchsorted(self.holders, [history, history + 1])
        return self.places[begin:end]

    def places_among(self, history: int, positions: Ints) -> Ints:
        """Where among some sorted positions a history holds."""
        own = self.positions(history)
        places: Ints = np.minimum(np.searchsorted(positions, own), len(positions) - 1)
        return places[np.flatnonzero(positions[places] == own)]

    def spelled(self, history: int) -> Past:
        form, at = self.forms[history], self.examples[history]
        first, last = self._token(self.first[history]), self._token(self.last[history])
        if form in (EARLIER, FIRST):
            return (first, ..., last) if form == EARLIER else (START, first, ..., last)
        return (first, *map(self._token, self.stream[at - form + 2 : at + 1]))

    def _token(self, token: int) -> str | Symbol:
        return self.vocabulary[token] if token < len(self.vocabulary) else START


def find_histories(
    stream: Ints,
    vocabulary: Sequence[str],
    is_wanted: Mask,
    least: int,
    cues: int,
    weights: Ints | None = None,
) -> Histories:
    """The histories that hold at `least` of the wanted positions of an encoded corpus, or more.

    A gap may follow the first token of a sequence, or one of the `cues` commonest tokens.
    """
    end, wanted = len(vocabulary), np.flatnonzero(is_wanted)
    offsets = offsets_in_sequence(stream, end)
    weights = np.ones_like(stream) if weights is None else weights
    commonest = np.argsort(-totals(stream, weights, end)[:end], kind="stable")[:cues]
    parts, found = [], 0
    for form, positions, keys, tokens in chain(
        _runs(stream, weights, offsets, wanted, least), _gaps(stream, offsets, wanted, commonest)
    ):
        order = np.argsort(keys, kind="stable")
        begins = np.flatnonzero(np.diff(keys[order], prepend=-1))
        counts = np.diff(begins, append=len(keys))
        is_common = np.add.reduceat(weights[positions[order]], begins) >= least
        one = order[begins[is_common]]
        holders = np.repeat(found + np.arange(len(one)), counts[is_common])
        places = positions[order[np.repeat(is_common, counts)]]
        parts.append((np.full(len(one), form), tokens[one], positions[one], holders, places))
        found += len(one)
    return Histories(stream, vocabulary, weights, *map(np.concatenate, zip(*parts, strict=True)))


def offsets_in_sequence(stream: Ints, end: int) -> Ints:
    """How many tokens of its own sequence come before each position."""
    positions = np.arange(len(stream))
    return positions - np.maximum.accumulate(np.where(np.roll(stream, 1) == end, positions, 0))


# A form; some positions; a key for the history of that form at each; and its first token.
_Occurrences = Iterator[tuple[int, Ints, Ints, Ints]]


def _runs(stream: Ints, weights: Ints, offsets: Ints, positions: Ints, least: int) -> _Occurrences:
    """Runs of tokens. One that holds wherever the run within it does says nothing new."""
    shorter = stream[positions]
    sizes = totals(shorter, weights[positions], 0)
    for length in range(2, LONGEST + 1):
        goes_on = (offsets[positions] >= length - 2) & (sizes[shorter] >= least)
        positions, shorter = positions[goes_on], shorter[goes_on]
        tokens = stream[positions - length + 1]  # The end mark before a sequence is its start.
        longer = np.unique(shorter << 32 | tokens, return_inverse=True)[1]
        counts = totals(longer, weights[positions], 0)
        is_new = (counts[longer] < sizes[shorter]) | (length == 2)
        yield length, positions[is_new], longer[is_new], tokens[is_new]
        shorter, sizes = longer, counts


def _gaps(stream: Ints, offsets: Ints, positions: Ints, cues: Ints) -> _Occurrences:
    """A sequence's first token, and each common token anywhere earlier in it, as cues."""
    positions = positions[offsets[positions] > 0]
    starts, last = positions - offsets[positions], stream[positions]
    yield FIRST, positions, stream[starts] << 32 | last, stream[starts]
    for cue in np.sort(cues):
        before = np.cumsum(stream == cue) - (stream == cue)
        has_cue = before[positions] > before[starts]
        yield EARLIER, positions[has_cue], last[has_cue], np.full(np.count_nonzero(has_cue), cue)


def history_text(history: Past, limit: int | None = 24) -> str:
    """A history as it is shown, with each token cut to `limit` characters and runs shortened.

    >>> history_text((START, "sign in", ..., "pay"))
    'START "sign in" … pay'
    """
    parts = ("…" if part is ... else token_text(part, limit) for part in history)
    return " ".join(shortened_runs(parts) if limit else parts)


def token_text(token: str | Symbol, limit: int | None = 24) -> str:
    """A token, in quotes where it could be taken for several tokens, a marker or a gap."""
    if isinstance(token, Symbol):
        return str(token)
    shown = show_token(token, limit)
    return f'"{shown}"' if " " in shown or shown in ("START", "END", "…", "...", "|") else shown
