"""Step 4: lines become tokens, and so a `Corpus`."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain, islice
from operator import attrgetter
from typing import Any

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import (
    CLOSE,
    Corpus,
    closed,
    collector_paused,
    encode,
    index_of,
    numbered,
)
from mmerge_graph.corpus.readers.part import Part, lexicon_of, pairs_of
from mmerge_graph.corpus.reading import RARE, Reading

_SEPARATORS = (",", ";", "|", "→")
_LINES_SAMPLED = 3000
_BATCH = 1 << 16
_splitting = attrgetter("tokens", "separator", "lower", "split_punctuation")


def settled(reading: Reading, part: Part, auto_tokens: bool) -> Reading:
    """The reading, with what the corpus itself has shown."""
    if reading.separator or reading.split_punctuation or reading.tokens == "characters":
        return reading
    if reading.format == "log":
        # A line can spell activities that hold spaces only with something else between them.
        spelled = "".join(set(chain.from_iterable(part.items)))
        free = (sign for sign in _SEPARATORS if " " in spelled and sign not in spelled)
        return replace(reading, separator=next(free, None))
    return replace(reading, tokens=_kind_of_tokens(part.items)) if auto_tokens else reading


def _kind_of_tokens(items: Iterable[str | list[str]]) -> str:
    lines = spaced = seen = 0
    for seen, item in enumerate(items, 1):
        if isinstance(item, str):
            words = len(item.split(None, 1))
            lines += words > 0
            spaced += words > 1
            if spaced > seen / 3 > _LINES_SAMPLED:
                break
    if spaced > seen / 3:
        return "words"
    if spaced:
        log.warning(
            f"Split into words, though only {spaced:,} of {lines:,} lines have a space; "
            "--tokens characters overrules that."
        )
    elif lines:
        log.warning("Split into characters, as no line has a space; --tokens words overrules that.")
    return "characters" if lines and not spaced else "words"


@collector_paused()
def split_part(part: Part, reading: Reading) -> Corpus:
    """The corpus, as integers. Only a batch of lines at a time ever exists as strings of tokens."""
    kinds: set[type] = set()

    def split(batch: list[Any]) -> Iterable[str]:
        kinds.update(map(type, batch))
        if list not in kinds and _splitting(reading) == ("words", None, reading.lower, False):
            # One call splits a whole batch at its spaces.
            return reading.split(f" {CLOSE} ".join([*batch, ""]))
        return closed(reading.split(item) if isinstance(item, str) else item for item in batch)

    stream, vocabulary = numbered(map(split, _batches(part.items)))
    return Corpus.from_stream(
        stream,
        vocabulary,
        reading=reading,
        names=part.names,
        lexicon=part.lexicon,
        from_lines=list not in kinds,
        negatives=list(part.negatives),
    )


def _batches(items: Iterable[str | list[str]]) -> Iterator[list[str | list[str]]]:
    """Runs of items with about `_BATCH` characters or tokens in each."""
    rest, size = iter(items), 16
    while batch := list(islice(rest, size)):
        yield batch
        size = min(2 * size, 1 + size * _BATCH // (len(batch) + sum(map(len, batch))))


def read_again(corpus: Corpus, reading: Reading) -> Corpus:
    """A corpus as another reading would have made it, as far as its tokens still tell."""
    own = corpus.reading
    if own == reading:
        return corpus
    for choice in ("lower", "split_punctuation"):
        if getattr(own, choice) and not getattr(reading, choice):
            log.warning(f"This corpus was read with {choice}=True, and the model's was not.")
    if own.field != reading.field and own.format in ("conllu", "tagged"):
        log.warning(f"This corpus holds the field {own.field!r}, and not {reading.field!r}.")
    if _splitting(own) == _splitting(reading):
        return corpus.changed(reading=reading)
    lines = corpus.from_lines or (reading.tokens == "characters" and corpus.lexicon is not None)
    items = [own.join(tokens) if lines else token_list(tokens, reading) for tokens in corpus]
    lexicon = lexicon_of((reading.normalize(word), tag) for word, tag in pairs_of(corpus.lexicon))
    negatives = [token_list(tokens, reading) for tokens in corpus.negatives]
    return split_part(Part(items, corpus.names, lexicon, negatives), reading)


def has_rare(reading: Reading, vocabulary: Container[str]) -> bool:
    return reading.min_count > 1 and RARE in vocabulary


def with_rare(corpus: Corpus, vocabulary: Container[str]) -> Corpus:
    """The corpus with the rare token in place of each token outside the vocabulary."""
    known = set(vocabulary) if isinstance(vocabulary, Sequence) else vocabulary

    def spelled(tokens: Iterable[str]) -> list[str]:
        return [token if token in known else RARE for token in tokens]

    stream, respelled = corpus.stream, spelled(corpus.vocabulary)
    index = index_of(sorted(set(respelled)))
    pairs = pairs_of(corpus.lexicon)
    return Corpus.from_stream(
        encode([respelled], index)[stream],
        tuple(index),
        reading=corpus.reading,
        names=corpus.names,
        lexicon=lexicon_of((word if word in known else RARE, tag) for word, tag in pairs),
        from_lines=corpus.from_lines,
        negatives=list(map(spelled, corpus.negatives)),
    )


def frequent(corpus: Corpus, least: int) -> set[str]:
    """The tokens that occur at least so often."""
    counts = np.bincount(corpus.stream).tolist()
    return {
        token for token, count in zip(corpus.vocabulary, counts, strict=False) if count >= least
    }


def token_list(sequence: object, reading: Reading) -> list[str]:
    """A user's tokens as they are, but for lower-casing where that was asked."""
    tokens = listed(sequence, "A sequence is a line of text or a list of tokens")
    if not set(map(type, tokens)) <= {str}:
        for token in tokens:
            if not isinstance(token, str):
                found = f"the {type(token).__name__} {printable(repr(token), 40)}"
                raise MergeError(f"Tokens are strings, not {found}: convert them with str.")
        tokens = list(map(str.__str__, tokens))
    return list(map(str.lower, tokens)) if reading.lower else tokens


def listed(value: object, rule: str) -> list[Any]:
    if type(value) is list:
        return value.copy()
    if isinstance(value, Set) and not isinstance(value, type({}.keys())):
        raise MergeError(f"{rule}. A set has no order: sort it first.")
    if hasattr(value, "nodes"):
        raise MergeError(f"{rule}, not a graph. To compare a model, name it as models=.")
    # Bytes, a mapping and a data frame can be iterated over, but do not give what was meant.
    misleading = isinstance(value, bytes | bytearray | Mapping) or hasattr(value, "columns")
    if misleading or not isinstance(value, Iterable):
        raise MergeError(f"{rule}, not {type(value).__name__}: convert it first.")
    return list(value)
