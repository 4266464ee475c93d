"""What stood round the tokens in the lines as they were typed, which an expression must match."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from mmerge_graph.corpus.reading import Layout, Reading, escaped

_LINE_END = "\0"


class Gaps:
    """Collects the text that splitting drops: white space, separators and their quotation marks."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._separator = reading.separator or ""
        self._found: set[str] = set()
        if self._separator:
            quote = '"' * reading.has_quoted_cells
            self._gap = re.compile(rf"(?:{re.escape(self._separator)}|[\s\0{quote}])+")
        else:
            self._gap = re.compile(r"[\s\0]{2,}|[^\S ]")

    def add(self, lines: Collection[str]) -> None:
        text = " . ".join(lines)
        if not self._separator and text.isprintable() and "  " not in f" {text} ":
            return
        text = _LINE_END.join(["", *lines, ""]).replace("\r\n\0", "\0").replace("\n\0", "\0")
        self._found.update(self._gap.findall(text.lower() if self._reading.lower else text))

    def reading(self) -> Reading:
        """The reading, with the layout that was found."""
        reading, separator = self._reading, self._separator
        before, after, between, spaces = {""}, {""}, set(), {" "}
        for gap in self._found:
            if _LINE_END in gap:
                after.add(gap.partition(_LINE_END)[0])
                before.add(gap.rpartition(_LINE_END)[2])
            elif separator and separator not in gap:
                spaces.update(filter(None, gap.split('"')))
            else:
                between.add(gap)
        if separator:
            # A quotation mark beside the separator may be a token's own.
            between |= {gap.replace('"', "") for gap in between}
        elif reading.tokens == "characters":
            between, spaces = {""}, spaces if reading.as_typed else spaces | between
        else:
            between |= {" ", ""} if reading.split_punctuation else {" "}
        layout = Layout(
            _pattern(before, separator),
            _pattern(between, separator) if between else reading.layout.between,
            _pattern(spaces, ""),
            _pattern(after, separator),
        )
        plain = replace(reading, spacing=None)
        return plain if layout == plain.layout else replace(reading, spacing=layout)


def as_typed(reading: Reading, lines: Iterable[str] = ()) -> Reading:
    """The reading for new examples: it keeps emoji whole, and knows how these lines were spaced.

    >>> as_typed(Reading(separator=","), ["a,b", "a, b,  c"]).layout.between
    ', *'
    """
    splits_finely = reading.tokens == "characters" or reading.split_punctuation
    gaps = Gaps(replace(reading, as_typed=splits_finely))
    gaps.add(list(lines))
    return gaps.reading()


def _pattern(gaps: set[str], separator: str) -> str:
    """A short expression that matches each of these gaps."""
    if len(gaps) == 1:
        return escaped(*gaps)
    if separator and any(separator in gap for gap in gaps):
        pieces = [gap.split(separator) for gap in gaps]
        first = _pattern({one[0] for one in pieces}, "")
        rest = escaped(separator) + _pattern({piece for one in pieces for piece in one[1:]}, "")
        times = _quantifier([len(one) - 1 for one in pieces])
        return first + (f"({rest})" if times and len(rest) > 1 else rest) + times
    signs = "".join(sorted(set("".join(gaps))))
    return (f"[{signs}]" if len(signs) > 1 else signs) + _quantifier(list(map(len, gaps)))


def _quantifier(lengths: list[int]) -> str:
    if max(lengths) > 1:
        return "+" if min(lengths) else "*"
    return "" if min(lengths) else "?"
