"""Event logs in CSV or TSV: a row is an event, and a case's events are a sequence."""

import csv
import functools
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice

from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.columns import Header, choose_columns, find_header, no_header
from mmerge_graph.corpus.readers.part import Part
from mmerge_graph.corpus.readers.times import TimeColumn, half_of_time
from mmerge_graph.corpus.reading import Reading, single_spaced

_ROWS_SAMPLED = 20


def looks_like_table(document: Document) -> bool:
    """Whether the first lines all have as many cells, whatever their columns are called."""
    lines = document.head(_ROWS_SAMPLED)
    widths = ({line.count(delimiter) for line in lines} for delimiter in "\t;,")
    return len(lines) >= 5 and any(len(found) == 1 and min(found) >= 2 for found in widths)


def recognises(document: Document, reading: Reading) -> bool:
    """Whether a header names the columns, and the lines below it have as many cells."""
    if document.is_table and (reading.format == "log" or not reading.separator):
        return True
    header = find_header(document, reading)
    if header is None:
        return False
    lines = filter(str.strip, islice(document, header.line - 1, header.line + 20))
    width, *counts = [line.count(header.delimiter) + 1 for line in lines]
    return counts.count(width) > len(counts) / 2 or min(counts, default=0) >= max(width, 3)


def read(document: Document, reading: Reading) -> Part:
    """Cases in order of first appearance; events in order of time, ties in the file's order."""
    header = find_header(document, reading)
    if header is None:
        raise no_header(document, reading)
    columns = choose_columns(document, header, reading)
    needed = [columns.case, columns.activity, *columns.time]
    tidy = functools.cache(lambda cell: unicodedata.normalize("NFC", single_spaced(cell)))
    cases: dict[str, list[int]] = {}
    activities: list[str] = []
    times = TimeColumn(document)
    for number, row in _rows(document, header):
        for place in needed:
            if not row[place].strip():
                cause = f"the cell under {quoted(header.names[place])} is empty."
                raise document.error(number, f"{cause} Fill it in, or remove the row.")
        cases.setdefault(tidy(row[columns.case]), []).append(len(activities))
        activities.append(tidy(row[columns.activity]))
        if columns.time:
            times.add(number, *[row[place] for place in columns.time])
    if len(columns.time) == 1:
        _warn_of_other_half(document, header, columns.time[0])
    events = list(cases.values())
    if columns.time:
        events = times.ordered(events, reading.dates)
    token = functools.cache(reading.normalize)
    _warn_of_twins(document, "cases", cases)
    _warn_of_twins(document, "activities", map(token, dict.fromkeys(activities)))
    return Part([[token(activities[event]) for event in case] for case in events], list(cases))


def _warn_of_other_half(document: Document, header: Header, taken: int) -> None:
    """Point out a clock beside the date that orders the events, or a date beside the clock."""
    rows = [row for _, row in islice(_rows(document, header), _ROWS_SAMPLED)]
    halves = [{half_of_time(row[place]) for row in rows} for place in range(len(header.names))]
    both: list[set[str | None]] = [{"date"}, {"clock"}]
    if halves[taken] in both and all(half in halves for half in both):
        places = (taken if halves[taken] == half else halves.index(half) for half in both)
        pair = "+".join(header.names[place] for place in places)
        log.warning(
            f"{document.name}: ordered events by {quoted(header.names[taken])} alone. "
            f"For the date and the clock, give --time-column {quoted(pair)}."
        )


def _warn_of_twins(document: Document, what: str, values: Iterable[str]) -> None:
    """Point out two values that may be one, typed in two ways."""
    seen: dict[str, str] = {}
    for value in values:
        twin = seen.setdefault(unicodedata.normalize("NFKC", value).casefold().rstrip("."), value)
        if twin != value:
            log.warning(f"{document.name}: took {quoted(twin)} and {quoted(value)} as two {what}.")
            return


def _rows(document: Document, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line, less empty rows and repeats of the header."""
    lines = (line + "\n" for line in islice(document, header.line, None))
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    width, number = len(header.names), header.line + 1
    try:
        for row in reader:
            if "".join(row).strip() and row[:width] != header.names:
                if len(row) < width or "".join(row[width:]).strip():
                    cause = f"{counted(len(row), 'cell')}, but the header has {width}."
                    cure = f"Mend the row, and quote any cell with {header.delimiter!r} in it."
                    raise document.error(number, f"{cause} {cure}")
                yield number, row
            number = header.line + reader.line_num + 1
    except csv.Error as error:
        cause = "a quotation mark is out of place or never closed"
        if "limit" in str(error):
            cause = f"a cell is over {csv.field_size_limit():,} characters, the limit, or unclosed"
        raise document.error(number, f"{cause}. Mend the row.") from None
