"""What one file or list gives, before its lines are split."""

import functools
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import Lexicon
from mmerge_graph.corpus.lines import quoted
from mmerge_graph.corpus.reading import Reading, single_spaced

UNSET = "_"

# A word of a sentence: the field that was asked for, and the tag.
Word = tuple[str, str]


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


def warn_of_twins(source: str, what: str, values: Iterable[str]) -> None:
    """Point out two values that may be one, typed in two ways."""
    seen: dict[str, str] = {}
    for value in values:
        if (twin := seen.setdefault(folded(value), value)) != value:
            log.warning(f"{source}: took {quoted(twin)} and {quoted(value)} as two {what}.")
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
