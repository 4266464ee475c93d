"""A column that says how often each row occurred."""

import re
from decimal import Decimal

from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import quoted
from mmerge_graph.corpus.readers.tables.table import Row, Table, key_of

# Three digits after a point or a comma may be thousands or decimals.
_PLAIN = re.compile(r"\+?\d{1,30}([.,](?!\d{3}$)\d{1,30})?([eE]\+?\d{1,2})?")
_GROUPED = re.compile(r"\d{1,3}([\s'’]\d{3}){1,9}|\d{1,3}([.,])\d{3}(\2\d{3}){1,9}")
_GROUPED_BY_COMMA = re.compile(r"\d{1,3},\d{3}")
_TOTAL = re.compile(r"(grand)?totals?|sum|summe|gesamt|all")


def counted_rows(table: Table, rows: list[Row], place: int | None) -> list[tuple[Row, int]]:
    """The rows that occurred, each with its count. A last row of totals is left out."""
    counts = [_count(table, number, row, place) for number, row in rows]
    is_sum = place is not None and len(rows) > 1 and 2 * counts[-1] == sum(counts)
    if is_sum and any(_TOTAL.fullmatch(key_of(cell)) for cell in rows[-1][1]):
        log.warning(f"{table.name}: left out the last row, which holds the total.")
        counts[-1] = 0
    return [(row, count) for row, count in zip(rows, counts, strict=True) if count]


def _count(table: Table, number: int, row: list[str], place: int | None) -> int:
    if place is None:
        return 1
    cell = row[place].strip() if place < len(row) else ""
    if not cell:
        raise table.empty_cell(number, place)
    # Where commas divide the cells, they are not the decimal sign.
    if _GROUPED.fullmatch(cell) or (table.delimiter == "," and _GROUPED_BY_COMMA.fullmatch(cell)):
        return int(re.sub(r"\D", "", cell))
    if _PLAIN.fullmatch(cell) and (count := Decimal(cell.replace(",", "."))) == int(count):
        return int(count)
    cure = "Write a whole number, 0 or more, in digits alone."
    raise table.error(number, f"{quoted(cell)} is no count. {cure}")
