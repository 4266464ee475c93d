"""Tables in CSV and its kin: where the header is, and what the quotation marks mean."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.lines import COMMENT, Document
from mmerge_graph.corpus.readers.tables.table import Row, Table
from mmerge_graph.corpus.reading import Reading, single_spaced, unquoted

DELIMITERS = ",;\t|"
# The delimiter of a table with one column: no file holds it.
UNDIVIDED = "\0"

# Most programs that write these never quote, so a quotation mark may be part of the text.
_SELDOM_QUOTED = "\t|"
_LINES_SEARCHED = 50
_LONGEST_HEADER = 100_000
_QUOTED_AND_SPACED = re.compile(r'"[^"]*"( "[^"]*")+')

# The line under a Markdown table's header.
_RULE = re.compile(r"(?=.*\|)(?=.*--|\|:?-:?\|)\|?\s*:?-+:?\s*(\|\s*:?-+:?\s*)*\|?")
_EMPHASIS = re.compile(r"^(`|\*\*)(.+)\1$")


@dataclass
class Delimited(Table):
    """The table whose header begins on `line`, and whose rows follow `last_line`."""

    document: Document
    line: int
    last_line: int
    names: list[str]
    delimiter: str = UNDIVIDED
    by_position: bool = False
    has_header: bool = True
    _has_warned: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        self.name = self.document.name

    def error(self, row: int | None, message: str) -> MergeError:
        return self.document.error(row or self.line, message)

    def rows(self, ragged: bool = False) -> Iterator[Row]:
        """The rows, less empty ones and repeats of the header. Without names, any width will do."""
        width, first = len(self.names), self.names[:1]
        for number, row in self._records(ragged):
            if not "".join(row).strip():
                continue
            if [row[0].strip()] == first and list(map(single_spaced, row[:width])) == self.names:
                continue
            if width and ((len(row) < width and not ragged) or "".join(row[width:]).strip()):
                top = "header" if self.has_header else "first row"
                cause = f"{counted(len(row), 'cell')}, but the {top} has {width}."
                cure = f"Mend the row, and quote any cell with {self.delimiter!r} in it."
                if mark := COMMENT.match(row[0]):
                    cure = f"If it is a comment, give {option('comment', mark[1])}."
                raise self.error(number, f"{cause} {cure}")
            yield number, row

    def say_is_header(self) -> None:
        self.remark(f"took line {self.document.line_of(self.line)} as the header.")

    def with_row_names(self) -> "Delimited":
        """The table with one more name, if its rows have R's names and its header has none."""
        rows = [row for _, row in islice(self._records(True), 5) if "".join(row).strip()]
        if len(rows) < 2 or any(len(row) != len(self.names) + 1 or not row[-1] for row in rows):
            return self
        labels = [row[0] for row in rows]
        is_quoted = next(islice(self.document, self.line - 1, None)).startswith('"')
        is_counted = labels == [str(number + 1) for number in range(len(rows))]
        if is_counted or (is_quoted and len(set(labels)) == len(labels)):
            return replace(self, names=["", *self.names])
        return self

    def _records(self, ragged: bool) -> Iterator[Row]:
        rest, number = islice(self.document, self.last_line, None), self.last_line + 1
        put_back, taken, divided = list[str](), list[str](), 0

        def feed() -> str:
            """The next line for `csv`. Those that it should not have taken are put back."""
            nonlocal divided
            if (line := put_back.pop() if put_back else next(rest, None)) is not None:
                taken.append(line)
                divided += self.delimiter in line
            # Without a bound, each stray mark could send `csv` to the end of the file.
            if line is None or (divided > _LINES_SEARCHED and self.delimiter in _SELDOM_QUOTED):
                raise csv.Error("never closed")
            return line + "\n"

        lines = iter(feed, "")
        reader = csv.reader(lines, delimiter=self.delimiter[0], skipinitialspace=True, strict=True)
        while (line := put_back.pop() if put_back else next(rest, None)) is not None:
            if ('"' not in line and self.delimiter != " ") or self.delimiter[1:]:
                yield number, line.split(self.delimiter)
                number += 1
                continue
            put_back.append(line)
            taken, divided = [], 0
            try:
                row = next(reader)
                if is_stray := self._swallows(number, row, taken, ragged):
                    row = list(map(unquoted, line.split(self.delimiter)))
            except csv.Error as error:
                row, is_stray = self._as_written(number, line, error, ragged), True
            while is_stray and len(taken) > 1:
                put_back.append(taken.pop())
            yield number, row
            number += len(taken)

    def _is_whole(self, line: str) -> bool:
        return line.count(self.delimiter) + 1 >= len(self.names)

    def _swallows(self, number: int, row: list[str], lines: list[str], ragged: bool) -> bool:
        """Whether two stray quotation marks have made one cell of several."""
        if len(lines) == 1 and len(row) >= len(self.names):
            return False
        whole = [self._is_whole(line) for line in lines]
        if self.delimiter in _SELDOM_QUOTED:
            if ragged and len(lines) > 1:
                return any(self.delimiter in cell for cell in row)
            return not ragged and whole[0] and (len(lines) == 1 or any(whole[1:]))
        if len(lines) > 1 and all(whole) and not self._has_warned:
            self._has_warned = True
            cause = f"a quoted cell takes in what looks like {counted(len(lines) - 1, 'more row')}."
            log.warning(str(self.error(number, f"{cause} If the mark is a stray one, remove it.")))
        return False

    def _as_written(self, number: int, line: str, error: csv.Error, ragged: bool) -> list[str]:
        """The cells of a line that breaks CSV's rules, where there is no doubt about them."""
        cells = line.split(self.delimiter)
        plain = list(map(unquoted, cells))
        is_open = any(one.lstrip()[:1] == '"' for one in set(cells) & set(plain))
        if (ragged or self._is_whole(line)) and (
            self.delimiter in _SELDOM_QUOTED + UNDIVIDED or not is_open
        ):
            return plain
        cause = "a quotation mark is out of place or never closed"
        if "limit" in str(error):
            cause = f"a cell is over {csv.field_size_limit():,} characters, the limit, or unclosed"
        raise self.error(number, f"{cause}. Mend the row.") from None


def possible_tables(document: Document, narrowest: int = 2) -> Iterator[Delimited]:
    """A table for each way to take one of the first lines as a header. A title may stand above."""
    filled = (pair for pair in enumerate(document, 1) if pair[1].strip())
    for number, line in islice(filled, _LINES_SEARCHED):
        if len(line) > _LONGEST_HEADER:
            continue
        delimiters = [sign for sign in DELIMITERS if sign in line or line.count('"') % 2]
        if _QUOTED_AND_SPACED.fullmatch(line):
            delimiters.append(" ")  # As R's write.table has it.
        for delimiter in delimiters + [UNDIVIDED] * (narrowest == 1):
            cells, height = _header(document, number, line, delimiter)
            names = list(map(single_spaced, cells))
            while names and not names[-1]:
                names.pop()
            if len(names) >= narrowest and (len(cells) > 1 or delimiter == UNDIVIDED):
                yield Delimited(document, number, number + height - 1, names, delimiter)


def _header(document: Document, number: int, line: str, delimiter: str) -> tuple[list[str], int]:
    """The cells of a row, and how many lines it takes."""
    if line.count('"') % 2:
        lines = (line + "\n" for line in islice(document, number - 1, number + _LINES_SEARCHED))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        with suppress(csv.Error):
            cells = next(reader)
            if not any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 for cell in cells):
                return cells, reader.line_num
        return list(map(unquoted, line.split(delimiter))), 1
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)), 1


def widest_table(document: Document) -> Delimited | None:
    """The likeliest table of a file whose columns' names are not known.

    Its header is the first line that is not narrower than most of those below it.
    """
    tables = list(possible_tables(document))

    def fit(delimiter: str) -> tuple[int, int]:
        widths = [len(table.names) for table in tables if table.delimiter == delimiter]
        return len(widths), sum(widths)

    best = max(" \t;,|", key=lambda sign: (sign == " " and fit(sign) > (0, 0), fit(sign)))
    tables = [table for table in tables if table.delimiter == best]
    widths = sorted(len(table.names) for table in tables)
    return next((one for one in tables if len(one.names) + 1 >= widths[len(widths) // 2]), None)


def as_csv(document: Document, is_wanted: bool) -> Document:
    """The file's first Markdown table alone, as CSV on the same lines, or else the document.

    Unless a table `is_wanted`, it must be most of the file.
    """
    head = [line.strip()[:10_000] for line in islice(document, _LINES_SEARCHED)]
    rules = (at for at in range(1, len(head)) if "|" in head[at - 1] and _RULE.fullmatch(head[at]))
    if (rule := next(rules, None)) is None:
        return document
    below = takewhile(lambda line: "|" in line, islice(document, rule + 1, None))
    lines = [*[""] * (rule - 1), _csv_row(head[rule - 1]), "", *map(_csv_row, below)]
    height = len(lines) - rule + 1
    others = sum(1 for _ in document.filled()) - height
    if others > height and not is_wanted:
        return document
    document.left_out(others, "other line", "beside the table")
    table = Document.of_lines(document.name, lines)
    table.label, table.ending, table.is_table = document.label, ".csv", True
    return table


def _csv_row(line: str) -> str:
    cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line.strip()))
    plain = (_EMPHASIS.sub(r"\2", cell.strip()) for cell in cells)
    return Reading(separator=",").join(cell.replace("\\|", "|") for cell in plain)
