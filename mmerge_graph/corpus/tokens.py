"""Step 4: lines become tokens, and so a `Corpus`."""

from collections.abc import Container, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Any, cast

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.readers.part import Part, collector_paused, lexicon_of, pairs_of
from mmerge_graph.corpus.reading import RARE, Reading

_SEPARATORS = (",", ";", "|", "→")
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


def _kind_of_tokens(items: Sequence[str | list[str]]) -> str:
    lines = spaced = 0
    for item in items:
        if isinstance(item, str):
            words = len(item.split(None, 1))
            lines += words > 0
            spaced += words > 1
            if spaced > len(items) / 3:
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
    if from_lines := list not in set(map(type, part.items)):
        sequences = reading.split_all(cast(list[str], part.items))
    else:
        sequences = [reading.split(item) if isinstance(item, str) else item for item in part.items]
    return Corpus(sequences, reading, part.names, part.lexicon, from_lines, list(part.negatives))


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
        return replace(corpus, reading=reading)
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
    sequences, negatives = (
        [[token if token in known else RARE for token in tokens] for tokens in side]
        for side in (corpus.sequences, corpus.negatives)
    )
    pairs = pairs_of(corpus.lexicon)
    lexicon = lexicon_of((word if word in known else RARE, tag) for word, tag in pairs)
    return replace(corpus, sequences=sequences, lexicon=lexicon, negatives=negatives)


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
