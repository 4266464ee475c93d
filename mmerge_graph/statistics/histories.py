"""The histories that occur in a corpus, and the positions at which each of them holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.symbols import START, Symbol
from mmerge_graph.base.text import show_token

# Tokens in order. The first may be `START`, and ``...`` stands for any number of tokens, or none.
Past = tuple[str | Symbol | EllipsisType, ...]
Mask = NDArray[np.bool_]

LONGEST = 8
# A history's form is its length, for a run of tokens, or else one of these.
EARLIER, FIRST = 0, 1  # (a, ..., x) and (START, a, ..., x)
_FEWEST_CUES, _WORK_FOR_CUES = 20, 20_000_000


@dataclass(frozen=True)
class Histories:
    """Histories, each a row of the sparse matrix `members`, whose columns are a stream's positions.

    A history holds at the position of its last token. `first` is its first token's id, and
    `examples` one of its positions.
    """

    stream: Ints
    vocabulary: Sequence[str]
    forms: Ints
    first: Ints
    examples: Ints
    members: Any

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.members.indptr).astype(np.int64)

    @cached_property
    def last(self) -> Ints:
        return np.asarray(self.stream[self.examples])

    @cached_property
    def parts(self) -> Ints:
        """The length of each history as it is written."""
        return np.select([self.forms == EARLIER, self.forms == FIRST], [3, 4], self.forms)

    def positions(self, history: int) -> Ints:
        begin, end = self.members.indptr[history : history + 2]
        return np.asarray(self.members.indices[begin:end])

    def spelled(self, history: int) -> Past:
        form, at = self.forms[history], self.examples[history]
        first, last = self._token(self.first[history]), self._token(self.last[history])
        if form in (EARLIER, FIRST):
            return (first, ..., last) if form == EARLIER else (START, first, ..., last)
        return (first, *map(self._token, self.stream[at - form + 2 : at + 1]))

    def _token(self, token: int) -> str | Symbol:
        return self.vocabulary[token] if token < len(self.vocabulary) else START


def find_histories(
    stream: Ints, vocabulary: Sequence[str], is_wanted: Mask, least: int
) -> Histories:
    """The histories that hold at `least` of the wanted positions of an encoded corpus, or more."""
    from scipy import sparse  # Slow to import, and showing a small model seldom gets here.

    end, wanted = len(vocabulary), np.flatnonzero(is_wanted)
    offsets = offsets_in_sequence(stream, end)
    forms, first, examples, rows, columns = ([np.empty(0, np.int64)] for _ in range(5))
    found = 0
    for form, positions, keys, tokens in (
        *_runs(stream, end, offsets, wanted, least),
        *_gaps(stream, end, offsets, wanted),
    ):
        _, one, row, counts = np.unique(keys, True, True, True)
        is_common = counts >= least
        one = one[is_common]
        forms.append(np.full(len(one), form))
        first.append(tokens[one])
        examples.append(positions[one])
        rows.append((found + np.cumsum(is_common) - 1)[row[is_common[row]]])
        columns.append(positions[is_common[row]])
        found += len(one)
    cells = np.concatenate(rows), np.concatenate(columns)
    members = sparse.csr_array((np.ones(len(cells[0]), np.int32), cells), (found, len(stream)))
    forms_, first_, examples_ = map(np.concatenate, (forms, first, examples))
    return Histories(stream, vocabulary, forms_, first_, examples_, members)


def offsets_in_sequence(stream: Ints, end: int) -> Ints:
    """How many tokens of its own sequence come before each position."""
    positions = np.arange(len(stream))
    return positions - np.maximum.accumulate(np.where(np.roll(stream, 1) == end, positions, 0))


# A form; some positions; a key for the history of that form at each; and its first token.
_Occurrences = Iterator[tuple[int, Ints, Ints, Ints]]


def _runs(stream: Ints, end: int, offsets: Ints, positions: Ints, least: int) -> _Occurrences:
    """Runs of tokens. One that holds wherever the run within it does says nothing new."""
    _, shorter, sizes = np.unique(stream[positions], return_inverse=True, return_counts=True)
    for length in range(2, LONGEST + 1):
        goes_on = (offsets[positions] >= length - 2) & (sizes[shorter] >= least)
        positions, shorter = positions[goes_on], shorter[goes_on]
        tokens = stream[positions - length + 1]  # The end mark before a sequence is its start.
        _, longer, counts = np.unique(shorter << 32 | tokens, False, True, True)
        is_new = (counts[longer] < sizes[shorter]) | (length == 2)
        yield length, positions[is_new], longer[is_new], tokens[is_new]
        shorter, sizes = longer, counts


def _gaps(stream: Ints, end: int, offsets: Ints, positions: Ints) -> _Occurrences:
    """A sequence's first token, and each common token anywhere earlier in it, as cues."""
    positions = positions[offsets[positions] > 0]
    starts, last = positions - offsets[positions], stream[positions]
    yield FIRST, positions, stream[starts] << 32 | last, stream[starts]
    frequencies = np.bincount(stream, minlength=end)[:end]
    most = max(_FEWEST_CUES, _WORK_FOR_CUES // len(stream))
    for cue in np.sort(np.argsort(-frequencies, kind="stable")[:most]):
        before = np.cumsum(stream == cue) - (stream == cue)
        has_cue = before[positions] > before[starts]
        yield EARLIER, positions[has_cue], last[has_cue], np.full(np.count_nonzero(has_cue), cue)


def history_text(history: Past, limit: int | None = 24) -> str:
    """A history as it is shown, with each token cut to `limit` characters.

    >>> history_text((START, "sign in", ..., "pay"))
    'START "sign in" … pay'
    """
    return " ".join("…" if part is ... else token_text(part, limit) for part in history)


def token_text(token: str | Symbol, limit: int | None = 24) -> str:
    """A token, in quotes where it could be taken for several tokens, a marker or a gap."""
    if isinstance(token, Symbol):
        return str(token)
    shown = show_token(token, limit)
    return f'"{shown}"' if " " in shown or shown in ("START", "END", "…", "...", "|") else shown
