"""Writing words and fields whole: ``Mon|Sun``, and not ``(Mo|Su)n``."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import groupby, product

from mmerge_graph.language.expressions import CHOICE, Expression, one_of, sequence
from mmerge_graph.language.fields import FIELDS

# A longer list is no easier to read than its parts. An octet is the largest field to find.
_MOST_WORDS, _MOST_VALUES = 40, 256
# How much longer a list may be than several choices in a row.
_LEEWAY = 1.5
_SHORTEST_WORD, _FEW = 3, 6
_NESTED = re.compile(r"\([^)]*\(")


def written_whole(expression: Expression) -> Expression | None:
    """A choice as a field's own spelling, or as a plain list of words, if it is either."""
    texts = _texts(expression)
    if texts in _spellings():
        return Expression(_spellings()[texts], "counted", CHOICE)
    return (
        _listed(texts)
        if _are_words(texts) and _is_list(expression.parts or [expression], texts)
        else None
    )


def with_whole_words(factors: Sequence[Expression]) -> Iterator[Expression]:
    """A row of factors, in which a choice of letters has taken in the rest of its words."""
    for are_letters, group in groupby(factors, _is_letters):
        row = list(group)
        texts = _texts(joined := sequence(row)) if are_letters else frozenset()
        yield from [_listed(texts)] if _are_words(texts) and _is_list([joined], texts) else row


def as_list(expression: Expression, text: str) -> str:
    """A few strings as themselves, ``ab|ac|abac``, where their text would nest or branch anyway."""
    strings = sorted(_texts(expression), key=lambda one: (len(one), one))
    is_tangled = _NESTED.search(text) or (expression.binding == CHOICE and re.search("[(?[]", text))
    listed = "|".join(one_of(frozenset([one])).text for one in strings)
    is_short = 1 < len(strings) <= _FEW and all(strings) and len(listed) <= _LEEWAY * len(text)
    return listed if is_tangled and is_short else text


def reading_length(text: str) -> int:
    """An expression's length, where a field is taken in at a glance."""
    return len(re.sub("|".join(map(re.escape, _spellings().values())), "f", text))


@cache
def _spellings() -> dict[frozenset[str], str]:
    return {field.values: field.spelling for field in FIELDS if "|" in field.spelling}


def _listed(words: Collection[str]) -> Expression:
    """In the calendar's order where they are all its names, else in the alphabet's."""
    lists = (text.split("|") for values, text in _spellings().items() if values.issuperset(words))
    order = [word for word in next(lists, sorted(words)) if word in words]
    return Expression("|".join(order), "counted", CHOICE)


def _is_letters(factor: Expression) -> bool:
    """An optional ending and a range are no part of a word."""
    texts = _texts(factor)
    return bool(texts) and all(map(str.isalpha, texts)) and "-" not in factor.text


def _are_words(texts: frozenset[str]) -> bool:
    """Strings of ``abc`` or ``xyz`` are a toy's, whose point is their structure."""
    if not 1 < len(texts) <= _MOST_WORDS or not all(map(str.isalpha, texts)):
        return False
    letters = set(map(ord, "".join(texts).lower()))
    return max(map(len, texts)) >= _SHORTEST_WORD and max(letters) - min(letters) >= len(letters)


def _is_list(options: Sequence[Expression], words: Collection[str]) -> bool:
    """Whether no option multiplies choices, or else their list is not much longer."""
    text = "|".join(option.text for option in options)
    choices = (sum(len(_texts(part)) > 1 for part in one.factors()) for one in options)
    return "-" not in text and (max(choices) < 2 or len("|".join(words)) <= _LEEWAY * len(text))


def _texts(expression: Expression) -> frozenset[str]:
    """All that an expression matches; nothing where that is too much."""
    kind, parts = expression.kind, [*map(_texts, expression.parts)]
    least, most = expression.span or (1, 1)
    if not all(parts) or kind in ("*", "+") or most > _MOST_WORDS:
        return frozenset()
    if kind == "sequence":
        return _in_a_row(parts)
    if expression.span:
        parts = [_in_a_row(parts * times) for times in range(int(least), int(most) + 1)]
    found = expression.tokens.union(*parts, [""] * (kind == "?"))
    return found if all(parts) and len(found) <= _MOST_VALUES else frozenset()


def _in_a_row(parts: Sequence[frozenset[str]]) -> frozenset[str]:
    found = frozenset([""])
    for texts in parts:
        if len(found) * len(texts) > _MOST_VALUES:
            return frozenset()
        found = frozenset(map("".join, product(found, texts)))
    return found
