"""Step 5, the corpus: token sequences, and how they were read."""

import gc
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, count, pairwise, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Ints, positions_in, totals
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.reading import Reading

Lexicon = Mapping[str, frozenset[str]]

# Stands between sequences while they are numbered. No file can hold it.
CLOSE = "\0\1\0"

_spelling = threading.RLock()

# The most tokens and ends that counts may come to, once every copy is needed.
MAX_COUNTED = 25_000_000

# The attributes that have an entry for each sequence.
LABELS = ("names", "group_names", "individuals", "censored")
_OF_THE_WHOLE = ("reading", "lexicon", "from_lines", "negatives")
_DERIVED = ("stream", "vocabulary", "token_count", "_kinds", "distinct", "copies", "groups")


class Runs(NamedTuple):
    """A corpus in its own order: `repeats[i]` copies of the distinct sequence `kinds[i]`."""

    kinds: Ints
    repeats: Ints


@dataclass(frozen=True, repr=False)
class Corpus:
    """Token sequences, as `read_corpus` returns them. It reads like a list of token lists.

    Attributes
    ----------
    sequences
        The token lists.
    reading
        The choices that made the tokens, which a model remembers.
    names
        A name for each sequence, such as a case id, where the file has them.
    lexicon
        Each word's tags, where the file has them.
    negatives
        Token lists that the file marks as outside the language. They are not among the sequences.
    groups
        Each group's corpus, by its name. Empty where the sequences belong to no groups.
    individuals
        Who made each sequence, where `individual_column` was given.
    censored
        Whether each sequence was cut off before its end. None where no sequence was.

    Examples
    --------
    >>> corpus = mm.read_corpus(["a b", "a c"])
    >>> len(corpus), corpus[0], corpus.vocabulary
    (2, ['a', 'b'], ('a', 'b', 'c'))
    """

    sequences: list[list[str]]
    reading: Reading = field(default_factory=Reading)
    # A factory leaves the class without this attribute, so that `__getattr__` can supply it.
    names: list[str] | None = field(default_factory=lambda: None)
    lexicon: Lexicon | None = None
    # Tokens that were split from lines can be joined, and split another way.
    from_lines: bool = field(default=False, compare=False)
    negatives: list[list[str]] = field(default_factory=list)
    # The group of each sequence.
    group_names: list[str] | None = field(default_factory=lambda: None)
    individuals: list[str] | None = field(default_factory=lambda: None)
    censored: list[bool] | None = field(default_factory=lambda: None)

    @classmethod
    def from_stream(cls, stream: Ints, vocabulary: tuple[str, ...], **fields: Any) -> "Corpus":
        """A corpus that is held as integers until its `sequences` are wanted."""
        if not any(fields.get("censored") or ()):
            fields["censored"] = None
        corpus = cls([], **fields)
        del vars(corpus)["sequences"]
        vars(corpus).update(stream=stream, vocabulary=vocabulary)
        return corpus

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name == "sequences":
                return self._spell_out()
            if name not in LABELS or "_counted" not in vars(self):
                raise AttributeError(f"'Corpus' object has no attribute {name!r}")
            rows, repeats = self.rows
            if (values := getattr(rows, name)) is not None:
                _check_size(len(self))
                values = np.array(values, object).repeat(repeats).tolist()
            return vars(self).setdefault(name, values)

    def _spell_out(self) -> list[list[str]]:
        with _spelling, collector_paused():
            if "sequences" not in vars(self):
                words = np.array([*self.vocabulary, None], object)[self.stream].tolist()
                ends = np.flatnonzero(self.stream == len(self.vocabulary)).tolist()
                lists = [words[before + 1 : end] for before, end in pairwise([-1, *ends])]
                vars(self).update(self.labels, sequences=lists)
                # Whoever holds the lists may change them, so all else is found from them anew.
                for derived in ("_counted", *_DERIVED):
                    vars(self).pop(derived, None)
        return self.sequences

    def __setstate__(self, state: dict[str, object]) -> None:
        if "_counted" not in state:  # Older pickles lack these.
            vars(self).update(dict.fromkeys(LABELS), negatives=[])
        vars(self).update(state)

    def __len__(self) -> int:
        if "sequences" in vars(self):
            return len(self.sequences)
        if "_counted" in vars(self):
            return int(self.rows[1].sum())
        return len(self.stream) - self.token_count

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.sequences)

    def __getitem__(self, index: int) -> list[str]:
        return self.sequences[index]

    def __repr__(self) -> str:
        return f"<Corpus of {counted(len(self), 'sequence')}, {counted(self.token_count, 'token')}>"

    @cached_property
    def token_count(self) -> int:
        """The number of tokens."""
        if "sequences" in vars(self):
            return sum(map(len, self.sequences))
        if "_counted" in vars(self):
            rows, repeats = self.rows
            return int(rows.lengths @ repeats)
        return int(np.count_nonzero(self.stream != len(self.vocabulary)))

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """The distinct tokens, sorted."""
        return tuple(sorted(set(chain.from_iterable(self.sequences))))

    @cached_property
    def stream(self) -> Ints:
        """The corpus encoded by its own vocabulary, which the same pass over the tokens finds."""
        if "_counted" in vars(self):
            rows, repeats = self.rows
            _check_size(len(self) + self.token_count, len(rows.stream))
            return _repeated(rows.stream, rows.lengths + 1, repeats)
        stream, vars(self)["vocabulary"] = numbered([closed(self.sequences)])
        return stream

    @property
    def lengths(self) -> Ints:
        """The number of tokens in each sequence."""
        return np.diff(np.flatnonzero(self.stream == len(self.vocabulary)), prepend=-1) - 1

    @property
    def labels(self) -> dict[str, Any]:
        """The names, groups, individuals and censoring, as keywords for another corpus."""
        return {name: getattr(self, name) for name in LABELS}

    @property
    def is_censored(self) -> NDArray[np.bool_]:
        """`censored` as an array, also where no sequence is."""
        rows, repeats = self.rows
        return np.repeat(rows.censored, repeats) if rows.censored else np.zeros(len(self), bool)

    @property
    def rows(self) -> tuple["Corpus", Ints]:
        """The corpus as it is held: sequences, and how many times in a row each one stands."""
        return vars(self).get("_counted") or (self, np.ones(len(self), np.int64))

    @property
    def runs(self) -> Runs:
        """Where the `distinct` sequences stand in the corpus."""
        return Runs(self._kinds, self.rows[1])

    @cached_property
    def _kinds(self) -> Ints:
        rows = self.rows[0]
        stream, stops = rows.stream.astype(np.int32), (rows.lengths + 1).cumsum()
        stream[stops[rows.is_censored] - 1] = -1
        spelled, ends = stream.tobytes(), (4 * stops).tolist()
        keys = map(spelled.__getitem__, map(slice, [0, *ends], ends))
        seen: dict[bytes, int] = defaultdict(count().__next__)
        return np.fromiter(map(seen.__getitem__, keys), np.int64, len(ends))

    @cached_property
    def distinct(self) -> "Corpus":
        """Each distinct sequence once, in order of first appearance. Of labels it keeps `censored`.

        A censored and a complete sequence are distinct, though their tokens be the same.
        """
        firsts = np.unique(self._kinds, return_index=True)[1]
        return self.rows[0].changed(names=None, group_names=None, individuals=None).take(firsts)

    @cached_property
    def copies(self) -> Ints:
        """How often each of the `distinct` sequences occurs."""
        return totals(*self.runs, 0)

    @cached_property
    def groups(self) -> dict[str, "Corpus"]:
        """Each group's corpus, in order of first appearance."""
        rows, repeats = self.rows
        members: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(rows.group_names or ()):
            members[name].append(row)
        return {name: rows.take(at).repeated(repeats[at]) for name, at in members.items()}

    def repeated(self, repeats: Sequence[int] | Ints) -> "Corpus":
        """Each sequence as many times in a row as `repeats` says, at no cost for the copies.

        >>> corpus = mm.read_corpus(["a b", "a c", "a b"]).repeated([2_000_000, 0, 1])
        >>> len(corpus), corpus.vocabulary, corpus.distinct.sequences, corpus.copies.tolist()
        (2000001, ('a', 'b'), [['a', 'b']], [2000001])
        """
        times = np.array(repeats, np.int64)
        rows = self.take(np.flatnonzero(times))
        if times.max(initial=0) <= 1:
            return rows
        corpus = copy(rows)
        for name in (*LABELS, "stream"):
            del vars(corpus)[name]
        vars(corpus)["_counted"] = rows, times[times > 0]
        return corpus

    def take(self, positions: Sequence[int] | Ints) -> "Corpus":
        """The sequences at these positions, with their labels, and only their tokens.

        >>> mm.read_corpus(["a b", "a c", "d e"]).take([2, 0]).sequences
        [['d', 'e'], ['a', 'b']]
        """
        rows, repeats = self.rows
        at = np.asarray(positions, np.int64)
        if rows is not self:
            at = np.searchsorted(repeats.cumsum(), at, side="right")
        stream = rows.stream[positions_in(rows.lengths + 1, at)]
        is_used = np.bincount(stream, minlength=len(rows.vocabulary) + 1) > 0
        labels = labels_at(rows.labels, at.tolist())
        vocabulary = tuple(compress(rows.vocabulary, is_used))
        return self.with_stream((is_used.cumsum() - 1)[stream], vocabulary, **labels)

    def with_stream(self, stream: Ints, vocabulary: tuple[str, ...], **fields: Any) -> "Corpus":
        """Other sequences that were read like these."""
        kept = {name: getattr(self, name) for name in _OF_THE_WHOLE}
        return Corpus.from_stream(stream, vocabulary, **kept | fields)

    def encoded(self, index: Mapping[str, int]) -> Ints:
        """What `encode` makes of the sequences, without spelling them out."""
        stream = self.stream
        return encode([self.vocabulary], index)[stream]

    def changed(self, **changes: Any) -> "Corpus":
        """A copy with other attributes. Unlike `dataclasses.replace`, it spells nothing out."""
        corpus = copy(self)
        state = vars(corpus)
        if "_counted" in state and changes.keys() & LABELS:
            state.update(self.labels, stream=self.stream)
            del state["_counted"]
            state.pop("_kinds", None)
        elif "_counted" in state:
            state["_counted"] = self.rows[0].changed(**changes), self.rows[1]
        for derived in ("distinct", "groups", *["_kinds", "copies"] * ("censored" in changes)):
            state.pop(derived, None)
        state.update(changes)
        return corpus


def labels_at(labels: Mapping[str, list[Any] | None], rows: list[int]) -> dict[str, Any]:
    """The labels of some sequences."""
    return {name: each and [each[row] for row in rows] for name, each in labels.items()}


def _check_size(size: int, held: int = 0) -> None:
    if size > max(MAX_COUNTED, held):
        raise MergeError(
            f"This needs every copy of the sequences. The counts come to {size:,} tokens and ends, "
            f"and the limit is {MAX_COUNTED:,}. "
            f"Divide them by {10 ** len(str(size // MAX_COUNTED)):,}, rounding up."
        )


def _repeated(stream: Ints, sizes: Ints, repeats: Ints) -> Ints:
    """The stream with each of its pieces as many times in a row as `repeats` says."""
    repeated, filled = np.empty(sizes @ repeats, np.int64), 0
    for piece, times in zip(np.split(stream, sizes.cumsum()[:-1]), repeats.tolist(), strict=True):
        repeated[filled : filled + len(piece) * times].reshape(times, -1)[:] = piece
        filled += len(piece) * times
    return repeated


def closed(sequences: Iterable[Iterable[str]]) -> Iterator[str]:
    """The tokens in one run, with `CLOSE` after each sequence."""
    return chain.from_iterable(chain.from_iterable(zip(sequences, repeat([CLOSE]))))


def numbered(batches: Iterable[Iterable[str]]) -> tuple[Ints, tuple[str, ...]]:
    """Runs of `closed` sequences as one stream, and its vocabulary."""
    seen: dict[str, int] = defaultdict(count().__next__)
    pieces = [np.fromiter(map(seen.__getitem__, batch), np.int32) for batch in batches]
    vocabulary = tuple(sorted(seen.keys() - {CLOSE}))
    ranks = np.argsort([seen[token] for token in (*vocabulary, CLOSE)])
    stream, filled = np.empty(sum(map(len, pieces)), np.int64), 0
    for piece in pieces:
        stream[filled : filled + len(piece)] = ranks[piece]
        filled += len(piece)
    return stream, vocabulary


def encode(sequences: Sequence[Sequence[str]], index: Mapping[str, int]) -> Ints:
    """One stream of token ids, with an end mark after each sequence.

    With `n` tokens in the index, the end mark is `n` and an unknown token is `n + 1`.
    """
    ids = map(index.get, chain.from_iterable(sequences), repeat(len(index) + 1))
    ends = np.fromiter(map(len, sequences), np.int64).cumsum()
    return np.insert(np.fromiter(ids, np.int64), ends, len(index))


def index_of(vocabulary: Sequence[str]) -> dict[str, int]:
    """Each token's id."""
    return {token: number for number, token in enumerate(vocabulary)}


@contextmanager
def collector_paused() -> Iterator[None]:
    """Token lists hold no cycles, yet the collector would walk them all again as they pile up."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
