"""One column of a table, whose cells are the lines."""

import re
from itertools import islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.containers import token_list
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import Part, Request
from mmerge_graph.corpus.readers.events.columns import find_log
from mmerge_graph.corpus.readers.tables import positions
from mmerge_graph.corpus.readers.tables.delimited import (
    DELIMITERS,
    UNDIVIDED,
    Delimited,
    possible_tables,
    widest_table,
)
from mmerge_graph.corpus.readers.tables.frames import MISSING, Listed
from mmerge_graph.corpus.readers.tables.list_cells import NO_LIST, lists_in
from mmerge_graph.corpus.readers.tables.table import Table, key_of
from mmerge_graph.corpus.reading import Reading, unquoted

# An amount whose commas divide no cells.
AMOUNT = re.compile(r"[^\w,]{0,2}(\d{1,3}(,\d{3})*(\.\d+)?|\d{1,3}(\.\d{3})*,\d\d)[^\w,]{0,2}")

_HEADING = re.compile(
    r"(\w*name|\w*value|word|text|string|sequence|example|code|id|(week)?day|month|colou?r|city"
    r"|country|label|sentence|line|data)s?|x|(v|col|column)\d"
)
_ABOUT_FILE = re.compile(r'sep=.$|# \w+: |""$')
_TITLE_LINES = 3


def recognises(document: Document, request: Request) -> bool:
    """Whether a column is asked for and there, or a file named as a table has only one."""
    if request.insists_on("column"):
        return True
    if name := request.reading.column:
        if _is_numbered(document, request):
            return True
        if table := _table_with(document, name):
            return table.delimiter != UNDIVIDED or document.is_table or table.line == 1
        is_plain = request.knows_line(document.head(1)[0]) or find_log(document, request.reading)
        if document.is_table and not is_plain and not _is_one_column(document):
            return True
    is_log = request.expects("log") or request.insists_on("activity_column")
    splits = request.reading.separator in tuple(DELIMITERS)
    return document.is_table and not is_log and not splits and _is_one_column(document)


def read(document: Document, request: Request) -> Part:
    """The cells of the column that is named, or of the only one."""
    name = request.reading.column
    if name and _is_numbered(document, request):
        return read_table(positions.numbered_table(document), request)
    if name and (table := _table_with(document, name)):
        return read_table(table.with_row_names(), request)
    if not request.insists_on("column") and _is_one_column(document):
        return _only_column(document, request)
    table = widest_table(document) or next(possible_tables(document, 1), None)
    if table is None:
        raise MergeError(f"{document.name} has no header of columns. Add one.")
    return read_table(table, request)


def read_table(table: Table, request: Request) -> Part:
    """The cells, less blank ones, as blank lines are left out of text."""
    reading = request.reading
    if len(table.names) == 1 and not request.insists_on("column"):
        place = 0
    elif reading.column is None:
        raise table.lacks("column is named", f"Give {option('column')}.")
    else:
        place = table.place_of(reading.column, "column")
    counts_at = table.chosen("count_column", request)
    if counts_at == place:
        both = f"{option('column')} and {option('count_column')}"
        raise table.error(None, f"one column is both {both}. Name two.")
    # R quotes its names and its text, but not a missing value.
    file = table.document if isinstance(table, Delimited) else ""
    blank = "NA" if f'"{table.names[place]}"' in file and '"NA"' not in file else ""
    every = list(table.rows())
    texts = dict.fromkeys(
        cell
        for _, row in every
        if type(cell := row[place]) is not Listed and cell.strip() and cell not in NO_LIST
    )
    lists = lists_in(table, texts, request) or {}
    for number, row in every:
        if row[place] is MISSING:
            raise table.empty_cell(number, place)
        if row[place] == blank or (lists and row[place] in NO_LIST):
            row[place] = ""
    filled = [(number, row) for number, row in every if row[place].strip() or reading.keep_empty]
    rows, counts = table.counted(filled, counts_at)
    items: list[str | list[str]] = []
    for number, row in rows:
        cell = row[place]
        try:
            tokens = token_list(cell.tokens, reading) if isinstance(cell, Listed) else None
        except MergeError as error:
            raise table.error(number, str(error)) from None
        items.append(lists.get(cell, cell) if tokens is None else tokens)
    table.left_out(len(every) - len(filled), "blank cell")
    table.remark_on_missing(items, place)
    places = table.design(request)
    if (names_at := table.chosen("case_column", request)) is not None:
        places["case_column"] = names_at
    return Part(items, table.labels(rows, places), counts=counts)


def _is_numbered(document: Document, request: Request) -> bool:
    return positions.are_asked_for(document, request) and (
        positions.headerless(document).delimiter != " "
    )


def _table_with(document: Document, name: str) -> Delimited | None:
    tables = [table for table in possible_tables(document, 1) if table.find(name) is not None]
    # A title may have the column's name.
    return next((one for one in tables if len(one.names) > 1), tables[0] if tables else None)


def _first_cells(document: Document) -> tuple[list[tuple[int, str]], str]:
    """The first lines, less any title and the delimiter that may end them all; that delimiter."""
    lines = [pair for pair in islice(document.filled(), 50) if not _ABOUT_FILE.match(pair[1])]
    ends = {line[-1] for _, line in lines}
    if len(ends) == 1 and (delimiter := ends.pop()) in DELIMITERS:
        return _untitled([(number, line.rstrip(delimiter)) for number, line in lines]), delimiter
    return _untitled(lines), UNDIVIDED


def _untitled(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The lines from a heading on, where only phrases, or lines set apart, stand above it."""
    cells = [unquoted(line) for _, line in lines]
    for at in range(1, min(_TITLE_LINES + 1, len(lines) - 2)):
        if " " not in cells[at - 1] and lines[at][0] == lines[at - 1][0] + 1:
            break
        if _is_heading(cells[at], cells[at + 1 :]):
            return lines[at:]
    return lines


def _is_one_column(document: Document) -> bool:
    lines = [line for _, line in _first_cells(document)[0]]
    divided = [line for line in lines if unquoted(line) == line and set(line) & set(DELIMITERS)]
    # Whoever writes one column quotes its commas, but need not quote other signs.
    are_stray = 4 * len(divided) <= len(lines) and not any("," in line for line in divided)
    if divided and are_stray and lines[0] not in divided and _is_heading(lines[0], lines[1:]):
        return not find_log(document, Reading())
    return len(lines) > 1 and all(map(AMOUNT.fullmatch, divided))


def _only_column(document: Document, request: Request) -> Part:
    lines, delimiter = _first_cells(document)
    number = lines[0][0]
    first, *rest = (unquoted(line) for _, line in lines)
    if _is_heading(first, rest):
        remark = f"took {quoted(first)} as the heading of its one column; "
        remark += f"{option('format', 'text')} keeps it."
        table = Delimited(document, number, number, [first], delimiter)
    else:
        remark = f"took each line as a sequence. If {quoted(first)} is a heading, "
        remark += f"name it as {option('column')}."
        table = Delimited(document, number, number - 1, [UNDIVIDED], delimiter)
    document.remark(remark)
    return read_table(table, request)


def _is_heading(first: str, rest: list[str]) -> bool:
    """Whether a cell is a usual heading, or a name above values that all have a digit or a sign."""

    def marks(cell: str) -> set[str]:
        return {"0" if sign.isdigit() else sign for sign in cell if not sign.isalpha()} - {" "}

    shared = set.intersection(*map(marks, rest))
    is_name = first[:1].isalpha() and len(rest) > 1 and shared - marks(first)
    return first not in rest and bool(is_name or _HEADING.fullmatch(key_of(first)))
