"""Real columns to learn patterns from, chosen by rule from whatever CSV files a folder holds."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path

_LEAST_VALUES, _LEAST_DISTINCT, _LONGEST = 100, 20, 60
# A column has a format if so few outlines cover so many of its values.
_OUTLINES, _COVERED = 4, 0.98
_PER_TABLE = 4


@cache
def outline(value: str) -> str:
    """A value's runs of digits, letters of each case, and signs: ``Aa-9`` for ``Ab-12``."""
    kinds = {"Nd": "9", "Lu": "A", "Ll": "a", "Lo": "a", "Mn": "a"}
    runs = groupby(kinds.get(unicodedata.category(token), token) for token in value)
    # Hexadecimal digits have no order of kinds.
    if re.search(r"\b(?=[a-f]*\d)(?=\d*[a-f])[0-9a-f]{8}", value):
        return re.sub(r"[0-9a-f]+", "x", value)
    return "".join(kind for kind, _ in runs)


def columns(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Each table's first few columns that have a format, no two with the same main outline."""
    for file in sorted(folder.glob("*.csv")):
        with file.open(encoding="utf-8-sig", newline="") as lines:
            rows = list(csv.DictReader(lines))
        taken: set[str] = set()
        for name in rows[0]:
            values = [row[name] for row in rows if row[name] and row[name].strip()]
            if len(values) < _LEAST_VALUES or len(set(values)) < _LEAST_DISTINCT:
                continue
            common = Counter(map(outline, values)).most_common(_OUTLINES)
            is_regular = sum(count for _, count in common) >= _COVERED * len(values)
            is_new = common[0][0] not in taken and len(taken) < _PER_TABLE
            if is_regular and is_new and max(map(len, values)) <= _LONGEST:
                taken.add(common[0][0])
                yield f"{file.stem}: {name}", values


def shape_of(values: list[str]):
    """A test for having an outline that the column has, and a length within the column's."""
    outlines, lengths = set(map(outline, values)), sorted(map(len, values))
    return lambda text: outline(text) in outlines and lengths[0] <= len(text) <= lengths[-1]
