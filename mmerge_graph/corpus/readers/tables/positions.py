"""Tables whose columns are chosen by their numbers, as they must be where there is no header."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain, islice, pairwise, takewhile, zip_longest
from math import inf

from mmerge_graph.base.errors import option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import COMMENT, Document, quoted, share
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.readers.tables.delimited import DELIMITERS, Delimited, widest_table
from mmerge_graph.corpus.readers.tables.table import POSITION, cell_at, key_of
from mmerge_graph.corpus.reading import COLUMNS, Reading

_POSITIONS = re.compile(rf"{POSITION}([+:,]{POSITION})*")
_HEADING = re.compile(r"id|case(id)?|name|activity|event|text|path|sequence|count|frequency")
_ROWS_SAMPLED = 50
_TITLE_LINES = 5
_has_digit = re.compile(r"\d").search


def headerless(document: Document, separator: str | None = None) -> Delimited:
    """Every line as a row, divided at the sign that most of them have, or else at spaces."""
    lines = document.head(_ROWS_SAMPLED)
    having = {sign: sum(sign in line for line in lines) for sign in "\t" + DELIMITERS}
    sign = max(having, key=having.__getitem__)
    delimiter = separator or (sign if 2 * having[sign] >= len(lines) else " ")
    # Excel may name the delimiter on a line of its own.
    return Delimited(document, 1, int(lines[:1] == [f"sep={delimiter}"]), [], delimiter)


def below_titles(table: Delimited, is_trial: bool = False) -> Delimited:
    """A headerless table less its titles: lone cells at the top, wordier than any in the rows.

    Lines like comments are left for `comment` to skip, except in a trial, which makes no remark.
    """
    rows = first_rows(table)
    top = list(takewhile(lambda row: len(row) == 1, rows[:_TITLE_LINES]))
    most = max((len(cell.split()) for row in rows[len(top) :] for cell in row), default=inf)
    count = max((at for at, row in enumerate(top, 1) if len(row[0].split()) > most), default=0)
    if not count or (not is_trial and any(COMMENT.match(row[0]) for row in top)):
        return table
    numbers = (number for number, _ in table.document.filled() if number > table.last_line)
    last = next(islice(numbers, count - 1, None))
    if not is_trial:
        title = f"{counted(count, 'line')} of title, from {quoted(top[0][0])}"
        table.remark(f"left out {title}.")
    return replace(table, line=last + 1, last_line=last)


def first_rows(table: Delimited) -> list[list[str]]:
    """The cells of the first lines, less blank ones. The file need not keep to CSV's rules."""
    reading = Reading(separator=None if table.delimiter == " " else table.delimiter)
    lines = (line for number, line in table.document.filled() if number > table.last_line)
    return [reading.split(line) for line in islice(lines, _ROWS_SAMPLED) if len(line) < 10_000]


def are_asked_for(document: Document, request: Request) -> bool:
    """Whether each chosen column is a number. A model's choice is not for its own plain lines."""
    names = [name for choice in COLUMNS if (name := request.reading.named(choice))]
    if not names or not all(map(_POSITIONS.fullmatch, names)):
        return False
    return not any(map(request.knows_line, document.head(20)))


def numbered_table(
    document: Document, separator: str | None = None, ragged: bool = False
) -> Delimited:
    """The file's table, in which a number is a column's place unless it is a column's name."""
    table = widest_table(document)
    if table and _is_header(table):
        table.say_is_header()
        return replace(table, by_position=True)
    table = headerless(document, separator)
    table = below_titles(table) if ragged else table
    widths = (len(row) for _, row in islice(table.rows(ragged=True), None if ragged else 1))
    names = [f"column {number + 1}" for number in range(max(widths, default=0))]
    if not ragged:
        table.remark("found no header, so the first row is data too.")
    return replace(table, names=names, by_position=True, has_header=False)


def count_up(names: list[str]) -> bool:
    """Whether the names that are numbers follow one another, as those of columns do."""
    numbers = [int(name) for name in names if name.isdecimal() and len(name) < 20]
    return len(numbers) > 1 and all(one + 1 == other for one, other in pairwise(numbers))


def _is_header(table: Delimited) -> bool:
    """Whether the first row numbers the columns, or is unlike the rows below it."""
    names = table.names
    if not names[0] or count_up(names):
        return True
    rows = [row for _, row in islice(replace(table, names=[]).rows(True), _ROWS_SAMPLED)]
    if not {cell.strip() for cell in chain.from_iterable(rows)}.isdisjoint(set(names) - {""}):
        return False
    for place, name in enumerate(names):
        below = {bool(_has_digit(cell)) for row in rows if (cell := cell_at(row, place))}
        if below == {not _has_digit(name)} and min(map(len, rows)) > place:
            return True
    return any(_HEADING.fullmatch(key_of(name)) for name in names)


def remark_on_margins(table: Delimited, request: Request) -> None:
    """Point out names or counts at the ends of rows, which are about to be taken as tokens."""
    if request.vocabulary is not None or request.reading.tokens == "characters":
        return
    rows = first_rows(table)
    if len(rows) < 2 or min(map(len, rows)) < 2:
        return
    firsts = [row[0] for row in rows]
    rest = [word for row in rows for cell in row[1:] for word in cell.split()]
    is_spaced, found = table.delimiter == " ", {}
    # Sentences may end in a number, but counted ones differ in more than that.
    is_tally = len({tuple(row[:-1]) for row in rows}) == len(rows) > 3
    if _end_in_counts(rows) and (is_tally or not is_spaced):
        found["count_column"] = "-1"
    if len(set(firsts)) > 2 and len(set(rest)) < len(rest) and set(firsts).isdisjoint(rest):
        are_numbered = all(map(_has_digit, firsts)) and share(_has_digit, rest) < 0.5
        if len(set(firsts)) < len(rows):
            # One visitor may have several rows.
            are_names = are_numbered and not is_spaced and not _are_counts(firsts, rest)
        else:
            are_words = not is_spaced and len(rows) > 3 and " " not in "".join(firsts)
            are_names = are_numbered or are_words
        if are_names:
            found["case_column"] = "1"
    if "count_column" not in found and _are_counts(firsts, rest):
        numbers = list(map(float, firsts))
        is_serial = "case_column" in found and sorted(numbers) == numbers
        found = found if is_serial else {"count_column": "1"}
    if any(getattr(request.reading, choice) for choice in found) or not found:
        return
    how = option("format", "wide")
    if set(map(len, rows)) == {len(found) + 1} and not is_spaced:
        how = option("column", "2" if "1" in found.values() else "1")
    what = " and ".join("names" if choice == "case_column" else "counts" for choice in found)
    cure = " and ".join([how, *(option(*pair) for pair in found.items())])
    table.remark(
        f"took what look like the rows' {what} as tokens. If they are not tokens, give {cure}."
    )


def have_margins(rows: list[list[str]]) -> bool:
    """Whether rows have a name or a count, beside columns that share their values."""
    if len(rows) < 3 or min(map(len, rows)) < 2:
        return False
    firsts = {row[0] for row in rows}
    are_named = len(firsts) == len(rows) and all(firsts.isdisjoint(row[1:]) for row in rows)
    are_counted = _end_in_counts(rows)
    inner = (row[are_named : len(row) - are_counted] for row in rows)
    columns = [set(column) - {None} for column in zip_longest(*inner)]
    spread = Counter(chain.from_iterable(columns))
    sharing = sum(any(spread[cell] > 1 for cell in column) for column in columns)
    is_shared = sharing >= 2 and 3 * sharing > 2 * len(columns)
    return is_shared and (are_named or are_counted)


def _end_in_counts(rows: list[list[str]]) -> bool:
    return _are_counts([row[-1] for row in rows], [cell for row in rows for cell in row[:-1]])


def _are_counts(cells: list[str], others: list[str]) -> bool:
    is_count = re.compile(r"\d{1,12}(\.0)?").fullmatch
    return all(map(is_count, cells)) and share(is_count, others) < 0.5
