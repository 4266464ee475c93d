"""Wide tables: a row is a sequence, and its cells are the tokens."""

import functools
import re
from collections import Counter
from collections.abc import Set
from dataclasses import replace
from itertools import chain

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import Part, Request, warn_of_twins
from mmerge_graph.corpus.readers.events.columns import find_log
from mmerge_graph.corpus.readers.tables import positions
from mmerge_graph.corpus.readers.tables.delimited import Delimited, widest_table
from mmerge_graph.corpus.readers.tables.table import MISSING_VALUES, Row, Table, cell_at, key_of
from mmerge_graph.corpus.reading import DESIGN, single_spaced

_MISSING = frozenset(["", *MISSING_VALUES])
# These are padding only in a table where no token ever follows one. TraMineR pads with %.
_MAYBE_PADDING = ("%", "N/A", "null")
# The columns that say something about a row, and hold none of its tokens.
_MARGINS = ("count_column", "case_column", *DESIGN)
_WHOLE = re.compile(r"-?\d+(\.0)?")
_OF_IDS = re.compile(
    r"unnamed0|index|row(names?|id)?|name|"
    r"(case|person|subject|user|customer|patient|student|session|seq|sequence|trace|respondent"
    r"|participant|household)(id|no|nr|number)?|p?id|no|nr"
)


def recognises(document: Document, request: Request) -> bool:
    """Whether rows are plainly sequences, or a model of a wide table is given another."""
    if not request.expects("wide"):
        return _has_ragged_rows(document, request)
    if positions.are_asked_for(document, request):
        return True
    table = widest_table(document)
    if table is None or (find_log(document, request.reading) and not _are_numbered(table.names)):
        return False
    first = document.head(1)[0]
    if document.is_table:
        return not request.knows_line(first)
    return not any(map(request.knows, request.reading.split(first)))


def _has_ragged_rows(document: Document, request: Request) -> bool:
    """Whether a file named as a table has tokens in its first row, and rows like sequences."""
    reading = request.reading
    is_other = reading.separator or reading.column or reading.activity_column
    if is_other or not document.is_table or request.vocabulary is not None:
        return False
    table = positions.below_titles(positions.headerless(document), is_trial=True)
    first, *rest = positions.first_rows(table) or [[]]
    widths = Counter(map(len, [first, *rest]))
    is_ragged = max(widths.values()) < 0.8 * widths.total() and max(widths) > 2
    tokens = set(chain.from_iterable(row for row in rest if row != first))
    if (
        table.delimiter == " "
        or not (is_ragged or positions.have_margins([first, *rest]))
        or 2 * len(tokens.intersection(first)) < len(set(first))
    ):
        return False
    return not find_log(document, reading)


def read(document: Document, request: Request) -> Part:
    """The rows. The first is a header, unless its cells are like the others'."""
    reading = request.reading
    if positions.are_asked_for(document, request):
        numbered = positions.numbered_table(document, reading.separator, ragged=True)
        return read_table(numbered, request)
    table = widest_table(document)
    if table is None:
        raise MergeError(f"{document.name} has no rows of cells. Try {option('format', 'text')}.")
    bare = replace(table, names=[])
    named = map(reading.named, ("column", *_MARGINS))
    if not any(name and table.find(name) is not None for name in named):
        is_guessed = request.format == "auto" and not request.expects("wide")
        if is_guessed or not _is_header(table.names, bare, request):
            document.remark("found no header, so every row is a sequence.")
            every_row = positions.below_titles(positions.headerless(document, table.delimiter))
            positions.remark_on_margins(every_row, request)
            return read_table(every_row, request)
        if table.names[0] and not _are_numbered(table.names):
            table.say_is_header()
    return read_table(table.with_row_names(), request)


def _is_header(names: list[str], below: Delimited, request: Request) -> bool:
    rows = [list(map(single_spaced, row)) for _, row in below.rows(ragged=True)]
    cells = {cell for row in rows if row[: len(names)] != names for cell in row} - {""}
    given = [name for name in names if name]
    if not names[0] and len(set(given)) == len(given):
        return True
    if all(map(str.isdecimal, given[1:])) and positions.count_up(given):
        # Columns may be numbered with the very numbers that are tokens.
        if cells.intersection(given):
            line = below.document.line_of(below.line)
            below.remark(f"took the numbers of line {line} as the header.")
        return True
    is_token = any(name in cells or name in _MISSING or request.knows(name) for name in given)
    if is_token or len(set(given)) < len(given):
        return False
    return _are_numbered(given) or (bool(rows) and not _has_numbered_margin(names, rows))


def _has_numbered_margin(first: list[str], rows: list[list[str]]) -> bool:
    """Whether a row begins or ends as all others do, with a name like ``v1`` or with a count."""
    for end in (0, -1):
        shapes = {re.sub(r"\d+", "0", [*filter(None, row)][end]) for row in (first, *rows)}
        if len(shapes) == 1 and "0" in shapes.pop():
            return True
    return False


def _are_numbered(names: list[str]) -> bool:
    return sum(bool(re.search(r"\d", name)) for name in names) > len(names) / 2


def read_table(table: Table, request: Request) -> Part:
    """The rows, less their names, their counts and the padding at their ends."""
    counts_at, design = table.chosen("count_column", request), table.design(request)
    rows = list(table.rows(ragged=True))
    if table.by_position and "-1" in map(request.reading.named, _MARGINS):
        rows = [(number, _with_last_at(len(table.names) - 1, row)) for number, row in rows]
    rows, counts = table.counted(rows, counts_at)
    width = len(table.names) or max((len(row) for _, row in rows), default=0)
    labels = _places_of_names(table, rows, counts_at, request)
    taken = (counts_at, *design.values(), *labels)
    places = [at for at in _span(table, width, request) if at not in taken]
    tidy = functools.cache(single_spaced)
    cells = [[tidy(row[at]) for at in places if at < len(row)] for _, row in rows]
    padding = _MISSING | _further_padding(table, cells)
    starts = [
        _trim(table, number, tokens, places, padding)
        for (number, _), tokens in zip(rows, cells, strict=True)
    ]
    if empty := cells.count([]):
        table.remark(f"took {counted(empty, 'row')} with no token as empty.")
    if request.reading.column is None:
        _warn_of_other_data(table, places, cells)
    if late := sum(map(bool, starts)):
        table.remark(f"left out the missing values at the start of {counted(late, 'row')}.")
        cells = [tokens[start:] for tokens, start in zip(cells, starts, strict=True)]
    spelled = {cell: request.reading.normalize(cell) for cell in chain.from_iterable(cells)}
    if all(map(_WHOLE.fullmatch, spelled)):
        # pandas writes the whole numbers of a column with padding as 3.0.
        spelled = {cell: cell.removesuffix(".0") for cell in spelled}
    sequences = [list(map(spelled.__getitem__, tokens)) for tokens in cells]
    warn_of_twins(table, "tokens", (token for token in spelled.values() if len(token) > 2))
    names = [tidy(cell_at(row, at)) for at in labels[-1:] for _, row in rows]
    return Part(sequences, {"names": names} | table.labels(rows, design), counts=counts)


def _with_last_at(place: int, row: list[str]) -> list[str]:
    """A row with its last value moved to a later column."""
    last = max((at for at, cell in enumerate(row) if cell.strip()), default=0)
    return [*row[:last], *[""] * (place - last), row[last]]


def _trim(table: Table, line: int, tokens: list[str], places: list[int], padding: Set[str]) -> int:
    """Take the padding off a row's end, refuse a gap, and give the place of the first token."""
    while tokens and tokens[-1] in padding:
        tokens.pop()
    if _MISSING.isdisjoint(tokens):
        return 0
    start = next(at for at, cell in enumerate(tokens) if cell not in _MISSING)
    for at, cell in zip(places[start:], tokens[start:], strict=False):
        if cell in _MISSING:
            where = f"under {quoted(table.names[at])}" if table.names else f"in cell {at + 1}"
            cure = "Write a token there, such as 'gap', or remove the row."
            raise table.error(line, f"a value is missing {where}, between two tokens. {cure}")
    return start


def _span(table: Table, width: int, request: Request) -> range:
    """The places from FIRST to LAST, where `column` is ``FIRST:LAST``, and else all."""
    text = request.reading.column or ""
    for colon in re.finditer(":", text):
        first, last = table.find(text[: colon.start()]), table.find(text[colon.end() :])
        if first is not None and last is not None and first <= last:
            return range(first, last + 1)
    if request.insists_on("column"):
        cure = f"For a wide table, give {option('column', 'FIRST:LAST')}."
        raise table.lacks(f"columns {quoted(text)}", cure)
    return range(width)


def _places_of_names(
    table: Table, rows: list[Row], counts_at: int | None, request: Request
) -> list[int]:
    """The columns that name the rows, the best last. R adds its own to any that a table has."""
    names = table.names
    places = [
        at
        for at, name in enumerate(names)
        if at != counts_at and (_OF_IDS.fullmatch(key_of(name)) if name else at == 0)
    ]
    if (given := table.chosen("case_column", request)) is not None:
        return [*places, given]
    first = int(names[:1] == [""])
    is_free = first not in (*places, counts_at, *table.design(request).values())
    if is_free and _odd_ones(names[first:])[:1] == [0]:
        labels = {row[first] for _, row in rows if first < len(row)}
        if len(labels) == len(rows) and all(labels.isdisjoint(row[first + 1 :]) for _, row in rows):
            name = quoted(names[first])
            table.remark(f"took {name} as the rows' names, and not as tokens.")
            return sorted([*places, first])
    return places


def _odd_ones(names: list[str]) -> list[int]:
    """The places of names unlike the rest: ``sex`` and ``born`` among ``m1``, ``m2``, ``m3``."""
    shapes = [bool(re.search(r"\d", name)) for name in names]
    if sum(shapes) < 2:
        return [0] if len(names) > 2 and re.search(r"(\b|_)(id|ID)$|Id$", names[0]) else []
    return [at for at, is_numbered in enumerate(shapes) if not is_numbered]


def _further_padding(table: Table, cells: list[list[str]]) -> set[str]:
    found = set()
    for sign in _MAYBE_PADDING:
        tails = [row[row.index(sign) :] for row in cells if sign in row]
        if tails and all(set(tail) == {sign} for tail in tails):
            table.remark(f"took the {quoted(sign)} at the rows' ends as padding.")
            found.add(sign)
    return found


def _warn_of_other_data(table: Table, places: list[int], cells: list[list[str]]) -> None:
    """Point out a column that is named unlike the rest, and shares no value with them."""
    names = [table.names[at] for at in places] if table.names else []
    odd = _odd_ones(names)
    usual = [at for at in range(len(names)) if at not in odd]
    tokens = {row[at] for row in cells for at in usual if at < len(row)} if odd else set()
    for at in odd:
        if tokens.isdisjoint(row[at] for row in cells if at < len(row)):
            span = option("column", f"{names[usual[0]]}:{names[usual[-1]]}")
            table.remark(
                f"took the cells under {quoted(names[at])} as tokens too. "
                f"For only some of the columns, give {span}."
            )
            return
