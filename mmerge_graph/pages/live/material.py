"""Between the text in the page's two boxes and sequences of tokens."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.decoration import Plain, strings_of_array, undecorated
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.prose import prose_reading
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.sentences import recased, sentences_of, spellings
from mmerge_graph.corpus.spacing import as_typed
from mmerge_graph.corpus.splitting import kind_of_tokens, separator_in, starred_in
from mmerge_graph.pages.live.setup import MOST_DRAWN, Setup
from mmerge_graph.pages.stage_data import Data

Sequences = tuple[tuple[str, ...], ...]

EMPTY = "ε"  # a line that stands for the empty sequence

_SEPARATORS = ",;|→¦"
_PROSE = Reading(sentences=True, split_punctuation=True, prose=True)
_SAMPLED = 200  # lines
_MOST_LINES_ADDED = 20  # beneath a pasted list, without its marks


@dataclass(frozen=True)
class Material:
    """What the boxes say, however it is spaced, and how to learn from it. It is a cache's key."""

    sequences: Sequences
    negatives: Sequences
    reading: Reading
    prior_weight: float
    classes: bool

    @classmethod
    def of(cls, setup: Setup) -> Self:
        lines = _lines(setup)
        reading = _reading(setup, lines)
        sequences = _sentences(lines, reading) if reading.sentences else _read(lines, reading)
        if not sequences:
            raise MergeError("Type a few examples, one on each line, or pick a ready-made set.")
        known, lines = set(chain.from_iterable(sequences)), setup.negatives.split("\n")
        if (plain := _pasted(setup.negatives)) and not setup.keep_marks:
            lines = lines if known.issuperset(reading.split(plain.mark)) else plain.lines
        negatives = _read(lines, reading, known)
        distinct = read_negatives(negatives, Corpus(list(map(list, sequences)), reading))
        return cls(
            sequences, tuple(map(tuple, distinct)), reading, setup.prior_weight, setup.classes
        )

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus(list(map(list, self.sequences)), self.reading)

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self.corpus.vocabulary)

    @property
    def learning(self) -> dict[str, Any]:
        """The keywords for `learn` that differ from its defaults."""
        keywords: dict[str, Any] = {"negatives": self.negatives} if self.negatives else {}
        keywords |= {"prior_weight": self.prior_weight} if self.prior_weight != 1 else {}
        return keywords if self.classes else keywords | {"classes": False}

    def shown(self, tokens: Sequence[str]) -> str:
        """A sequence, for reading."""
        return printable(self.reading.join(tokens), 200) if tokens else EMPTY

    def line(self, tokens: Sequence[str]) -> str | None:
        """The line that the box of counter-examples reads as these tokens, if there is one."""
        return _line(tokens, self.reading, self._known)


def _line(tokens: Sequence[str], reading: Reading, known: Container[str]) -> str | None:
    line = reading.join(tokens)
    # With a space before it, the letter is only a letter.
    line = f" {line}" if line == EMPTY else line or EMPTY
    return line if _read(line.split("\n"), reading, known) == (tuple(tokens),) else None


def setup_for(corpus: Corpus, negatives: Iterable[Sequence[str]]) -> Setup:
    """Boxes that spell out a corpus and its negatives."""
    sides: list[Sequence[Sequence[str]]] = [corpus.sequences, list(negatives)]
    known = set(corpus.vocabulary)
    for reading in _readings(corpus.reading):
        examples, counter = ([_line(tokens, reading, known) for tokens in side] for side in sides)
        if None in examples or None in counter:
            continue
        texts = ["".join(f"{line}\n" for line in side) for side in (examples, counter)]
        if reading.prose and _sentences(texts[0].split("\n"), reading) != tuple(map(tuple, corpus)):
            continue
        return Setup(
            examples=texts[0],
            negatives=texts[1],
            keep_marks=any(map(_pasted, texts)),
            tokens="prose" if reading.prose else reading.tokens,
            separator=reading.separator or "",
            lower=reading.lower,
            split_punctuation=reading.split_punctuation and not reading.prose,
            start="trivial" if corpus.token_count <= MOST_DRAWN else "learned",
        )
    odd = next(one for side in sides for one in side if _line(one, reading, known) is None)
    raise MergeError(
        f"No line of text spells the tokens {printable(repr(odd), 80)}, and the live page reads "
        "lines. Take empty tokens, line breaks and spare spaces out, or use learn and report."
    )


def _readings(own: Reading) -> Iterator[Reading]:
    """The corpus's own way to split a line, and then others that can spell more tokens."""
    yield as_typed(own)
    plain = Reading(lower=own.lower)
    yield plain
    yield from (replace(plain, separator=sign) for sign in _SEPARATORS)


def reading_remarks(setup: Setup) -> list[Data]:
    """What the page decided about the examples, each with a button's text and its changes."""
    remarks: list[tuple[str, str, Data]] = []
    if plain := _pasted(setup.examples):
        remarks.append(
            (f"Kept the {plain.what}.", "Take them off", {"keep_marks": False})
            if setup.keep_marks
            else (f"Took the {plain.what} off the lines.", "Keep them", {"keep_marks": True})
        )
    lines = _lines(setup)
    reading = _reading(setup, lines)
    if _is_open(setup) and (starred := starred_in(_distinct(lines))):
        moved = {
            "examples": "\n".join(line for line in lines if line.strip() not in starred),
            "negatives": "\n".join([*setup.negatives.splitlines(), *(s[1:] for s in starred), ""]),
        }
        remarks.append(("Starred lines count as good.", "Make them counter-examples", moved))
    if _is_open(setup) and reading.prose:
        why = "Read as prose: sentences and punctuation are split, and first capitals ignored."
        remarks.append((why, "Read as typed", {"tokens": "words"}))
    elif reading.sentences and not reading.prose:
        remarks.append(("Cut into sentences.", "Read as typed", {"tokens": "characters"}))
    elif _is_open(setup) and (sign := separator_in(_distinct(lines)[:_SAMPLED])):
        changes = {"tokens": "words", "separator": sign}
        remarks.append((f"“{sign}” seems to stand between steps.", f"Split at “{sign}”", changes))
    elif _is_open(setup) and (doubt := _doubt(lines, reading.tokens)):
        other = "words" if reading.tokens == "characters" else "characters"
        remarks.append((doubt, f"Split into {other}", {"tokens": other}))
    return [dict(zip(("why", "button", "changes"), one, strict=True)) for one in remarks]


def _doubt(lines: list[str], tokens: str) -> str | None:
    """Why the automatic split may be the wrong one."""
    kind, reason = kind_of_tokens(_distinct(lines))
    spaced = [number for number, line in enumerate(lines, 1) if len(line.split()) > 1]
    if kind == tokens and reason and len(spaced) == len(list(filter(str.strip, lines))):
        return f"Split into {tokens}, {reason}."
    if tokens == "words":
        distinct = {tuple(line.split()) for line in _distinct(lines)}
        words = [word for line in distinct for word in line]
        is_usual = len(distinct) < 2 or len(set(words)) < len(words)
        return None if is_usual else "Split into words, but no word comes twice."
    if not spaced:
        return None
    which = f"Line {spaced[0]} has" if len(spaced) == 1 else f"Line {spaced[0]} and others have"
    return f"{which} a space, which counts as a character."


def _pasted(text: str) -> Plain | None:
    """A pasted list without its marks. Lines may have been added beneath it."""
    if strings := strings_of_array(text):
        return Plain(strings, "brackets and quotation marks", "[")
    lines = text.rstrip().split("\n")
    for end in range(len(lines), max(len(lines) // 2, len(lines) - _MOST_LINES_ADDED), -1):
        if plain := undecorated(lines[:end]):
            return plain._replace(lines=plain.lines + lines[end:])
    return None


def _distinct(lines: list[str]) -> list[str]:
    return [line for line in dict.fromkeys(map(str.strip, lines)) if line not in ("", EMPTY)]


def _lines(setup: Setup) -> list[str]:
    plain = None if setup.keep_marks else _pasted(setup.examples)
    return plain.lines if plain else setup.examples.split("\n")


def _is_open(setup: Setup) -> bool:
    """Whether the examples themselves must tell words from characters."""
    return setup.tokens == "auto" and not setup.separator and not setup.split_punctuation


def _reading(setup: Setup, lines: list[str]) -> Reading:
    found = prose_reading(lines, Reading()) if _is_open(setup) else Reading()
    if setup.tokens == "prose" or found.prose:
        return as_typed(replace(_PROSE, lower=setup.lower))
    if found.sentences:  # of a script that has no spaces
        return as_typed(replace(found, tokens="characters", lower=setup.lower))
    tokens = "words" if setup.tokens == "auto" else setup.tokens
    if _is_open(setup):
        # The lines vote, so that a slip in one does not change how all are read.
        distinct = _distinct(lines)
        if 2 * sum(len(line.split(None, 1)) > 1 for line in distinct) < len(distinct):
            tokens = "characters"
        else:
            tokens = kind_of_tokens(distinct)[0]
    reading = Reading(
        tokens=tokens,
        separator=setup.separator or None,
        lower=setup.lower,
        split_punctuation=setup.split_punctuation,
    )
    return as_typed(reading)


def _sentences(lines: list[str], reading: Reading) -> Sequences:
    """The sentences, whose first words are spelled as they are inside other sentences."""
    sentences = sentences_of(lines)
    return _read(sentences, reading, spellings(map(reading.split, sentences)))


def _read(lines: Iterable[str], reading: Reading, known: Container[str] = ()) -> Sequences:
    split = ([] if line == EMPTY else reading.split(line) for line in lines if line.strip())
    return tuple(tuple(recased(one, known) if reading.prose else one) for one in split)
