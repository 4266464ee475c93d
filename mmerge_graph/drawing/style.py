"""Colours and type. Blue and orange differ for every kind of colour vision, and in grey."""

import colorsys
import math
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from mmerge_graph.base.text import counted, show_token
from mmerge_graph.corpus.reading import characters

FONT = "Arial,Liberation Sans,Helvetica,sans-serif"

WHITE = "#ffffff"
INK = "#16222e"
MUTED = "#55626f"
FAINT = "#a3aeb9"
RULE = "#d9dfe5"
BLUE = "#0b5c9c"
PALE_BLUE = "#f4f9fd"
MID_BLUE = "#a9d0ef"
NEUTRAL = "#f1f3f5"
CLASS_BLUE = "#d3e7f8"
ORANGE = "#c24e00"
PALE_ORANGE = "#ffd9a8"
QUIET_EDGE = "#8e9ba8"
BUSY_EDGE = "#22384d"

# What a TikZ picture calls them.
NAMES = {INK: "ink", MUTED: "muted", FAINT: "faint", RULE: "rule", NEUTRAL: "neutral"}
NAMES |= {BLUE: "blue", PALE_BLUE: "paleblue", MID_BLUE: "midblue", CLASS_BLUE: "class"}
NAMES |= {ORANGE: "orange", PALE_ORANGE: "paleorange", QUIET_EDGE: "quiet", BUSY_EDGE: "busy"}
# From little traffic to much.
STATE_SHADES, EDGE_SHADES = (PALE_BLUE, MID_BLUE), (QUIET_EDGE, BUSY_EDGE)

_LONGEST_TOKEN = 22
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def blend(low: str, high: str, share: float) -> str:
    """The colour that lies this share of the way from one to another."""
    channels = zip(bytes.fromhex(low[1:]), bytes.fromhex(high[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * round(share, 2)) for a, b in channels).hex()


@cache
def shade_of(colour: str) -> tuple[str, str, int] | None:
    """The two colours that a shade of traffic lies between, and how many per cent of the way."""
    shades = ((*ends, n) for ends in (STATE_SHADES, EDGE_SHADES) for n in range(101))
    return next(((a, b, n) for a, b, n in shades if blend(a, b, n / 100) == colour), None)


def family_colour(number: int) -> str:
    """One of many pale colours, each far from the last few, and none of them orange."""
    hue = 0.15 + 0.8 * ((0.53 + number * 0.382) % 1)
    channels = colorsys.hls_to_rgb(hue, (0.82, 0.76, 0.89)[number // 5 % 3], 0.65)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


def short_token(token: str) -> str:
    """A token as a picture shows it."""
    shown = show_token(token, _LONGEST_TOKEN)
    return visible(shown) if all(map(_is_blank, shown)) else shown


def literal(text: str) -> str:
    r"""Characters in a row, each of which must be seen.

    >>> print(literal("No. "), literal("1\u00a0€"))
    No.␣ 1\xa0€
    """
    return visible(short_token(text.replace(" ", "␣")))


def visible(text: str) -> str:
    """Text with the blanks spelled out, apart from plain spaces."""
    # An emoji is one character, whatever joiners it holds.
    return "".join(ascii(c)[1:-1] if len(c) == 1 and _is_blank(c) else c for c in characters(text))


def _is_blank(character: str) -> bool:
    return unicodedata.category(character) in ("Zs", "Cf")


def either(choices: Iterable[str]) -> str:
    """Alternatives in words.

    >>> either("abc"), either("a")
    ('a, b or c', 'a')
    """
    *most, last = choices
    return f"{', '.join(most)} or {last}" if most else last


def show_count(count: float, noun: str) -> str:
    """A count with its noun. A re-estimated model's counts are fractions.

    >>> show_count(1, "visit"), show_count(1234.56, "visit"), show_count(0.04321, "time")
    ('1 visit', '1,235 visits', '0.043 times')
    """
    if count >= 10 or count == round(count):
        return counted(round(count), noun)
    return f"{count:.2g} {noun}s"


def show_probability(probability: float, decimals: int = 2) -> str:
    """Two decimals, as in the paper, but never a false 0 or 1.

    >>> [show_probability(p) for p in (0.5, 1 / 3, 0.001, 0.999, 1.0)]
    ['0.50', '0.33', '<0.01', '>0.99', '1']
    """
    if probability == 1:
        return "1"
    text, unit = f"{probability:.{decimals}f}", 10**-decimals
    return {0.0: f"<{unit:.{decimals}f}", 1.0: f">{1 - unit:.{decimals}f}"}.get(float(text), text)


def scientific(log_probability: float) -> str:
    """A probability from its natural logarithm, however small.

    >>> scientific(math.log(1 / 27)), scientific(-1e4), scientific(math.log(0.25))
    ('3.7·10⁻²', '1.1·10⁻⁴³⁴³', '0.25')
    """
    if log_probability > math.log(0.0995):
        return f"{math.exp(log_probability):.2g}"
    exponent, rest = divmod(log_probability / math.log(10), 1)
    digits, carry = f"{10**rest:.1e}".split("e")
    return f"{digits}·10{str(int(exponent) + int(carry)).translate(_SUPERSCRIPTS)}"


def text_width(text: str, size: float) -> float:
    """A generous guess, in points. Measuring would make layouts depend on the machine's fonts."""
    return size * sum(map(_ems, text))


@lru_cache(maxsize=4096)
def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW@%…—":
        return 1.0
    if character in " .,:;!|'ijlftrI()[]/\\-":
        return 0.35
    return 0.75 if character.isupper() or character > "\u052f" else 0.6
