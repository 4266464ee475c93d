"""Praat's TextGrids. The long and the short form hold the same values; all else is comment."""

import re

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.timed.tier import NUMBER, Mark, Tier, time_of

_CHRONOLOGICAL = "Praat chronological TextGrid text file"
_OPENING = re.compile(rf'(File type ?= ?)?"(ooTextFile[^"]*"[^"]*"TextGrid|{_CHRONOLOGICAL})')
_VALUE = re.compile(
    rf'"(?P<text>(?:[^"]|"")*+)"|!.*|\[[\d ]*\]|(?<![^\s=])(?P<number>{NUMBER})(?![^\s!])'
)
_TIMES = {"IntervalTier": 2, "TextTier": 1}


def recognises(document: Document) -> bool:
    return bool(_OPENING.match(" ".join(document.head(2))))


def tiers(document: Document) -> list[Tier]:
    """The tiers of intervals and of points, in the file's order."""
    values = _Values(document)
    is_chronological = values.text() == _CHRONOLOGICAL
    if not is_chronological:
        values.text()
    values.skip_span()
    found, widths = [], []
    for _ in range(0 if values.are_over else values.count()):
        if (width := _TIMES.get(values.text())) is None:
            raise values.damaged("a tier")
        found.append(Tier(values.text(), []))
        widths.append(width)
        values.skip_span()
        for _ in range(0 if is_chronological else values.count()):
            found[-1].marks.append(values.mark(width))
    while not values.are_over:
        if not is_chronological or not 0 <= (at := values.count() - 1) < len(found):
            raise values.damaged("the end")
        found[at].marks.append(values.mark(widths[at]))
    return found


class _Values:
    """The file's numbers and quoted texts, taken one by one."""

    def __init__(self, document: Document) -> None:
        self._document, self._text = document, "\n".join(document)
        self._rest = (match for match in _VALUE.finditer(self._text) if match.lastgroup)
        self._next = next(self._rest, None)
        self._place = 0

    @property
    def are_over(self) -> bool:
        return self._next is None

    def text(self) -> str:
        return self._take("text", "a text in quotation marks").replace('""', '"')

    def time(self) -> float:
        return time_of(self._take("number", "a time"))

    def count(self) -> int:
        if not (digits := self._take("number", "a count")).isdecimal() or len(digits) > 12:
            raise self.damaged("a count")
        return int(digits)

    def skip_span(self) -> None:
        self.time()
        self.time()

    def mark(self, width: int) -> Mark:
        times = [self.time() for _ in range(width)]
        return Mark(times[0], self.text())

    def damaged(self, wanted: str) -> MergeError:
        cause = f"this TextGrid is damaged or cut off: expected {wanted}."
        line = self._text.count("\n", 0, self._place) + 1
        return self._document.error(line, f"{cause} Mend it, or save it again from Praat.")

    def _take(self, kind: str, wanted: str) -> str:
        match, self._next = self._next, next(self._rest, None)
        self._place = match.start() if match else len(self._text)
        if match is None or match.lastgroup != kind:
            raise self.damaged(wanted)
        return match[kind]
