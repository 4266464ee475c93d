"""Praat's TextGrids. The long and the short form hold the same values; all else is comment."""

import re
from collections import deque
from collections.abc import Callable

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.timed.tier import NUMBER, Mark, Tier, time_of

_CHRONOLOGICAL = "Praat chronological TextGrid text file"
_OPENING = re.compile(rf'(File type ?= ?)?"(ooTextFile[^"]*"[^"]*"TextGrid|{_CHRONOLOGICAL})')
_VALUE = re.compile(
    rf'"(?P<text>(?:[^"]|"")*+)"|!.*|\[[\d ]*\]|(?<![^\s=])(?P<number>{NUMBER})(?![^\s!])'
)
_COUNT = re.compile(r"\d{1,12}")
_TEXT = "a text in quotation marks"
_TIMES = {"IntervalTier": 2, "TextTier": 1}


def recognises(document: Document) -> bool:
    return bool(_OPENING.match(" ".join(document.head(2))))


def tiers(document: Document) -> list[Tier]:
    """The tiers of intervals and of points, in the file's order."""
    content = "\n".join(document)
    values = deque(match for match in _VALUE.finditer(content) if match.lastgroup)

    def take(wanted: str, fits: Callable[[str], object] = lambda value: True) -> str:
        """The next value. A time or a count is a number, and all else is in quotation marks."""
        match = values.popleft() if values else None
        value = match and match["number" if wanted in ("a time", "a count") else "text"]
        if value is None or not fits(value):
            line = content.count("\n", 0, match.start() if match else None) + 1
            cause = f"this TextGrid is damaged or cut off: expected {wanted}."
            raise document.error(line, f"{cause} Mend it, or save it again from Praat.")
        return value.replace('""', '"')

    def count(allowed: range = range(10**12)) -> int:
        return int(take("a count", lambda one: _COUNT.fullmatch(one) and int(one) in allowed))

    def times(width: int) -> list[float]:
        return [time_of(take("a time")) for _ in range(width)]

    is_chronological = take(_TEXT) == _CHRONOLOGICAL
    if not is_chronological:
        take(_TEXT)
    times(2)
    found, widths = [], []
    for _ in range(count() if values else 0):
        widths.append(_TIMES[take("a tier", _TIMES.get)])
        found.append(Tier(take(_TEXT), []))
        times(2)
        for _ in range(0 if is_chronological else count()):
            found[-1].marks.append(Mark(times(widths[-1])[0], take(_TEXT)))
    while values:
        if not is_chronological:
            take("the end", lambda value: False)
        at = count(range(1, len(found) + 1)) - 1
        found[at].marks.append(Mark(times(widths[at])[0], take(_TEXT)))
    return found
