"""Step 4: lines become tokens, and so a `Corpus`."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import attrgetter, mul
from typing import Any

import numpy as np

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.containers import token_list
from mmerge_graph.corpus.corpus import (
    CLOSE,
    Corpus,
    closed,
    collector_paused,
    encode,
    index_of,
    numbered,
)
from mmerge_graph.corpus.part import Part, Request, lexicon_of, pairs_of
from mmerge_graph.corpus.prose import in_sentences
from mmerge_graph.corpus.reading import RARE, Reading
from mmerge_graph.corpus.sentences import recased, spellings
from mmerge_graph.corpus.spacing import Gaps

# Sums of counts stay exact in a float.
MAX_TOTAL = 10**15

_BATCH = 1 << 16
_splitting = attrgetter("tokens", "separator", "lower", "split_punctuation", "as_typed", "prose")


@collector_paused()
def split_part(part: Part, request: Request, known: Iterable[str] = ()) -> Corpus:
    """The corpus, as integers. Only a batch of lines at a time ever exists as strings of tokens."""
    reading = request.reading
    kinds: set[type] = set()
    gaps = Gaps(reading)
    split_one = _splitter(part, request, known)
    is_spaced = _splitting(reading) == _splitting(Reading(lower=reading.lower))

    def split(batch: list[Any]) -> Iterable[str]:
        if request.vocabulary is not None:
            batch = [request.or_listed(item) for item in batch]
        kinds.update(map(type, batch))
        if request.vocabulary is None:
            gaps.add([one for one in batch if isinstance(one, str)] if list in kinds else batch)
        if list not in kinds and is_spaced:
            # One call splits a whole batch at its spaces.
            return reading.split(f" {CLOSE} ".join([*batch, ""]))
        if list not in kinds:
            return closed(map({line: split_one(line) for line in set(batch)}.__getitem__, batch))
        return closed(split_one(item) if isinstance(item, str) else item for item in batch)

    stream, vocabulary = numbered(map(split, _batches(part.items)))
    if reading.collapse_repeats:
        stream = stream[(np.diff(stream, prepend=-1) != 0) | (stream == len(vocabulary))]
    labels = dict(part.labels)
    if reading.censored is True and not labels.get("censored"):
        labels["censored"] = [True] * np.count_nonzero(stream == len(vocabulary))
    corpus = Corpus.from_stream(
        stream,
        vocabulary,
        reading=gaps.reading() if request.vocabulary is None else reading,
        lexicon=part.lexicon,
        from_lines=list not in kinds,
        negatives=[reading.collapsed(tokens) for tokens in part.negatives],
        **labels,
    )
    if part.counts is None:
        return corpus
    if sum(map(mul, (corpus.lengths + 1).tolist(), part.counts)) > MAX_TOTAL:
        raise MergeError(f"The counts come to over {MAX_TOTAL:,} tokens, the limit. Divide them.")
    return corpus.repeated(part.counts)


def _splitter(part: Part, request: Request, given: Iterable[str]) -> Callable[[str], list[str]]:
    """New prose has its first words spelled as they are given, or else inside sentences."""
    reading = request.reading
    if not reading.prose or request.vocabulary is not None:
        return request.split if reading.prose else reading.split
    known = spellings(map(reading.split, {item for item in part.items if isinstance(item, str)}))
    known = {*known, *given}
    return lambda line: recased(reading.split(line), known)


def _batches(items: Iterable[str | list[str]]) -> Iterator[list[str | list[str]]]:
    """Runs of items with about `_BATCH` characters or tokens in each."""
    rest, size = iter(items), 16
    while batch := list(islice(rest, size)):
        yield batch
        size = min(2 * size, 1 + size * _BATCH // (len(batch) + sum(map(len, batch))))


def read_again(
    corpus: Corpus, reading: Reading, vocabulary: Container[str] | None = None
) -> Corpus:
    """A corpus as another reading would have made it, as far as its tokens still tell."""
    own = corpus.reading
    if own == reading:
        return corpus
    for choice in ("lower", "split_punctuation", "collapse_repeats"):
        if getattr(own, choice) and not getattr(reading, choice):
            log.warning(
                f"This corpus was read with {option(choice, True)}, and the model's was not."
            )
    if own.field != reading.field and own.format in ("conllu", "conll", "tagged", "trees"):
        log.warning(f"This corpus holds the field {own.field!r}, and not {reading.field!r}.")
    rows, repeats = corpus.rows
    if reading.censored is True and not own.censored:
        rows = rows.changed(censored=[True] * len(rows))
        corpus = rows.repeated(repeats)
    is_cut = reading.sentences and not own.sentences and corpus.from_lines
    is_split_alike = _splitting(own) == _splitting(reading)
    if is_split_alike and own.collapse_repeats >= reading.collapse_repeats and not is_cut:
        return corpus.changed(reading=reading)
    lines = corpus.from_lines or (reading.tokens == "characters" and corpus.lexicon is not None)
    lines = lines and (is_cut or not is_split_alike)
    items = [own.join(one) if lines else token_list(one, reading) for one in rows.changed()]
    lexicon = lexicon_of((reading.normalize(word), tag) for word, tag in pairs_of(corpus.lexicon))
    negatives = [token_list(tokens, reading) for tokens in corpus.negatives]
    part = Part(items, rows.labels, lexicon, negatives, repeats.tolist())
    request = Request(replace(reading, censored=False), vocabulary=vocabulary)
    again = split_part(in_sentences(part) if is_cut else part, request)
    return again.changed(reading=reading, from_lines=corpus.from_lines or lines)


def has_rare(reading: Reading, vocabulary: Container[str]) -> bool:
    return reading.min_count > 1 and RARE in vocabulary


def with_rare(corpus: Corpus, vocabulary: Container[str]) -> Corpus:
    """The corpus with the rare token in place of each token outside the vocabulary."""
    known = set(vocabulary) if isinstance(vocabulary, Sequence) else vocabulary

    def spelled(tokens: Iterable[str]) -> list[str]:
        return [token if token in known else RARE for token in tokens]

    rows, repeats = corpus.rows
    stream, respelled = rows.stream, spelled(rows.vocabulary)
    index = index_of(sorted(set(respelled)))
    pairs = ((word if word in known else RARE, tag) for word, tag in pairs_of(corpus.lexicon))
    fields = {"lexicon": lexicon_of(pairs), "negatives": list(map(spelled, corpus.negatives))}
    stream = encode([respelled], index)[stream]
    changed = rows.with_stream(stream, tuple(index), **fields, **rows.labels)
    return changed if rows is corpus else changed.repeated(repeats)


def frequent(corpus: Corpus, least: int) -> set[str]:
    """The tokens that occur at least so often."""
    rows, repeats = corpus.rows
    weights = None if rows is corpus else repeats.repeat(rows.lengths + 1)
    counts = np.bincount(rows.stream, weights).tolist()
    return {token for token, count in zip(rows.vocabulary, counts, strict=False) if count >= least}
