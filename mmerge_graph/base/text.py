"""Users' text, made fit to show."""

import math
import re
from collections.abc import Iterable
from itertools import groupby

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


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun.

    >>> counted(1, "state"), counted(1200, "state")
    ('1 state', '1,200 states')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def shortened_runs(tokens: Iterable[str]) -> list[str]:
    """The tokens, with each run of three or more as one item.

    >>> " ".join(shortened_runs(["SC", "SC", *["FE"] * 7, "EM"]))
    'SC SC FE ×7 EM'
    """
    runs = ((token, len(list(run))) for token, run in groupby(tokens))
    return [item for one, n in runs for item in ([f"{one} ×{n:,}"] if n > 2 else [one] * n)]


def decimals_for(low: float, high: float) -> int:
    """Two decimals, or as many more as show an interval's width to within about a third."""
    return min(max(2, math.ceil(-math.log10((high - low) / 3 or 1))), 8)


def interval_text(low: float, high: float) -> str:
    """An interval, with enough decimals for its ends to differ.

    >>> interval_text(0.25, 0.5), interval_text(0.9795, 0.9836), interval_text(0.958, 0.971)
    ('0.25–0.50', '0.980–0.984', '0.958–0.971')
    """
    decimals = decimals_for(low, high)
    return f"{low:.{decimals}f}–{high:.{decimals}f}"
