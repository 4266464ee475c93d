"""Bullets, numbers and quotation marks that came with pasted lines, and are no part of them."""

import ast
import json
import re
import string
import warnings
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice, pairwise
from operator import sub
from typing import NamedTuple

_LONGEST_ARRAY = 50_000_000
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_NO_LITERAL = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)
# Each of these may be data too, as an operator or a label.
_SIGNS = {*"-*+–—>→⇒✅✓✔", "--"}
_MARKED = re.compile(
    r"\s*(?P<mark>--|o(?=\t)|[-*+–—>→⇒✅✓✔•‣⁃·①-⑳■-◿★☐❖➔-➾\uf0a7-\uf0fc]"
    r"|[(\[]?(?P<number>\d{1,6}|([a-zA-Z]|[ivxIVX]{2,5})(?=[.)]\s))"
    r"((?<=\d)[a-z]\)|\.\)|[.)\]:、．）]| [-–](?= [^\W\d]{2})))"
    r"(?P<gap>\s+(\[[ xX]\] )?|(?=[^\W\d])|(?<=[、．）]))(?P<rest>\S.*)"
)
# The opening mark does not come again inside, but as an apostrophe. Any mark may close.
_QUOTED = re.compile(
    r"""\s*(?P<mark>["'“”‘„«`]|\*\*)(?P<rest>(\\.|(?!(?P=mark)(?!(?<=\w')\w))[^\\]){1,10000}?)"""
    r"""(["'“”‘’»`]|\*\*)(?P<gap> ?[,;]|)\.?"""
)
# A title, a line of dashes, an item that was left empty, or a bracket round the list.
_NO_ITEM = re.compile(r"#+ .*|[^\W\d].*:|[-=_]{3,}|[-*•]|\d+[.)]|([\w ]+= ?)?[\[(]|[\])];?")
_ARRAY = re.compile(
    r"""\s*+(?:[\w ]+= ?|\{\s*"(?!tokens")\w+": *)?(\[\s*["'“].*\])[\s;}]*"""
    r"""|(?=[^\n]*?", ?")("[^\n]*")\s*""",
    re.DOTALL,
)
_ESCAPE = re.compile(r"""\\(["'\\])""")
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
    layers: list[Plain] = []
    for peel in (_unmarked, _unmarked, _unquoted, _without_commas):
        if plain := peel(layers[-1].lines if layers else lines):
            layers.append(plain)
    what = " and ".join(dict.fromkeys(layer.what for layer in layers))
    return Plain(layers[-1].lines, what, layers[0].mark) if layers else None


def _matches(lines: Iterable[str], pattern: re.Pattern[str]) -> list[re.Match[str] | str]:
    """Each line's match, or the line itself, less headings. Empty unless nearly all match."""
    found: list[re.Match[str] | str] = []
    matches = headings = strays = 0
    for line in map(str.rstrip, lines):
        last = found[-1] if found else ""
        if match := pattern.fullmatch(line):
            if not matches and strays == 1 and match.groupdict().get("number") == "1":
                found, strays = [], 0  # What stands above the first number is a title.
            found.append(match)
            matches += 1
        elif _NO_ITEM.fullmatch(line.strip()):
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
    return found if matches >= max(2, headings) and strays <= may_stray * matches / 3 else []


def _are_worded(lines: Iterable[str]) -> bool:
    return all(len(re.findall(r"\b[^\W\d]{3,}\b", line)) > 1 for line in lines)


def _unmarked(lines: Iterable[str]) -> Plain | None:
    found = _matches(lines, _MARKED)
    items = [one for one in found if not isinstance(one, str)]
    marks, rests = [item["mark"] for item in items], [item["rest"] for item in items]
    numbers = [item["number"] for item in items if item["number"]]
    signs, is_worded = _SIGNS.intersection(marks), _are_worded(rests[:100])
    set_off = sum(bool(item["gap"]) or not item["mark"].isascii() for item in items)
    is_mixed = len(signs) + bool(numbers) > 1 or 0 < len(numbers) < len(items)
    # A plus beside a minus, or a star on only some of the lines, tells good examples from bad.
    are_verdicts = {"+", "-"} <= signs or ("*" in signs and len(items) < sum(map(bool, found)))
    if 2 * len(numbers) > len(items):
        # In "1. e4 e5 2. Nf3" the numbers go on within the line.
        recurs = sum(bool(re.search(r"(^|\s)\d+[.):]\s", rest)) for rest in rests)
        is_list = _count_up(numbers, is_worded) and not all(map(_REST_OF_DATE.fullmatch, rests))
        is_list = is_list and (2 * set_off > len(items) or is_worded)
    else:
        bullets = set(marks) - {"o"}
        recurs = sum(not bullets.isdisjoint(rest.split()) for rest in rests)
        is_text = str.isalpha if signs else str.isalnum  # A sign before numbers is arithmetic.
        is_list = 2 * set_off > len(items) and any(map(is_text, "".join(rests)))
        is_list = is_list and (is_worded or signs.isdisjoint(">→⇒"))
    if not is_list or are_verdicts or (is_mixed and not is_worded) or 4 * recurs > len(items):
        return None
    plain = [one if isinstance(one, str) else one["rest"] for one in found]
    return Plain(plain, "numbers" if numbers else "bullets", marks[0])


def _count_up(labels: list[str], may_repeat: bool) -> bool:
    """Whether numbers or letters count the lines, with a few slips, or from the start again.

    They `may_repeat`, as in Markdown's lists or in (1a) and (1b). Numbers may then skip one too.
    """
    if all(map(str.isdecimal, labels)):
        numbers = list(map(int, labels))
    else:
        order = _ROMAN if labels[0] in "iI" else tuple(string.ascii_lowercase)
        numbers = [order.index(one) + 1 if one in order else 0 for one in map(str.lower, labels)]
        if numbers[0] != 1:  # These may be initials.
            return False
    slips = {0, 1, 2} if labels[0].isdecimal() else {0, 1}
    if may_repeat and numbers[0] == 1 and set(map(sub, numbers[1:], numbers)) <= slips:
        return True
    steps = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
    restarts = numbers[1:].count(1)
    return steps > restarts and steps + restarts >= 0.7 * (len(numbers) - 1)


def _unquoted(lines: Iterable[str]) -> Plain | None:
    found = _matches(lines, _QUOTED)
    items = [one for one in found if not isinstance(one, str)]
    # Quoted strings with no spaces may be the very thing whose shape is wanted.
    are_phrases = 2 * sum(" " in item["rest"] for item in items) > len(items)
    if not items or not (are_phrases or all(item["gap"] for item in items[:-1])):
        return None
    plain = [one if isinstance(one, str) else _ESCAPE.sub(r"\1", one["rest"]) for one in found]
    return Plain(plain, "quotation marks", items[0]["mark"])


def _without_commas(lines: Iterable[str]) -> Plain | None:
    """Phrases that each end in their only comma. In verse, the last one ends in a full stop."""
    if not all(line.rstrip().endswith(",") for line in islice(filter(str.strip, lines), 2)):
        return None
    *others, last = [line.strip() for line in lines if line.strip()] or [""]
    is_list = all(re.fullmatch(r"[^,]*\w,", line) for line in others) and last[-1:] not in ".?!"
    if not is_list or len(others) < 2 or not _are_worded(others[:100]):
        return None
    return Plain([line.rstrip().removesuffix(",") for line in lines], "last commas", ",")


def strings_of_array(text: str, are_lines: bool = False) -> list[str] | None:
    """The strings of one flat array, in JSON or Python, where they are lines and not tokens.

    >>> strings_of_array('["a b", "a c"]'), strings_of_array('["a", "b", "a"]')
    (['a b', 'a c'], None)
    """
    array = _ARRAY.fullmatch(text) if len(text) < _LONGEST_ARRAY else None
    if not array:
        return None
    text = array[1] or f"[{array[2]}]"
    strings = literal(text) or literal(re.sub("[“”]", '"', text))
    if not isinstance(strings, list) or set(map(type, strings)) != {str}:
        return None
    strings = [one.replace("\n", " ") for one in strings]
    is_spaced = 2 * sum(" " in one for one in strings) > len(strings) > 1
    is_varied = len(set(strings)) >= 0.6 * len(strings)
    is_indented = text.count("\n") >= len(strings)
    # One sequence in which nothing comes twice would show nothing.
    are_distinct = len(set(strings)) == len(strings) > 3 and max(map(len, strings)) > 1
    are_lines = are_lines or is_indented or are_distinct or (is_varied and is_spaced)
    return strings if are_lines else None


def literal(text: str) -> object:
    """The value that JSON or Python spells so, or else None."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(*_NO_LITERAL), warnings.catch_warnings(action="ignore"):
            value = parse(text)
            json.dumps(value, ensure_ascii=False).encode()  # Half of a surrogate pair is no text.
            return value
    return None
