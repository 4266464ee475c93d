"""How the lines of a training corpus are to be split, as far as they themselves show it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from mmerge_graph.base.errors import option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import quoted
from mmerge_graph.corpus.part import Part
from mmerge_graph.corpus.reading import Reading

_FREE_SEPARATORS = (",", ";", "|", "→")
_ARROWS = ("-->", "->", "→", "⟶", "==>", "=>", "⇒", "➜", "➔", "»")
_OTHER_SEPARATORS = (">>", ">", ",", ";", "|", " - ", " / ")
_LINES_SAMPLED = 100
_LINES_COUNTED = 10_000
_SELDOM = "though many of them occur only once"

_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = r"([0-2]?\d|3[01])(st|nd|rd|th|er|\.)?"
# A date with its month's name, perhaps after a weekday and before a clock.
_DATE = re.compile(
    rf"([^\W\d]{{2,10}}\.?,? )?({_MONTH} {_DAY}(,? \d{{4}})?|{_DAY} (of )?{_MONTH}(,? (\d\d)?\d\d)?"
    rf"|{_MONTH},? \d{{4}}|{_DAY} (de )?[^\W\d]{{3,10}}\.? (de )?(19|20)\d\d)"
    r"(,? (at )?\d\d?:[\d:.]+( ?[A-Za-z]{2,4}| [-+]\d{4}){0,2}( \d{4})?)?"
)


def settled(reading: Reading, part: Part, is_open: bool, is_column: bool) -> Reading:
    """The reading, with words or characters. It `is_open` where the user has not said which."""
    if part.tokens == "cells":
        spelled = set(chain.from_iterable(part.items))
        if reading.tokens == "characters" and max(map(len, spelled), default=0) > 1:
            log.warning(
                f"Each cell or label is one token, in spite of {option('tokens', 'characters')}. "
                f"To split one column's cells, give {option('column')} and no format."
            )
    if reading.separator or reading.split_punctuation or reading.tokens == "characters":
        return reading
    if part.tokens == "cells":
        # A line can spell activities that hold spaces only with something else between them.
        signs = "".join(spelled)
        free = (sign for sign in _FREE_SEPARATORS if " " in signs and sign not in signs)
        return replace(reading, separator=next(free, None))
    if not is_open:
        return reading
    if part.tokens == "characters":
        return replace(reading, tokens="characters")
    kind, reason = kind_of_tokens(part.items, is_column)
    other = option("tokens", "words" if kind == "characters" else "characters")
    if reason == _SELDOM:
        log.warning(
            f"Split into words, {reason}. "
            f"For values such as dates or codes, {other} learns their shape."
        )
    elif reason:
        log.warning(f"Split into {kind}, {reason}; {other} overrules that.")
    return replace(reading, tokens=kind)


def kind_of_tokens(items: Iterable[str | list[str]], is_column: bool = False) -> tuple[str, str]:
    """``words`` or ``characters``, and the reason, where the choice is in doubt.

    >>> kind_of_tokens(["March 15, 2024", "May 1, 2024"])
    ('characters', 'as the lines are dates')
    """
    lines = spaced = seen = 0
    rest: Iterator[Any] = iter(items)
    while 3 * spaced <= seen and (batch := list(islice(rest, _LINES_COUNTED))):
        seen += len(batch)
        texts = (
            [one for one in batch if isinstance(one, str)] if list in map(type, batch) else batch
        )
        for line, copies in Counter(texts).items():
            words = len(line.split(None, 1))
            lines, spaced = lines + copies * (words > 0), spaced + copies * (words > 1)
    first = list(_first_lines(items))
    if spaced and 3 * spaced > seen:
        sample = [line.split() for line in first if line.strip()]
        if sum(bool(_DATE.fullmatch(" ".join(words))) for words in sample) >= 0.8 * len(sample) > 0:
            return "characters", "as the lines are dates"
        if not _are_values(sample):
            return "words", ""
        # Sequences of codes differ in length, and the values of one field hardly do.
        if is_column and max(Counter(map(len, sample)).values()) >= max(4, 0.8 * len(sample)):
            return "characters", "as the cells look like values, such as dates or codes"
        return "words", _SELDOM
    # A few odd values do not make a column of codes one of sentences.
    if spaced and is_column and len(set(first)) >= 0.6 * len(first):
        return "characters", f"as only {spaced:,} of {lines:,} cells have a space"
    if spaced:
        return "words", f"though only {spaced:,} of {lines:,} lines have a space"
    return ("characters", "as no line has a space") if lines else ("words", "")


def _first_lines(items: Iterable[str | list[str]]) -> Iterator[str]:
    return (item for item in islice(items, _LINES_SAMPLED) if isinstance(item, str))


def _are_values(lines: list[list[str]]) -> bool:
    """Whether lines are a few words each that seldom come again, unlike those of sentences."""
    words = list(chain.from_iterable(lines))
    if len(lines) < 3 or len(words) > 8 * len(lines):
        return False
    if _share_a_shape(lines):
        return True
    numeric = [word for word in words if len(word) > 1 and any(map(str.isdigit, word))]
    if len(numeric) >= 0.3 * len(words):
        return len(set(numeric)) >= 0.6 * len(numeric)
    # Without digits, only many lines tell names from a few sentences.
    return len(lines) >= 15 and len(words) <= 3 * len(lines) and len(set(words)) >= 0.9 * len(words)


def _share_a_shape(lines: list[list[str]]) -> bool:
    """Whether lines that seldom repeat have numbers, and all have them in the same places."""
    shapes = {tuple(word[0].isdigit() for word in words) for words in lines}
    is_varied = len(set(map(tuple, lines))) >= max(3, 0.8 * len(lines))
    shape = shapes.pop() if len(shapes) == 1 else ()
    # Rows of small whole numbers are sequences of states.
    has_signs = not all(word.isdigit() for words in lines for word in words)
    is_long = any(len(word) > 1 and word[0].isdigit() for words in lines for word in words)
    return is_varied and has_signs and is_long and 2 * sum(shape) >= max(len(shape), 1)


def remark_on_marks(part: Part, reading: Reading) -> None:
    """Point out signs between steps and stars before sentences, which are about to be tokens."""
    lines = [line.strip()[:2000] for line in _first_lines(part.items) if line.strip()]
    if not reading.separator and (sign := separator_in(lines)):
        log.warning(
            f"Took each {quoted(sign)} as part of the text. If it stands between steps, give "
            f"{option('separator', sign)}; {option('tokens', 'words')} ends this remark."
        )
    if starred := starred_in(lines):
        log.warning(
            f"Took {quoted(starred[0])} as a good example. If a star marks a bad one, move those "
            f"lines to {option('negatives')}."
        )


def starred_in(lines: list[str]) -> list[str]:
    """The lines that a star marks as bad, where others have none and no star means anything else.

    >>> starred_in(["a b", "*b a"]), starred_in(["a * b", "* a b", "a"])
    (['*b a'], [])
    """
    starred = [line for line in lines if re.match(r"\* ?[^\W\d][^*]*$", line)]
    return starred if sum("*" in line for line in lines) == len(starred) < len(lines) else []


def separator_in(lines: list[str]) -> str | None:
    """The sign that seems to stand between the steps of most lines.

    >>> separator_in(["sign in -> pay", "sign in"]), separator_in(["well, it rains", "( p -> q )"])
    ('->', None)
    """
    for sign in (*_ARROWS, *_OTHER_SEPARATORS):
        if not lines or 2 * sum(sign in line for line in lines) < len(lines):
            continue
        rows = [line.removesuffix(sign).split(sign) for line in lines]
        steps = [step.strip() for row in rows for step in row]
        are_names = all(
            re.fullmatch(r"[\w/][\w/'’&.:-]*(?<!\.)( [\w/'’&-]+){0,4}", one) for one in steps
        )
        recur = len(set(steps)) <= 0.8 * len(steps) and max(map(len, rows)) > 2
        if are_names and (sign in _ARROWS or (recur and any(map(str.isalpha, "".join(steps))))):
            return sign
    return None
