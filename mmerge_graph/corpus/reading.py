"""The choices that turn text into tokens. A model remembers them."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError, check_choice, check_whole
from mmerge_graph.corpus.sentences import cut, words_of, written

TOKENS = ("words", "characters")
FIELDS = ("form", "lemma", "tag", "xpos")
DATES = ("day-first", "month-first", "year-first")
# The columns of a study's design, each with the attribute of a `Corpus` that it fills.
DESIGN = {"group_column": "group_names", "individual_column": "individuals", "censored": "censored"}
COLUMNS = ("case_column", "activity_column", "time_column", "column", "count_column", *DESIGN)

# The ordinary token that stands for every token seen fewer than `min_count` times.
RARE = "<rare>"

# What may be punctuation, unless it sits inside a word (don't, e-mail) or a number (9:15).
_SIGN = re.compile(r"(?<=\S)(['’-])(?=\w)|(?<=\d)([.,:])(?=\d)|[^\w\s]")

# An emoji is a flag, or a sign with its variants, skin tones and tags, and the signs joined to it.
_VARIANT = "\ufe0e\ufe0f\u20e3"
_MODIFIERS = f"[{_VARIANT}\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
_PICTURE = "[\u203c-\u2bff\U0001f000-\U0001faff]"
_OF_EMOJI = re.compile("[\u200d\u20e3\ufe0e\ufe0f\U0001f1e6-\U0001f3ff\U000e0020-\U000e007f]")
_CHARACTER = re.compile(
    rf"[🇦-🇿]{{2}}|{_PICTURE}{_MODIFIERS}(?:\u200d{_PICTURE}{_MODIFIERS})*|\S{_MODIFIERS}|\s"
)

_QUOTED = re.compile(r' *"((?:[^"]|"")*+)" *')
_OF_CSV = (",", ";", "|", "\t")

_composed = partial(unicodedata.normalize, "NFC")


class Layout(NamedTuple):
    """Regular expressions for the text before, between and after tokens, and for a space in one."""

    before: str
    between: str
    space: str
    after: str


@dataclass(frozen=True)
class Reading:
    """How a corpus was read: the keywords of `read_corpus`. Every field is plain JSON.

    Three fields are no keywords. With `as_typed`, an emoji is one character and white space between
    characters is kept; models of version 1.0 were read without it. `spacing` is the `layout` of
    lines that were not typed as `join` spells them. With `prose`, punctuation is split off only
    round words, and a sentence's first capital makes no other word.
    """

    tokens: str = "words"
    keep_empty: bool = False
    lower: bool = False
    split_punctuation: bool = False
    separator: str | None = None
    min_count: int = 1
    format: str = "auto"
    field: str = "form"
    case_column: str | None = None
    activity_column: str | None = None
    time_column: str | None = None
    dates: str = "auto"
    column: str | None = None
    count_column: str | None = None
    lifecycle: str | None = None
    group_column: str | None = None
    comment: str | None = None
    as_typed: bool = False
    spacing: Layout | None = dataclasses.field(default=None, compare=False)
    individual_column: str | None = None
    censored: bool | str = False
    collapse_repeats: bool = False
    sentences: bool = False
    prose: bool = False

    def __post_init__(self) -> None:
        check_choice("kind of tokens", self.tokens, TOKENS)
        check_choice("field", self.field, FIELDS)
        check_choice("order of dates", self.dates, ("auto", *DATES))
        check_whole("min_count", self.min_count, 1)
        object.__setattr__(self, "min_count", int(self.min_count))
        for name in (field.name for field in dataclasses.fields(self) if field.type is bool):
            if not isinstance(value := getattr(self, name), bool):
                raise MergeError(f"{name} must be True or False, not {value!r}.")
        for name in ("format", "separator", *COLUMNS, "lifecycle", "comment"):
            value = getattr(self, name)
            if name == "censored" and isinstance(value, bool):
                continue
            if not isinstance(value, str | None) or value == "":
                is_number = name in COLUMNS and type(value) is int
                cure = f" Give a column's number as text: '{value}'." * is_number
                kind = "True, or a column's name" if name == "censored" else "some text"
                raise MergeError(f"{name} must be {kind}, or be left out, not {value!r}.{cure}")
        if (spacing := self.spacing) is not None:
            if not isinstance(spacing, list | tuple) or list(map(type, spacing)) != [str] * 4:
                raise MergeError(f"spacing must be four strings, not {spacing!r:.60}.")
            object.__setattr__(self, "spacing", Layout(*spacing))
        if self.separator and (self.tokens == "characters" or self.split_punctuation):
            raise MergeError(
                "A separator alone decides where tokens end: drop it, or drop the splitting "
                "into characters or at punctuation."
            )

    def named(self, choice: str) -> str | None:
        """The column, or other text, that a choice names. ``censored=True`` names none."""
        value = getattr(self, choice)
        return value if isinstance(value, str) else None

    @property
    def layout(self) -> Layout:
        """How the lines were spaced. Python, ``grep -E`` and JavaScript read it alike."""
        return self.spacing or Layout("", escaped(self.join(["", ""])), " ", "")

    @property
    def has_quoted_cells(self) -> bool:
        """Whether a token in quotation marks may hold the separator, as in CSV."""
        return (self.separator or "").strip(" ") in _OF_CSV

    def normalize(self, text: str) -> str:
        """Text in the form that tokens have: lower-cased if that was asked, and composed."""
        return _composed(text.lower() if self.lower else text)

    def split(self, line: str) -> list[str]:
        """The tokens of one line of text.

        >>> Reading(lower=True, split_punctuation=True).split("Don't go, it's 9:15!")
        ["don't", 'go', ',', "it's", '9:15', '!']
        >>> Reading(separator=",").split("sign in,  pay ,sign  out")
        ['sign in', 'pay', 'sign out']
        >>> Reading(separator=",").split('"sign in", "pay, by card"')
        ['sign in', 'pay, by card']
        """
        if self.prose:
            sentences = cut(_composed(line), not line.islower())
            return [self.normalize(word) for one in sentences for word in words_of(one)]
        line = self.normalize(line)
        if self.tokens == "characters":
            return characters(line.strip()) if self.as_typed else list(single_spaced(line))
        if self.separator:
            return [single_spaced(cell) for cell in _cells(line, self.separator) if cell.strip()]
        return (_SIGN.sub(self._set_apart, line) if self.split_punctuation else line).split()

    def collapsed(self, tokens: list[str]) -> list[str]:
        """The tokens, with each run of one token counted once if that was asked."""
        return [token for token, _ in groupby(tokens)] if self.collapse_repeats else tokens

    def join(self, tokens: Iterable[str]) -> str:
        """The line that has these tokens."""
        if self.prose:
            return written(tokens)
        if self.separator:
            cells = (_quoted(token, self.separator) for token in tokens)
            return (self.separator + " " * (self.separator in (",", ";"))).join(cells)
        return (" " if self.tokens == "words" else "").join(tokens)

    def _set_apart(self, match: re.Match[str]) -> str:
        """Put spaces round punctuation. The pattern also finds symbols and accents, which stay."""
        sign, line = match[0], match.string
        if match[2] or (match[1] and unicodedata.category(line[match.start() - 1])[0] in "LMN"):
            return sign
        if self.as_typed and line.startswith(tuple(_VARIANT), match.end()):
            return sign
        return f" {sign} " if unicodedata.category(sign)[0] == "P" else sign


def characters(text: str) -> list[str]:
    """The code points, but with each emoji in one piece.

    >>> characters("a👩‍💻🇩🇪❤️")
    ['a', '👩\\u200d💻', '🇩🇪', '❤️']
    """
    return _CHARACTER.findall(text) if _OF_EMOJI.search(text) else list(text)


def escaped(text: str) -> str:
    """The regular expression for this text. Not every tool takes what `re.escape` gives."""
    return re.sub(r"[][\\.^$*+?(){}|]", r"\\\g<0>", text)


def single_spaced(text: str) -> str:
    """Text with one plain space for each run of white space, and none at its ends."""
    return " ".join(text.split())


def tidy(cell: str) -> str:
    """A name or an id, as it is compared: composed, and single-spaced."""
    return _composed(single_spaced(cell))


def unquoted(cell: str) -> str:
    """A cell without the quotation marks round it, if it has them as CSV would."""
    match = _QUOTED.fullmatch(cell) if '"' in cell else None
    return match[1].replace('""', '"') if match else cell


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells. With one of CSV's separators, a cell in quotation marks may hold it."""
    if '"' not in line or separator.strip(" ") not in _OF_CSV:
        return line.split(separator)
    inside = '[^"\t]' if separator == "\t" else '[^"]'
    cell = rf'(?s)(?: *"((?:{inside}|"")*+)" *+|(.*?))(?:{re.escape(separator)}|\Z)'
    return [within.replace('""', '"') or bare for within, bare in re.findall(cell, line)]


def _quoted(token: str, separator: str) -> str:
    if separator.strip(" ") in _OF_CSV and (separator in token or token.startswith('"')):
        return '"' + token.replace('"', '""') + '"'
    return token
