"""Named classes of characters: digits, and the letters of each script."""

import functools
import string
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple


class Class(NamedTuple):
    """Characters of one kind, under a short name."""

    name: str
    members: frozenset[str]


# Where a script's block of Unicode is not its everyday alphabet: that alphabet, then wider ones.
# Each is the first and last characters of its ranges, less whatever is of another kind.
_ALPHABETS = {
    "DIGIT Nd": ["09"],
    "LATIN Ll": ["af", "az", "azßÿ", "azßſșț", "azßɏḁỿ"],
    "LATIN Lu": ["AF", "AZ", "AZÀÞ", "AZÀŽȘȚ", "AZÀɎḀỾ"],
    "GREEK Ll": ["αω", "ΐώ"],
    "GREEK Lu": ["ΑΩ", "ΆΫ"],
    "CYRILLIC Ll": ["ая", "аџґґ", "аӿ"],
    "CYRILLIC Lu": ["АЯ", "ЀЯҐҐ", "ЀӾ"],
    "HEBREW Lo": ["\u05d0\u05ea", "\u0591\u05f2"],
    "ARABIC Lo": ["\u0621\u063a\u0641\u064a", "\u0621\u06d3"],
    "HIRAGANA Lo": ["ぁん", "ぁゖ"],
    "KATAKANA Lo": ["ァヶーー", "ァヿ"],
    "HANGUL Lo": ["가힣"],
    "CJK Lo": ["\u4e00\u9fa5", "\u4e00\u9fff"],
}
_BLOCK = 128
_SIGNS = Class("punctuation", frozenset(string.punctuation))


@functools.lru_cache(maxsize=1 << 16)
def kind_of(token: str) -> str | None:
    """The script and case of a letter or digit; None for a sign, or a longer token.

    >>> kind_of("é"), kind_of("Ж"), kind_of("7"), kind_of("-")
    ('LATIN Ll', 'CYRILLIC Lu', 'DIGIT Nd', None)
    """
    if len(token) != 1:
        return None
    category = unicodedata.category(token)
    if category[0] not in "LM" and category != "Nd":
        return None
    script = unicodedata.name(token, "UNNAMED").replace("-", " ").split()[0]
    return f"{script} {category if category in ('Ll', 'Lu', 'Nd') else 'Lo'}"


def is_digit(token: str) -> bool:
    """Whether a token is one digit, of any script."""
    return len(token) == 1 and token.isdecimal()


def are_quantities(values: Iterable[str]) -> bool:
    """Whether some values are whole numbers that are not padded with zeros."""
    return all(value.isdecimal() and (value[0] != "0" or value == "0") for value in values)


def classes_of(token: str) -> tuple[Class, ...]:
    """The classes of a token's kind, from the narrowest. Not each of them need hold the token."""
    kind = kind_of(token)
    if kind is None:
        return (_SIGNS,) if token in _SIGNS.members else ()
    return _classes(kind, 0 if kind in _ALPHABETS else ord(token) // _BLOCK * _BLOCK)


@functools.cache
def _classes(kind: str, block: int) -> tuple[Class, ...]:
    classes: list[Class] = []
    for ends in _ALPHABETS.get(kind, [chr(block) + chr(block + _BLOCK - 1)]):
        ranges = zip(map(ord, ends[::2]), map(ord, ends[1::2]), strict=True)
        spanned = (chr(code) for first, last in ranges for code in range(first, last + 1))
        members = [token for token in spanned if kind_of(token) == kind]
        script, category = kind.split()
        if category == "Nd" or (category != "Lo" and len(ends) == 2 and kind in _ALPHABETS):
            name = f"{members[0]}-{members[-1]}"
        else:
            name = "Han" if script == "CJK" else script.title()
            name += {"Ll": " lower case", "Lu": " upper case"}.get(category, "")
        if len(members) > 2:
            classes.append(Class(name, frozenset(members)))
    return tuple(classes)


@functools.lru_cache(maxsize=1024)
def classes_within(tokens: frozenset[str]) -> list[tuple[frozenset[str], tuple[Class, ...]]]:
    """Some tokens by kind, each kind with its classes. ``a-f`` is one only beside digits."""
    kinds: dict[tuple[str | None, tuple[Class, ...]], list[str]] = {}
    for token in sorted(tokens):
        kinds.setdefault((kind_of(token), classes_of(token)[:1]), []).append(token)
    has_digits = not tokens.isdisjoint(string.digits)
    found = []
    for (kind, _), own in sorted(kinds.items(), key=lambda item: item[0][0] is None):
        classes = classes_of(own[0])
        if kind in ("LATIN Ll", "LATIN Lu") and not (has_digits and own[-1] in string.hexdigits):
            classes = classes[1:]
        found.append((frozenset(own), classes))
    return found


def whole_classes(tokens: frozenset[str]) -> tuple[list[Class], frozenset[str]]:
    """The widest classes that some tokens hold whole, and the tokens that are left over."""
    found = []
    for own, classes in classes_within(tokens):
        found += [one for one in classes if one.members <= own][-1:]
    return found, tokens.difference(*(one.members for one in found))


def class_name(tokens: Iterable[str]) -> str | None:
    """A short name for some tokens, if they are whole classes and at most a few characters more.

    >>> class_name("0123456789"), class_name("0123456789abcdef"), class_name("0123456789X")
    ('0-9', '0-9a-f', '0-9 X')
    >>> class_name("ACGT") is None
    True
    """
    members = frozenset(tokens)
    return _name(members) if all(len(token) == 1 for token in members) else None


@functools.lru_cache(maxsize=256)
def _name(tokens: frozenset[str]) -> str | None:
    classes, others = whole_classes(tokens)
    names = [one.name for one in classes]
    if not classes or len(others) > 8:
        return None
    name = ("" if all(len(name) == 3 for name in names) else ", ").join(names)
    shown = "".join(sorted(others)).replace(" ", "␣")
    return f"{name} {shown}" if others else name
