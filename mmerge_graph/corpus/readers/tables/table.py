"""A table: named columns, rows of cells, and the cells that say something about their row."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Container, Iterator
from decimal import Decimal
from itertools import compress, islice
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Document, Source, quoted, quoted_list
from mmerge_graph.corpus.part import Request, folded
from mmerge_graph.corpus.reading import DESIGN, tidy

Row = tuple[int, list[str]]

# A column's number: 1 is the first, and -1 the last.
POSITION = r"(?:-1|[1-9][0-9]?)"

# How R, pandas, spreadsheets and databases write a missing value.
MISSING_VALUES = ("NA", "NaN", "nan", "<NA>", "#N/A", "NULL")

_ROWS_SAMPLED = 20

# Three digits after a point or a comma may be thousands or decimals.
_PLAIN = re.compile(r"\+?\d{1,30}([.,](?!\d{3}$)\d{1,30})?([eE]\+?\d{1,2})?")
_GROUPED = re.compile(r"\d{1,3}([\s'’]\d{3}){1,9}|\d{1,3}([.,])\d{3}(\2\d{3}){1,9}")
_BY_COMMA = re.compile(r"\d{1,3},\d{3}")
_TOTAL = re.compile(r"(grand)?totals?|sum|summe|gesamt|all")

_YES = "1 1.0 yes y true t x censored cut-off truncated incomplete ja wahr oui vrai sí si sim"
_NO = "0 0.0 no n false f uncensored complete completed nein falsch non faux não"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)


class Table(Source, ABC):
    """What a file and a data frame have in common. `names` are the columns'."""

    names: list[str]
    delimiter = ""
    by_position = False

    @abstractmethod
    def rows(self, ragged: bool = False) -> Iterator[Row]:
        """Each row's number and cells. Only `ragged` rows may be shorter than the header."""

    @abstractmethod
    def error(self, row: int | None, message: str) -> MergeError:
        """An error in a row, or for None in the header."""

    def sample(self, place: int) -> list[str]:
        """A column's first cells that are not blank."""
        rows = islice(self.rows(ragged=True), _ROWS_SAMPLED)
        return [cell for _, row in rows if (cell := cell_at(row, place))]

    def find(self, name: str) -> int | None:
        """The place of the column with this name."""
        return place_among(self.names, name, self.by_position)

    def find_all(self, names: str) -> list[int]:
        """The places of one column, or of several whose names are joined by + or commas."""
        if (place := self.find(names)) is not None:
            return [place]
        for sign in re.finditer(r"[+,]", names[:200]):
            first = self.find(names[: sign.start()])
            if first is not None and (rest := self.find_all(names[sign.end() :])):
                return [first, *rest]
        return []

    def place_of(self, name: str, choice: str) -> int:
        """The place of a column that must be there, and once."""
        place = self.find(name)
        if place is None:
            raise self.lacks(f"column {quoted(name)}", f"Check {option(choice)}.")
        return self.only(place)

    def chosen(self, choice: str, request: Request) -> int | None:
        """The place of the column that a choice names. Held-out data may lack a remembered one."""
        name = request.reading.named(choice)
        if name is None or not (request.insists_on(choice) or self.find(name) is not None):
            return None
        return self.place_of(name, choice)

    def design(self, request: Request) -> dict[str, int]:
        """The places of the columns of groups, individuals and censoring, by their choices."""
        return {one: at for one in DESIGN if (at := self.chosen(one, request)) is not None}

    def answers(self, rows: list[Row], choice: str, place: int) -> list[Any]:
        """What each row says in the column of a choice."""
        found = [_answer(self, number, choice, cell_at(row, place)) for number, row in rows]
        if choice in DESIGN:
            self.remark_on_missing(found, place)
        return found

    def remark_on_missing(self, cells: Container[object], place: int) -> None:
        """Point out a cell that may stand for a missing value, and is taken as any other."""
        if doubtful := next((cell for cell in MISSING_VALUES if cell in cells), None):
            under = quoted(self.names[place])
            self.remark(f"took {quoted(doubtful)} under {under} as a value, not as a missing one.")

    def labels(self, rows: list[Row], places: dict[str, int]) -> dict[str, list[Any]]:
        """A `Corpus`'s labels for these rows. Only a cell that marks censoring may be blank."""
        labels = {}
        for choice, place in places.items():
            found = labels[DESIGN.get(choice, "names")] = self.answers(rows, choice, place)
            if "" in found:
                raise self.empty_cell(rows[found.index("")][0], place)
        return labels

    def only(self, place: int) -> int:
        """A column's place, if no other has its name."""
        if self.names.count(name := self.names[place]) > 1:
            raise self.error(None, f"two columns are called {quoted(name)}. Rename one.")
        return place

    def lacks(self, what: str, cure: str) -> MergeError:
        """The error for a column that is not there."""
        return self.error(None, f"no {what} among {quoted_list(self.names)}. {cure}")

    def empty_cell(self, row: int, place: int) -> MergeError:
        """The error for a missing value."""
        cause = f"the cell under {quoted(self.names[place])} is empty: a value is missing."
        return self.error(row, f"{cause} Fill it in, or remove the row.")

    def counted(self, rows: list[Row], place: int | None) -> tuple[list[Row], list[int] | None]:
        """The rows that occurred, and their counts if any. A last row of totals is left out."""
        if place is None:
            return rows, None
        counts = [self._count(number, cell_at(row, place), place) for number, row in rows]
        is_sum = len(rows) > 1 and 2 * counts[-1] == sum(counts)
        if is_sum and any(_TOTAL.fullmatch(key_of(cell)) for cell in rows[-1][1]):
            self.remark("left out the last row, which holds the total.")
            counts[-1] = 0
        return list(compress(rows, counts)), list(filter(None, counts))

    def _count(self, number: int, cell: str, place: int) -> int:
        if not cell:
            raise self.empty_cell(number, place)
        # Where commas divide the cells, they are not the decimal sign.
        if _GROUPED.fullmatch(cell) or (self.delimiter == "," and _BY_COMMA.fullmatch(cell)):
            return int(re.sub(r"\D", "", cell))
        if _PLAIN.fullmatch(cell) and (count := Decimal(cell.replace(",", "."))) == int(count):
            return int(count)
        cure = "Write a whole number, 0 or more, in digits alone."
        raise self.error(number, f"{quoted(cell)} is no count. {cure}")


def cell_at(row: list[str], place: int) -> str:
    """A cell, trimmed. It is blank beyond the end of a short row."""
    return row[place].strip() if place < len(row) else ""


def place_among(names: list[str], name: str, by_position: bool) -> int | None:
    """Where a name stands, or one with its letters and digits, or the place that it numbers."""
    if name in names:
        return names.index(name)
    if by_position and re.fullmatch(POSITION, name):
        place = len(names) - 1 if name == "-1" else int(name) - 1
        return place if 0 <= place < len(names) else None
    if by_position and re.fullmatch(rf"{POSITION}([+,]{POSITION})+", name):
        return None
    keys = list(map(key_of, names))
    return keys.index(key) if (key := key_of(name)) and key in keys else None


def key_of(name: str) -> str:
    """A column's name in small letters and digits alone."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:100]).casefold()))


def _answer(source: Source, row: int, choice: str, cell: str) -> str | bool:
    label = tidy(cell)
    if choice == "censored" and folded(label) not in _ANSWERS:
        cure = "Write yes or 1 where a sequence was cut off, and no or 0 where it ended."
        raise source.error(row, f"{quoted(label)} is no answer for {option(choice)}. {cure}")
    return _ANSWERS[folded(label)] if choice == "censored" else label


def design_of(
    values: dict[str, list[tuple[int, str]]], document: Document, request: Request, lack: str
) -> dict[str, list[Any]]:
    """A `Corpus`'s labels from each record's line and value, where a record may lack a key."""
    design = {}
    for choice, cells in values.items():
        lacking = [line for line, cell in cells if not cell.strip()]
        if not lacking or (choice == "censored" and len(lacking) < len(cells)):
            design[DESIGN[choice]] = [_answer(document, line, choice, cell) for line, cell in cells]
        elif request.insists_on(choice):
            key = quoted(request.reading.named(choice) or "")
            raise document.error(lacking[0], f"{lack} {key}. Check {option(choice)}.")
    return design
