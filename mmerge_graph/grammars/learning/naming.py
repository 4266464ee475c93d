"""Names for categories, from their own content.

A word class is named after its commonest word, as ``Cat → cat | dog`` is, and a phrase after a
typical example of it, as ``TheCat → The Cat`` is.
"""

import itertools
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

# Categories are numbers, and tokens are strings.
Numbered = tuple[int | str, ...]
Sides = Mapping[int, Mapping[Numbered, float]]

_LONGEST, _MOST_WORDS, _TRIES = 17, 3, 4
_CLOSING = (")", "]", "}")
# A word of one letter makes a poor name, and so does one word for a phrase. Either must be this
# much commoner than the others.
_HANDICAP = 3
_SIGNS = {
    **{"(": "Parens", "[": "Brackets", "{": "Braces", "<": "Less", ">": "Greater"},
    **dict.fromkeys(_CLOSING, "Close"),
    **{".": "Dot", "-": "Dash", "*": "Star"},
    **{"/": "Slash", "\\": "Backslash", "'": "Quote", '"': "Quote", "_": "Underscore"},
    **{"|": "Bar", "^": "Caret", "@": "At", "#": "Hash"},
}


class _Example(NamedTuple):
    """Typical tokens for a rule. The best example sorts first."""

    rarity: float
    size: int
    tokens: tuple[str, ...]


def start_name(taken: Container[str]) -> str:
    names = itertools.chain(["S", "Start"], (f"S{number}" for number in itertools.count()))
    return next(name for name in names if name not in taken)


def name_categories(
    sides: Sides, given: Mapping[int, str], tokens: Iterable[str]
) -> dict[int, str]:
    """A name for each category, which is no token. Category 0 is the start.

    >>> sides = {0: {(1, 1): 2}, 1: {(2, 3): 4}, 2: {("a",): 1, ("an",): 3}, 3: {("ox",): 4}}
    >>> name_categories(sides, {3: "N"}, ["a", "an", "ox"])
    {0: 'S', 3: 'N', 2: 'An', 1: 'AnOx'}
    """
    taken = {*tokens, *given.values()}
    names = {0: start_name(taken)} | dict(given)
    taken.add(names[0])
    typical = _typical_examples(sides)
    # The simplest categories get the simplest names.
    wanted = [category for category in sides if category not in names]
    wanted.sort(key=lambda each: (not _is_word_class(sides[each]), len(typical[each])))
    for category in wanted:
        examples = sorted(
            (_example(right, count, typical), category in right)
            for right, count in sides[category].items()
        )
        wishes = [name for one, recurs in examples[:_TRIES] for name in _names(one.tokens, recurs)]
        names[category] = next(name for name in _with_spares(wishes) if name not in taken)
        taken.add(names[category])
    return names


def _is_word_class(rights: Iterable[Numbered]) -> bool:
    return all(len(right) == 1 and isinstance(right[0], str) for right in rights)


def _with_spares(wishes: list[str]) -> Iterator[str]:
    yield from wishes
    yield f"{wishes[0]}Etc"
    yield from (f"{wishes[0]}{number}" for number in itertools.count(2))


def _typical_examples(sides: Sides) -> dict[int, tuple[str, ...]]:
    """Tokens for each category: by its commonest rule that has an end."""
    typical: dict[int, tuple[str, ...]] = {}
    while ready := {
        category: min(examples).tokens
        for category in sides
        if category not in typical
        and (
            examples := [
                _example(right, count, typical)
                for right, count in sides[category].items()
                if all(isinstance(item, str) or item in typical for item in right)
            ]
        )
    }:
        typical |= ready
    return typical


def _example(right: Numbered, count: float, typical: Mapping[int, tuple[str, ...]]) -> _Example:
    parts = ((item,) if isinstance(item, str) else typical.get(item, ()) for item in right)
    tokens = tuple(itertools.chain.from_iterable(parts))
    letters = sum(isinstance(item, str) and len(item) == 1 and item.isalpha() for item in right)
    handicaps = min(letters, _MOST_WORDS) + (len(tokens) < 2)
    return _Example(_HANDICAP**handicaps / count, len(tokens), tokens)


def _names(tokens: Sequence[str], recurs: bool = False) -> list[str]:
    """Some tokens as one word: all of a few short ones, or else the outer ones or the first ones.

    >>> [_names(text.split()) for text in ("saw the cat", "( x + y )", "don't sign-in")]
    [['SawTheCat'], ['ParensY', 'ParensXPlus'], ['DontSignIn']]
    >>> _names(["1", ",", "2"], recurs=True)
    ['DigitList']
    """
    words = [_word(token) for at, token in enumerate(tokens) if not (at and token in _CLOSING)]
    if recurs and len(words) > 1 and words[0] == words[-1]:
        words = [words[0], "List"]
    choices = [words]
    if len(words) > _MOST_WORDS or (len(words) > 2 and len("".join(words)) > _LONGEST):
        choices = [[words[0], words[-1]], words[:_MOST_WORDS]]
    return [_joined(choice) for choice in choices]


def _joined(words: list[str]) -> str:
    if len("".join(words)) > _LONGEST:
        words = [word[: _LONGEST // len(words)] for word in words]
    return "".join(words) or "Empty"


def _word(token: str) -> str:
    if token[:1].isdigit():
        return "Digit" if len(token) == 1 else "Number"
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " * (c not in "'’") for c in token)
    if parts := "".join(kept).split():
        return "".join(part.capitalize() for part in parts)
    sign = token[:1] or " "
    return _SIGNS.get(sign) or unicodedata.name(sign, "sign").split()[0].title().replace("-", "")
