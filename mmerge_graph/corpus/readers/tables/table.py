"""A table: named columns, and rows of cells."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import islice

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import quoted
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.reading import tidy

Row = tuple[int, list[str]]

_ROWS_SAMPLED = 20


class Table(ABC):
    """What a file and a data frame have in common. `names` are the columns'."""

    name: str
    names: list[str]
    delimiter = ""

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
        """The place of the column with this name, or else with its letters and digits."""
        if name in self.names:
            return self.names.index(name)
        keys = list(map(key_of, self.names))
        return keys.index(key) if (key := key_of(name)) and key in keys else None

    def place_of(self, name: str, flag: str) -> int:
        """The place of a column that must be there, and once."""
        place = self.find(name)
        if place is None:
            raise self.lacks(f"column {quoted(name)}", f"Use {flag}.")
        return self.only(place)

    def chosen(self, choice: str, request: Request) -> int | None:
        """The place of the column that a choice names. Held-out data may lack a remembered one."""
        name = getattr(request.reading, choice)
        if name is None or not (request.insists_on(choice) or self.find(name) is not None):
            return None
        return self.place_of(name, option(choice))

    def groups(self, rows: list[Row], place: int | None) -> list[str] | None:
        """The rows' cells in the column of groups, if there is one."""
        if place is None:
            return None
        for number, row in rows:
            if place >= len(row) or not row[place].strip():
                raise self.empty_cell(number, place)
        return [tidy(row[place]) for _, row in rows]

    def only(self, place: int) -> int:
        """A column's place, if no other has its name."""
        if self.names.count(name := self.names[place]) > 1:
            raise self.error(None, f"two columns are called {quoted(name)}. Rename one.")
        return place

    def lacks(self, what: str, cure: str) -> MergeError:
        """The error for a column that is not there."""
        names = ", ".join(map(quoted, self.names[:8])) + ", …" * (len(self.names) > 8)
        return self.error(None, f"no {what} among {names}. {cure}")

    def empty_cell(self, row: int, place: int) -> MergeError:
        """The error for a missing value."""
        cause = f"the cell under {quoted(self.names[place])} is empty: a value is missing."
        return self.error(row, f"{cause} Fill it in, or remove the row.")


def key_of(name: str) -> str:
    """A column's name in small letters and digits alone."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:100]).casefold()))
