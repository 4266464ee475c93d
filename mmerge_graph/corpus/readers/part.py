"""What one file or list gives, before its lines are split."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mmerge_graph.corpus.corpus import Lexicon


class Part(NamedTuple):
    """Sequences, each a line of text or a finished list of tokens.

    The items can be gone through more than once, but need not all be in memory.
    """

    items: Iterable[str | list[str]]
    names: list[str] | None = None
    lexicon: Lexicon | None = None
    negatives: Sequence[list[str]] = ()

    @property
    def is_empty(self) -> bool:
        return next(iter(self.items), None) is None


def lexicon_of(pairs: Iterable[tuple[str, str]]) -> Lexicon | None:
    """Each word's tags, from (word, tag) pairs."""
    tags: dict[str, set[str]] = {}
    for word, tag in pairs:
        tags.setdefault(word, set()).add(tag)
    return {word: frozenset(tags[word]) for word in sorted(tags)} or None


def pairs_of(lexicon: Lexicon | None) -> list[tuple[str, str]]:
    """The inverse of `lexicon_of`."""
    return [(word, tag) for word, tags in (lexicon or {}).items() for tag in tags]
