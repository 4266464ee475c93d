"""What a reader is asked for, and what it gives: sequences whose lines are not yet split."""

import functools
import json
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from mmerge_graph.corpus.corpus import Lexicon
from mmerge_graph.corpus.lines import Source, quoted
from mmerge_graph.corpus.reading import COLUMNS, Reading, single_spaced
from mmerge_graph.corpus.sentences import recased

UNSET = "_"

# A word of a sentence: the field that was asked for, and the tag.
Word = tuple[str, str]


@dataclass(frozen=True)
class Request:
    """What the user asked of a source. `Reading.format` is what a corpus turned out to be.

    For a held-out corpus, `reading` and `vocabulary` are the training corpus's, and `overruled`
    names the choices that the user has made anew.
    """

    reading: Reading
    format: str = "auto"
    encoding: str | None = None
    vocabulary: Container[str] | None = None
    overruled: Container[str] = ()
    may_be_empty: bool = False

    def expects(self, format: str) -> bool:
        """Whether the training corpus had this format."""
        return self.reading.format == format

    def insists_on(self, choice: str) -> bool:
        """Whether a choice must apply to this source. One that a model remembers need not."""
        is_new = self.vocabulary is None or choice in self.overruled
        return is_new and self.reading.named(choice) is not None

    @property
    def names_a_table(self) -> bool:
        """Whether some choice applies to tables alone."""
        return any(map(self.insists_on, (*COLUMNS, "lifecycle")))

    def knows(self, token: str) -> bool:
        """Whether the training corpus has this token."""
        return self.vocabulary is not None and token in self.vocabulary

    def split(self, line: str) -> list[str]:
        """A line's tokens. Those of prose have their capitals as the training corpus does."""
        tokens = self.reading.split(line)
        return recased(tokens, self.vocabulary or ()) if self.reading.prose else tokens

    def knows_line(self, line: str) -> bool:
        """Whether this is a plain line of the training corpus's tokens."""
        return self.vocabulary is not None and all(map(self.knows, self.split(line)))

    def or_listed(self, line: str | list[str]) -> str | list[str]:
        """The line, or the training corpus's tokens if it lists them in JSON, and is no plain one.

        That is how `mmerge sample` prints what a plain line cannot spell.
        """
        if isinstance(line, list) or not line.startswith(('["', "[]")) or self.vocabulary is None:
            return line
        with suppress(ValueError, RecursionError):
            tokens: list[str] = json.loads(line)
            if all(type(one) is str and self.knows(one) for one in tokens):
                return line if self.knows_line(line) else tokens
        return line


@dataclass(frozen=True)
class Lazy:
    """Items that are made anew each time that they are gone through, to save memory."""

    make: Callable[[], Iterator[Any]]

    def __iter__(self) -> Iterator[Any]:
        return self.make()


class Part(NamedTuple):
    """Sequences, each a line of text or a finished list of tokens.

    The items can be gone through more than once, but need not all be in memory. Each occurred
    once, or as often as `counts` says. `labels` are a `Corpus`'s, with an entry for each item.
    Plain `text` is also there as it was typed, with the blank lines between its paragraphs.
    Its `format` is empty for a plain list, and for files of several formats.
    `tokens` is ``cells`` where they often hold spaces, and ``characters`` where lines are split so.
    """

    items: Iterable[str | list[str]]
    labels: Mapping[str, list[Any] | None] = {}
    lexicon: Lexicon | None = None
    negatives: Sequence[list[str]] = ()
    counts: list[int] | None = None
    text: Iterable[str] | None = None
    source: str = ""
    format: str = ""
    tokens: str = ""

    @property
    def is_empty(self) -> bool:
        return next(iter(self.items), None) is None


def folded(text: str) -> str:
    """Text without the differences that come of typing it: case, width and a last full stop."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def warn_of_twins(source: Source, what: str, values: Iterable[str]) -> None:
    """Point out two values that may be one, typed in two ways."""
    seen: dict[str, str] = {}
    for value in values:
        if (twin := seen.setdefault(folded(value), value)) != value:
            source.remark(f"took {quoted(twin)} and {quoted(value)} as two {what}.")
            return


def lexicon_of(pairs: Iterable[tuple[str, str]]) -> Lexicon | None:
    """Each word's tags, from (word, tag) pairs."""
    tags: dict[str, set[str]] = {}
    for word, tag in pairs:
        tags.setdefault(word, set()).add(tag)
    return {word: frozenset(tags[word]) for word in sorted(tags)} or None


def pairs_of(lexicon: Lexicon | None) -> list[tuple[str, str]]:
    """The inverse of `lexicon_of`."""
    return [(word, tag) for word, tags in (lexicon or {}).items() for tag in tags]


def tagged_part(sentences: list[list[Word]], reading: Reading) -> Part:
    """Sentences as tokens, with the lexicon of their tags."""
    token = functools.cache(lambda value: reading.normalize(single_spaced(value) or " "))
    sequences = [[token(value) for value, _ in words] for words in sentences]
    if reading.tokens == "characters":
        return Part([" ".join(tokens) for tokens in sequences])
    if reading.field not in ("form", "lemma"):
        return Part(sequences)
    words = set(chain.from_iterable(sentences))
    lexicon = lexicon_of((token(value), tag) for value, tag in words if tag != UNSET)
    return Part(sequences, lexicon=lexicon)
