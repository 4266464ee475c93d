"""Bullets, numbers and quotation marks that came with pasted lines, and are no part of them."""

import ast
import json
import re
import string
import warnings
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

_LONGEST_ARRAY = 50_000_000
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_NO_ARRAY = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)
_BULLET = re.compile(
    r"\s*(?P<mark>[-*+–—•◦▪▫●○■‣⁃·\uf0b7])(?P<gap>\s+(\[[ xX]\] )?|(?=[^\W\d]))(?P<rest>\S.*)"
)
_NUMBER = re.compile(
    r"\s*(?P<mark>[(\[]?(?P<number>\d{1,6}|([a-zA-Z]|[ivx]{2,5})(?=[.)]\s))"
    r"([.)\]:、．）]| [-–](?= [^\W\d]{2})))(?P<gap>\s+|(?=[^\W\d])|(?<=[、．）]))(?P<rest>\S.*)"
)
_QUOTED = re.compile(
    r"""\s*(?P<mark>["'“‘„«])(?P<rest>(?:\\.|(?!(?P=mark)(?!\w)).)*+)(?P=mark)(?P<gap>,?)\s*"""
    r"""|\s*(?P<curly>[“‘„«])(?P<inner>[^“”„«»]*)[”’“»](?P<comma>,?)\s*"""
)
_HEADING = re.compile(r"#+ .*|[^\W\d].*:|(\w+ ?= ?)?[\[(]|[\])];?")
_ARRAY = re.compile(
    r"""\s*(?:\w+ ?= ?|\{\s*"(?!tokens")\w+": *)?(\[\s*["'].*\])[\s;}]*""", re.DOTALL
)
# What follows the day in "1. Mai 2024" or "1. 5. 2024".
_REST_OF_DATE = re.compile(r"\w+\.? \d{4}")


class Plain(NamedTuple):
    """Lines without their decoration, `what` that was, and the first `mark` of it."""

    lines: list[str]
    what: str
    mark: str


def undecorated(lines: Iterable[str]) -> Plain | None:
    """The lines of a pasted list, or None where these are no such list. Blank lines stay.

    >>> undecorated(["Examples:", '1. "a b"', '2. "a c"'])
    Plain(lines=['a b', 'a c'], what='numbers and quotation marks', mark='1.')
    >>> undecorated(["- 3 4", "- 5 - 2 1"]) is None
    True
    """
    head = list(islice(filter(str.strip, lines), 4))
    if not any(pattern.match(line) for line in head for pattern in (_BULLET, _NUMBER, _QUOTED)):
        return None
    plain = _unmarked(lines, _BULLET) or _unmarked(lines, _NUMBER)
    unquoted = _unquoted(plain.lines if plain else lines)
    if plain and unquoted:
        return Plain(unquoted.lines, f"{plain.what} and {unquoted.what}", plain.mark)
    return plain or unquoted


def _matches(lines: Iterable[str], pattern: re.Pattern[str]) -> list[re.Match[str] | str]:
    """Each line's match, or the line itself, less headings. Empty unless nearly all match."""
    found: list[re.Match[str] | str] = []
    matches = headings = strays = 0
    for line in map(str.rstrip, lines):
        last = found[-1] if found else ""
        if match := pattern.fullmatch(line):
            found.append(match)
            matches += 1
        elif _HEADING.fullmatch(line.strip()):
            headings += 1
        elif line[:1].isspace() and not isinstance(last, str) and pattern is not _QUOTED:
            # An indented line goes on with the item above it.
            found[-1] = pattern.fullmatch(f"{last[0]} {line.strip()}") or last
        else:
            found.append(line)
            strays += bool(line)
        if strays + headings > 3 + matches:
            return []
    # Among symbols, a line without the mark shows that the mark means something.
    may_stray = _are_worded(one[0] for one in found[:100] if not isinstance(one, str))
    return found if matches >= max(2, headings) and strays <= may_stray * matches / 4 else []


def _are_worded(lines: Iterable[str]) -> bool:
    return all(len(re.findall(r"\b[^\W\d]{3,}\b", line)) > 1 for line in lines)


def _unmarked(lines: Iterable[str], pattern: re.Pattern[str]) -> Plain | None:
    found = _matches(lines, pattern)
    items = [one for one in found if not isinstance(one, str)]
    if 2 * sum(bool(item["gap"]) or not item["mark"].isascii() for item in items) <= len(items):
        return None
    rests = [item["rest"] for item in items]
    if pattern is _NUMBER:
        # In "1. e4 e5 2. Nf3" the numbers go on within the line.
        recurs = sum(bool(re.search(r"(^|\s)\d+[.):]\s", rest)) for rest in rests)
        is_markdown = {item["mark"] for item in items} == {"1."} and _are_worded(rests)
        is_list = is_markdown or _count_up([item["number"] for item in items])
        is_value = all(map(_REST_OF_DATE.fullmatch, rests))
    else:
        signs = {item["mark"] for item in items}.intersection("-*+–—")
        recurs = sum(not signs.isdisjoint(rest.split()) for rest in rests)
        # A star on only some of the lines marks bad examples.
        is_list = len(signs) < 2 and not ("*" in signs and len(items) < sum(map(bool, found)))
        is_value = bool(signs) and not any(map(str.isalpha, "".join(rests)))
    if not is_list or is_value or 4 * recurs > len(items):
        return None
    plain = [one if isinstance(one, str) else one["rest"] for one in found]
    return Plain(plain, "numbers" if pattern is _NUMBER else "bullets", items[0]["mark"])


def _count_up(labels: list[str]) -> bool:
    """Whether numbers or letters count the lines, with a few slips, or from the start again."""
    if all(map(str.isdecimal, labels)):
        numbers = list(map(int, labels))
    else:
        order = _ROMAN if labels[0] == "i" else tuple(string.ascii_lowercase)
        numbers = [order.index(one) + 1 if one in order else 0 for one in map(str.lower, labels)]
        if numbers[0] != 1:  # These may be initials.
            return False
    steps = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
    restarts = numbers[1:].count(1)
    return steps > restarts and steps + restarts >= 0.7 * (len(numbers) - 1)


def _unquoted(lines: Iterable[str]) -> Plain | None:
    found = _matches(lines, _QUOTED)
    items = [one for one in found if not isinstance(one, str)]
    texts = list(map(_inside, items))
    has_commas = all(item["gap"] or item["comma"] for item in items[:-1])
    # Quoted strings with no spaces may be the very thing whose shape is wanted.
    are_phrases = 2 * sum(" " in text for text in texts) > len(items)
    if not items or not all(texts) or not (has_commas or are_phrases):
        return None
    plain = [one if isinstance(one, str) else _inside(one) for one in found]
    return Plain(plain, "quotation marks", items[0]["mark"] or items[0]["curly"])


def _inside(item: re.Match[str]) -> str:
    return item["inner"] if item["curly"] else re.sub(r"""\\(["'\\])""", r"\1", item["rest"])


def strings_of_array(text: str, are_lines: bool = False) -> list[str] | None:
    """The strings of one flat array, in JSON or Python, where they are lines and not tokens.

    >>> strings_of_array('["a b", "a c"]'), strings_of_array('["a", "b", "a"]')
    (['a b', 'a c'], None)
    """
    array = _ARRAY.fullmatch(text) if len(text) < _LONGEST_ARRAY else None
    if not array or not (strings := _strings(array[1])):
        return None
    is_spaced = 2 * sum(" " in one for one in strings) > len(strings) > 1
    is_varied = len(set(strings)) >= 0.6 * len(strings)
    is_indented = array[1].count("\n") >= len(strings)
    # One sequence in which nothing comes twice would show nothing.
    are_distinct = len(set(strings)) == len(strings) > 3 and max(map(len, strings)) > 1
    return (
        strings if are_lines or is_indented or are_distinct or (is_varied and is_spaced) else None
    )


def _strings(array: str) -> list[str]:
    for parse in (json.loads, ast.literal_eval):
        with suppress(*_NO_ARRAY), warnings.catch_warnings(action="ignore"):
            # Encoding refuses half of a surrogate pair, and what is no string.
            return [str.encode(one).decode().replace("\n", " ") for one in parse(array)]
    return []
