"""Rows of a start, an end and a label, as Audacity, TIMIT and HTK have them."""

import re
from itertools import pairwise

from mmerge_graph.corpus.lines import Document
from mmerge_graph.corpus.readers.timed.tier import NUMBER, Mark, Tier, time_of
from mmerge_graph.corpus.reading import unquoted

_ROW = re.compile(rf"({NUMBER})\s+({NUMBER})(?:\s+(.*))?")
_AS_CSV = re.compile(r'^"?(\d++\.\d++)"?([,;])"?(\d++\.\d++)"?\2')
# A moment has one time only.
_POINT = re.compile(r"^(\d++\.\d++)\t(?=[^\W\d][^\t]*$)")
# HTK puts a score, and perhaps more, after a label.
_SCORED = re.compile(rf"(\S+) +({NUMBER})( .*)?")
# Classifiers put their confidence in a further cell.
_SCORE_CELLS = re.compile(rf"(?<=\S)(\t{NUMBER})+$")
# Audacity gives a label's frequencies on a line of their own.
_FREQUENCIES = "\\"
_ROWS_SAMPLED = 50


def recognises(document: Document) -> bool:
    """Whether the first rows are spans of time with labels, and not sequences of numbers."""
    lines = _first_lines(document)
    rows = [row for line in lines if (row := _row(line))]
    spans = [(time_of(row[1]), time_of(row[2])) for row in rows]
    if len(rows) <= 0.8 * len(lines) or not _row(lines[0]):
        return False  # Under a header, they are a table.
    if sum(start > end for start, end in spans) > len(spans) / 10:
        return False
    labels = [row[3] for row in rows if row[3]]
    has_decimals = any(re.search("[.,]", row[1] + row[2]) for row in rows)
    if has_decimals and all("\t" in row[0] for row in rows):
        is_audacity = all(re.fullmatch(r"-?\d+[.,]\d{6}", row[1]) for row in rows)
        are_numbers = all(re.fullmatch(r"[-\d.,e\s]+[.,\s][-\d.,e]+", label) for label in labels)
        if not labels:
            return is_audacity
        has_one_label = all(line.count("\t") <= 2 for line in lines)
        return not are_numbers or (is_audacity and has_one_label and _are_in_turn(spans))
    if not any(re.search(r"[^\W\d]", label) for label in labels):
        return False
    if len(rows) == 1:
        return spans[0][0] == 0 and spans[0][1] >= 1000
    # Whole numbers are samples or frames, of which a label takes many.
    is_long = has_decimals or sum(end - start for start, end in spans) >= 10 * len(spans)
    joins = [(end, start) for (_, end), (start, _) in pairwise(spans)]
    are_cells = len(rows) > 2 and all(line.count("\t") == 2 for line in lines)
    if (has_decimals or are_cells) and _are_in_turn(spans):
        return True
    return is_long and sum(end == start for end, start in joins) >= len(joins) / 2


def could_be(document: Document) -> bool:
    """Whether every row is a span, which is enough in a folder of annotations."""
    rows = list(map(_row, _first_lines(document)))
    return all(row and time_of(row[1]) <= time_of(row[2]) for row in rows)


def _first_lines(document: Document) -> list[str]:
    return [line[:300] for line in document.head(_ROWS_SAMPLED) if line[0] != _FREQUENCIES]


def _are_in_turn(spans: list[tuple[float, float]]) -> bool:
    return all(end <= start for (_, end), (start, _) in pairwise(spans))


def _row(line: str) -> re.Match[str] | None:
    return _ROW.fullmatch(_POINT.sub(r"\1 \1 ", _AS_CSV.sub(r"\1 \3 ", line)))


def tiers(document: Document) -> list[Tier]:
    marks = []
    for number, line in document.filled():
        if line.startswith(_FREQUENCIES):
            continue
        if (row := _row(line)) is None:
            raise document.misfit(number, "expected a start, an end and a label. Mend the row")
        label = unquoted(_SCORE_CELLS.sub("", row[3] or ""))
        scored = None if "\t" in line else _SCORED.fullmatch(label)
        # A label such as "motif 2" has a number of its own. HTK counts in units of 100 ns.
        is_htk = document.ending in (".lab", ".rec") or re.fullmatch(r"\d+0000", row[2])
        if scored and (is_htk or not scored[2].isdecimal()):
            label = scored[1]
        marks.append(Mark(time_of(row[1]), label))
    if len(marks) == 1 and re.match(r"0 \d+ .", document.head(1)[0]):
        # TIMIT gives a sentence one span.
        marks = [Mark(0, word) for word in marks[0].label.split()]
    return [Tier("", marks)]
