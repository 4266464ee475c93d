"""A table: named columns, and rows of cells."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import quoted, quoted_list
from mmerge_graph.corpus.readers.tables.design import labels_in
from mmerge_graph.corpus.reading import DESIGN
from mmerge_graph.corpus.request import Request

Row = tuple[int, list[str]]

# A column's number: 1 is the first, and -1 the last.
POSITION = r"(?:-1|[1-9][0-9]?)"

# How R, pandas, spreadsheets and databases write a missing value.
MISSING_VALUES = ("NA", "NaN", "nan", "<NA>", "#N/A", "NULL")

_ROWS_SAMPLED = 20


class Table(ABC):
    """What a file and a data frame have in common. `names` are the columns'."""

    name: str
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
        return [cell for _, row in rows if place < len(row) and (cell := row[place].strip())]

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

    def labels(self, rows: list[Row], places: dict[str, int]) -> dict[str, list[Any]]:
        """A `Corpus`'s labels for these rows. Only a cell that marks censoring may be blank."""
        labels = {}
        for choice, place in places.items():
            cells = [(number, row[place] if place < len(row) else "") for number, row in rows]
            found = labels[DESIGN.get(choice, "names")] = labels_in(choice, cells, self.error)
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
