"""Raven's selection tables. Each column that annotates the selections is a tier."""

import re

from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.tables.delimited import Delimited, possible_tables
from mmerge_graph.corpus.readers.tables.table import Table, cell_at, key_of
from mmerge_graph.corpus.readers.timed.tier import NUMBER, Mark, Tier, time_of

_SELECTION, _BEGIN = "Selection", "Begin Time (s)"
# Raven's own columns: those with a unit, and those that say where a selection is.
_MEASURED = re.compile(
    r"Selection|View|Channel|(Begin|End) .*|.* Relative|Occupancy|PFC .*"
    r"|.*\((m?s|k?Hz\b.*|dB.*|U|bits?|samples|frames|%|.*Pa\b.*|.*/.*)\)",
    re.IGNORECASE,
)
_LIKELIEST = re.compile(r"annotation|label|species|commonname|(call|song|syllable|note)?type")


def table_in(document: Document) -> Delimited | None:
    if not any(_BEGIN.lower() in line.lower() for line in document.head(10)):
        return None
    return next(filter(recognises, possible_tables(document)), None)


def recognises(table: Table) -> bool:
    return None not in (table.find(_SELECTION), table.find(_BEGIN))


def tiers(table: Table) -> list[Tier]:
    """The likeliest tier first. A selection has a row for each view, and counts once."""
    selection, begin = (table.place_of(name, "column") for name in (_SELECTION, _BEGIN))
    rows: dict[tuple[str, float], list[str]] = {}
    for number, cells in table.rows(ragged=True):
        row = [cell_at(cells, at) for at in range(len(table.names))]
        if not re.fullmatch(NUMBER, row[begin]):
            raise table.error(number, f"{quoted(row[begin])} is no time in seconds. Mend it.")
        rows.setdefault((row[selection], time_of(row[begin])), row)
    found = []
    for at, name in enumerate(table.names):
        marks = [Mark(time, row[at]) for (_, time), row in rows.items()]
        labels = [mark.label for mark in marks if mark.label]
        are_numbers = all(re.fullmatch(NUMBER, one) for one in labels)
        are_fractions = are_numbers and not all(map(str.isdecimal, labels))
        is_measured = _MEASURED.fullmatch(name) or (are_fractions and not _is_likely(name))
        found.append(Tier(name, marks, bool(is_measured)))
    return sorted(found, key=lambda tier: (tier.is_measured, not _is_likely(tier.name)))


def _is_likely(name: str) -> bool:
    return bool(_LIKELIEST.fullmatch(key_of(name.partition("(")[0])))
