"""Raven's selection tables. Each column that annotates the selections is a tier."""

import re

from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.tables.delimited import Delimited, possible_tables
from mmerge_graph.corpus.readers.tables.table import Table, key_of
from mmerge_graph.corpus.readers.timed.tier import NUMBER, Tier, time_of

_SELECTION, _BEGIN = "Selection", "Begin Time (s)"
# Raven's own columns: those with a unit, and those that say where a selection is.
_MEASURED = re.compile(r"Selection|View|Channel|(Begin|End) .*|.*\(.*\)", re.IGNORECASE)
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
    places = [at for at, name in enumerate(table.names) if not _MEASURED.fullmatch(name)]
    places.sort(key=lambda at: not _LIKELIEST.fullmatch(key_of(table.names[at])))
    rows: dict[tuple[str, float], list[str]] = {}
    for number, cells in table.rows(ragged=True):
        row = [cell.strip() for cell in cells] + [""] * (len(table.names) - len(cells))
        if not re.fullmatch(NUMBER, row[begin]):
            raise table.error(number, f"{quoted(row[begin])} is no time in seconds. Mend it.")
        rows.setdefault((row[selection], time_of(row[begin])), row)
    return [
        Tier(table.names[at], [(time, row[at]) for (_, time), row in rows.items()]) for at in places
    ]
