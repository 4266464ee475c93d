"""Telling prose from other lines, and reading it as prose or saying how to."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from mmerge_graph.base.errors import option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.corpus import labels_at
from mmerge_graph.corpus.part import Part
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.sentences import (
    cut,
    has_stop,
    inner_words,
    may_be_name,
    recased,
    sentences_of,
    words_of,
)

_LINES_SAMPLED = 200
_LONGEST_SAMPLED = 2000
# Letters with any accents, joined by hyphens or apostrophes; or an amount, or a time.
_WORD = re.compile(r"[^\W\d_][^\d\0-@[-`{-~]*(['’.-][^\d\0-@[-`{-~]*)*")
_AMOUNT = re.compile(r"[$€£]?\d[\d.,:]*(%|[a-z]{1,2})?")
_PUNCTUATION = re.compile(r"[^\w=+*/<>{}[\]|&^~\\]+")
_UNSPACED = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff][。！？]")


def prose_reading(lines: Iterable[str], reading: Reading) -> Reading:
    """The reading for lines of prose. For any other lines it is `reading` itself.

    >>> prose_reading(["The dog barks.", "Dr. Lee paid 3.50."], Reading()).prose
    True
    >>> prose_reading(["x = f(y);", "n! / k!"], Reading()).prose
    False
    """
    sample = [line[:_LONGEST_SAMPLED].strip() for line in islice(lines, _LINES_SAMPLED)]
    filled = list(filter(None, sample))
    has_signs = any(line[0].isupper() or not line.replace(" ", "").isalnum() for line in filled)
    if reading.separator or reading.tokens == "characters" or not has_signs:
        return reading
    sentences = sentences_of(sample)
    is_running = sentences != filled
    if 2 * sum(" " in line for line in sentences) < len(sentences):
        is_unspaced = is_running and any(map(_UNSPACED.search, filled))
        return replace(reading, sentences=True) if is_unspaced else reading
    # In text that is tokenised already, the stops stand alone.
    stops = sum(has_stop(one) and _is_attached(one.split()[-1]) for one in sentences)
    is_typed = 5 * stops >= len(sentences)
    if reading.split_punctuation:
        is_prose, found = is_typed and is_running, replace(reading, sentences=True)
    else:
        is_prose = is_typed or (not reading.lower and _has_twins(sentences))
        found = replace(reading, sentences=True, split_punctuation=True, prose=True)
    split = list(map(words_of, sentences))
    return found if is_prose and (_are_words(split) or _only_have_stops(filled, split)) else reading


def reading_for(pieces: Iterable[list[str]]) -> Reading:
    """How to cut typed text, so that it has the tokens of some trees or written rules.

    >>> reading_for([["the", "dog", "barks", "."]]).prose, reading_for([["x", ".", "y"]]).prose
    (True, False)
    """
    pieces = list(pieces)
    tokens, split = set(chain(*pieces)), Reading(split_punctuation=True)
    if " " in tokens and all(len(token) == 1 for token in tokens):
        return Reading(tokens="characters", as_typed=True)
    stops = {token for token in tokens if has_stop(token) and not _WORD.fullmatch(token)}
    is_plain = all(recased(words_of(f"{token} 0"), tokens)[0] == token for token in tokens)
    are_last = stops.isdisjoint(token for piece in pieces for token in piece[:-1])
    if stops and are_last and is_plain and _are_words([list(tokens)]):
        return Reading(sentences=True, split_punctuation=True, prose=True)
    has_signs = any(len(split.split(f"a{token} ")) > 1 for token in tokens)
    is_cut = has_signs and all(split.split(token) == [token] for token in tokens)
    return split if is_cut else Reading()


def _only_have_stops(lines: list[str], split: list[list[str]]) -> bool:
    """Whether formulas would lose just their final stops, and so "2." become the "2" elsewhere."""
    inner = {token for tokens in split for token in tokens[:-2]}
    is_harmless = split == [[*line.removesuffix(".").split(), "."] for line in lines]
    return is_harmless and any(inner.intersection(tokens[-2:-1]) for tokens in split)


def _is_attached(last: str) -> bool:
    return any(map(str.isalnum, last)) and len(words_of(last)) > 1


def _are_words(sentences: list[list[str]]) -> bool:
    """Whether the tokens are those of a language, and not of code, formulas or symbols."""
    tokens = [one for one in chain.from_iterable(sentences) if not _PUNCTUATION.fullmatch(one)]
    words = list(filter(_WORD.fullmatch, tokens))
    others = [one for one in tokens if not (_WORD.fullmatch(one) or _AMOUNT.fullmatch(one))]
    long = sum(len(word) > 1 or not word.isascii() for word in words)
    return 5 * len(others) <= len(tokens) <= 2.5 * long and len(tokens) >= 1.5 * len(sentences)


def _has_twins(sentences: list[str]) -> bool:
    """Whether some word has a capital where it begins a sentence, and only there."""
    beginnings = (words_of(sentence.split()[0])[0] for sentence in sentences)
    firsts = set(filter(may_be_name, beginnings))
    inner = inner_words(map(words_of, sentences)) if firsts else ()
    return any(word.lower() in inner and word not in inner for word in firsts)


def with_prose(part: Part, reading: Reading, is_wanted: bool, known: Collection[str]) -> Reading:
    """The reading for a part that may be prose. Where that is not wanted, a remark offers it."""
    items = list(islice(part.items, _LINES_SAMPLED))
    lines = [item[:_LONGEST_SAMPLED] for item in items if isinstance(item, str)]
    if len(lines) < len(items) or any(has_stop(word) and _is_attached(word) for word in known):
        return reading
    text = part.text or [one for line in lines for one in (line, "")]
    text = [line[:_LONGEST_SAMPLED] for line in islice(text, _LINES_SAMPLED)]
    if (found := prose_reading(text, reading)) == reading:
        return reading
    filled = sum(bool(line.strip()) for line in text)
    is_running = not reading.sentences and len(sentences_of(text)) != filled
    if is_wanted:
        done = ["cut it into sentences"] * (is_running or not found.prose)
        done += ["split off punctuation"] * found.prose
        if any(recased([word], ()) != [word] for word in known):
            found = replace(found, prose=False)  # A grammar that has "The" wants its capital.
        done += ["ignored sentences' first capitals"] * found.prose
        overruling = f"{option('tokens', 'words')} reads the lines as they are typed"
        log.warning(f"Read the text as prose: {', '.join(done)}; {overruling}.")
        return found
    flags = ["sentences"] * is_running
    flags += ["lower"] * (found.prose and not reading.lower) + ["split_punctuation"] * found.prose
    if flags:
        kept = "each line is one sequence" if is_running else "'Dog', 'dog' and 'dog.' differ"
        given = " ".join(option(flag, True) for flag in flags).replace("True ", "True, ")
        log.warning(
            f"This looks like prose, but {kept}. To change that, read it with {given}; "
            f"{option('tokens', 'words')} ends this remark."
        )
    return reading


def in_sentences(part: Part) -> Part:
    """A part with a sentence for each item. A row's sentences each have its labels and count."""
    if part.text is not None:
        sentences = sentences_of(part.text)
        is_same = sentences == list(filter(None, (str(item).strip() for item in part.items)))
        return part if is_same else part._replace(items=sentences, text=sentences)
    pieces: list[list[Any]] = [
        (isinstance(item, str) and cut(item, not item.islower())) or [item] for item in part.items
    ]
    rows = [row for row, sentences in enumerate(pieces) for _ in sentences]
    labels = labels_at(part.labels, rows)
    counts = part.counts and [part.counts[row] for row in rows]
    return part._replace(items=list(chain.from_iterable(pieces)), labels=labels, counts=counts)
