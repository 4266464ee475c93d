"""Between the text in the page's two boxes and sequences of tokens."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.spacing import as_typed
from mmerge_graph.pages.live.setup import MOST_DRAWN, Setup

Sequences = tuple[tuple[str, ...], ...]

EMPTY = "ε"  # a line that stands for the empty sequence

_SEPARATORS = ",;|→¦"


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
        reading = _reading(setup)
        sequences = _read(setup.examples, reading)
        if not sequences:
            raise MergeError("Type a few examples, one on each line, or pick a ready-made set.")
        negatives = _read(setup.negatives, reading)
        distinct = read_negatives(negatives, Corpus(list(map(list, sequences)), reading))
        return cls(
            sequences, tuple(map(tuple, distinct)), reading, setup.prior_weight, setup.classes
        )

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus(list(map(list, self.sequences)), self.reading)

    @property
    def learning(self) -> dict[str, Any]:
        """The keywords for `learn` that differ from its defaults."""
        keywords: dict[str, Any] = {"negatives": self.negatives} if self.negatives else {}
        keywords |= {"prior_weight": self.prior_weight} if self.prior_weight != 1 else {}
        return keywords if self.classes else keywords | {"classes": False}

    def shown(self, tokens: Sequence[str]) -> str:
        """A sequence, for reading."""
        return printable(self.reading.join(tokens), 200) if tokens else EMPTY


def line_of(tokens: Sequence[str], reading: Reading) -> str | None:
    """The line that a box reads as these tokens, if there is one."""
    line = reading.join(tokens)
    # With a space before it, the letter is only a letter.
    line = f" {line}" if line == EMPTY else line or EMPTY
    return line if _read(line, reading) == (tuple(tokens),) else None


def setup_for(corpus: Corpus, negatives: Iterable[Sequence[str]]) -> Setup:
    """Boxes that spell out a corpus and its negatives."""
    sides: list[Sequence[Sequence[str]]] = [corpus.sequences, list(negatives)]
    for reading in _readings(corpus.reading):
        examples, counter = ([line_of(tokens, reading) for tokens in side] for side in sides)
        if None not in examples and None not in counter:
            return Setup(
                examples="".join(f"{line}\n" for line in examples),
                negatives="".join(f"{line}\n" for line in counter),
                tokens=reading.tokens,
                separator=reading.separator or "",
                lower=reading.lower,
                split_punctuation=reading.split_punctuation,
                start="trivial" if corpus.token_count <= MOST_DRAWN else "learned",
            )
    odd = next(tokens for side in sides for tokens in side if line_of(tokens, reading) is None)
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


def doubt_about_tokens(setup: Setup) -> dict[str, str] | None:
    """Where the automatic split may be the wrong one: why, and the other kind of tokens."""
    if not _is_open(setup):
        return None
    lines = [line.split() for line in setup.examples.split("\n")]
    if _reading(setup).tokens == "words":
        distinct = set(map(tuple, filter(None, lines)))
        words = [word for line in distinct for word in line]
        if len(distinct) < 2 or len(set(words)) < len(words):
            return None
        return {"why": "Split into words, but no word comes twice.", "other": "characters"}
    spaced = [number for number, line in enumerate(lines, 1) if len(line) > 1]
    if not spaced:
        return None
    which = f"Line {spaced[0]} has" if len(spaced) == 1 else f"Line {spaced[0]} and others have"
    return {"why": f"{which} a space, which counts as a character.", "other": "words"}


def _is_open(setup: Setup) -> bool:
    """Whether the examples themselves must tell words from characters."""
    return setup.tokens == "auto" and not setup.separator and not setup.split_punctuation


def _reading(setup: Setup) -> Reading:
    tokens = "words" if setup.tokens == "auto" else setup.tokens
    if _is_open(setup):
        # The lines vote, so that a slip in one does not change how all are read.
        lines = {line.strip() for line in setup.examples.split("\n")} - {"", EMPTY}
        if 2 * sum(len(line.split(None, 1)) > 1 for line in lines) < len(lines):
            tokens = "characters"
    reading = Reading(
        tokens=tokens,
        separator=setup.separator or None,
        lower=setup.lower,
        split_punctuation=setup.split_punctuation,
    )
    return as_typed(reading)


def _read(text: str, reading: Reading) -> Sequences:
    lines = (line for line in text.split("\n") if line.strip())
    return tuple(() if line == EMPTY else tuple(reading.split(line)) for line in lines)
