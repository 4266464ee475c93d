"""Results that show themselves as a table: in a terminal, in a notebook, and through rich."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from rich.console import RenderableType

# A heading row, and then the rows of cells.
Table = list[list[str]]

NOTHING = "–"
ROWS_SHOWN = 20
_NARROW_SCREEN = 80


class Display(NamedTuple):
    """The answer in sentences, a table whose first `words` columns are text, and its legend."""

    sentences: list[str]
    table: Table
    legend: str
    words: int = 1

    def __str__(self) -> str:
        table = ["", *aligned(self.table, self.words), self.legend] * (len(self.table) > 1)
        return "\n".join([*self.sentences, *table])

    def html(self) -> str:
        answer = f"<p>{'<br>'.join(map(html.escape, self.sentences))}</p>"
        if len(self.table) == 1:
            return answer
        return f"{answer}{html_table(self.table)}<p>{html.escape(self.legend)}</p>"

    def __rich__(self) -> "RenderableType":
        from rich import box, console, table
        from rich.text import Text

        parts: list[RenderableType] = [Text(sentence, "bold") for sentence in self.sentences]
        heading, *body = self.table
        if body:
            grid = table.Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
            )
            for place, name in enumerate(heading):
                if place < self.words:
                    grid.add_column(Text(name), overflow="fold")
                else:
                    grid.add_column(Text(name), justify="right", no_wrap=True)
            for cells in body:
                grid.add_row(*map(Text, cells))
            parts += [Text(), grid, Text(self.legend, "dim")]
        return console.Group(*parts)


class Tabular(ABC):
    """A result that prints as a table. Iterating over it gives the rows for a data frame."""

    @abstractmethod
    def __iter__(self) -> Iterator[Any]: ...

    @abstractmethod
    def _display(self, limit: int = ROWS_SHOWN) -> Display: ...

    @abstractmethod
    def _document(self) -> dict[str, Any]:
        """All of it, for JSON."""

    def _records(self) -> list[list[Any]]:
        """A heading and the rows, for CSV. An interval takes two columns."""
        rows = []
        for row in self:
            cells = dict(row if isinstance(row, dict) else vars(row))
            if "interval" in cells:
                cells["low"], cells["high"] = cells.pop("interval") or (None, None)
            rows.append(cells)
        return [list(rows[0]), *(list(row.values()) for row in rows)]

    def __repr__(self) -> str:
        return str(self._display())

    def _repr_html_(self) -> str:
        return self._display().html()

    def __rich__(self) -> Display:
        return self._display()


def aligned(table: Table, words: int = 1) -> list[str]:
    """A table as lines of text: the first `words` columns to the left, figures to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    gap = "  " if sum(widths) + 2 * (len(widths) - 1) <= _NARROW_SCREEN else " "
    return [
        gap.join(
            [*map(str.ljust, row[:words], widths), *map(str.rjust, row[words:], widths[words:])]
        )
        for row in table
    ]


def html_table(table: Table) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

    heading, *body = table
    rows = "".join(line("td", cells) for cells in body)
    return f"<table><thead>{line('th', heading)}</thead><tbody>{rows}</tbody></table>"


def percent(share: float) -> str:
    """A probability, which reads 0% or 100% only where it is exactly that.

    >>> [percent(share) for share in (0, 0.001, 0.025, 0.64, 0.999, 1, math.nan)]
    ['0%', '0.1%', '2.5%', '64%', '>99%', '100%', '–']
    """
    if math.isnan(share):
        return NOTHING
    if 0 < share < 0.0995:
        return f"{share:.1%}" if share >= 0.0005 else "<0.1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def p_text(p_value: float) -> str:
    """A p-value for a table.

    >>> [p_text(p_value) for p_value in (1e-9, 0.0042, 0.049, 0.5)]
    ['<0.001', '0.004', '0.049', '0.50']
    """
    return "<0.001" if p_value < 0.001 else f"{p_value:.{3 if p_value < 0.1 else 2}f}"


def p_phrase(p_value: float) -> str:
    """A p-value for a sentence: ``p < 0.001`` or ``p = 0.50``."""
    return f"p = {p_text(p_value)}".replace("= <", "< ")
