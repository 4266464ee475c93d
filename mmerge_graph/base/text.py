"""Users' text, made fit to show."""

import re

# Controls, lone surrogates, non-characters, the byte-order mark, and the marks that reorder a line.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


def printable(text: str, limit: int | None = None) -> str:
    r"""Spell out control characters, and cut the text to `limit` characters.

    >>> print(printable("a\tb"), printable("abcdef", 4))
    a\tb abc…
    """
    shown = _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)
    return shown if limit is None or len(shown) <= limit else shown[: limit - 1] + "…"


def json_escaped(line: str) -> str:
    """A line of JSON with the controls escaped that JSON leaves, and a terminal would obey."""
    if printable(line) == line:
        return line
    return "".join(sign if printable(sign) == sign else f"\\u{ord(sign):04x}" for sign in line)


def show_token(token: str, limit: int | None = 40) -> str:
    """A token as it is shown: printable, and visible even where it is blank."""
    return printable(token if token.strip() else token.replace(" ", "␣") or '""', limit)


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "state"), counted(1200, "state")
    ('1 state', '1,200 states')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
