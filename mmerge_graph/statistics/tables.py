"""Results that show themselves as a table: in a terminal, in a notebook, and through rich."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from mmerge_graph.base.text import decimals_for

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table as RichTable
    from rich.text import Text

# A heading row, and then the rows of cells.
Table = list[list[str]]

NOTHING = "–"
ROWS_SHOWN = 20
_MOST_ROOMY_COLUMNS = 7


class Display(NamedTuple):
    """An answer in sentences, a table whose first `words` columns are text, and its legend.

    Another display may follow as `then`.
    """

    sentences: list[str]
    table: Table
    legend: str
    words: int = 1
    then: "Display | None" = None

    def __str__(self) -> str:
        table = ["", plain(self.table, self.words), self.legend] if len(self.table) > 1 else []
        return "\n".join([*self.sentences, *table, *([str(self.then)] if self.then else [])])

    def html(self) -> str:
        parts = [f"<p>{'<br>'.join(map(html.escape, self.sentences))}</p>"]
        if len(self.table) > 1:
            parts += [html_table(self.table), f"<p>{html.escape(self.legend)}</p>"]
        return "".join(parts) + (self.then.html() if self.then else "")

    def __rich__(self) -> "RenderableType":
        from rich.console import Group
        from rich.text import Text

        parts: list[RenderableType] = [Text(sentence, "bold") for sentence in self.sentences]
        if len(self.table) > 1:
            parts += [Text(), grid(self.table, range(self.words)), Text(self.legend, "dim")]
        return Group(*parts, *([self.then] if self.then else []))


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


def grid(
    table: Sequence[Sequence["str | Text"]], left: Container[int], ruled: bool = False
) -> "RichTable":
    """A table for the terminal. The `left` columns are text, and the rest are figures."""
    from rich import box
    from rich.table import Table as RichTable
    from rich.text import Text

    heading, *body = ([Text.assemble(cell) for cell in row] for row in table)
    result = RichTable(
        box=box.SIMPLE_HEAD if ruled else None,
        header_style="bold" if ruled else "underline",
        show_edge=False,
        pad_edge=False,
        collapse_padding=ruled or len(heading) > _MOST_ROOMY_COLUMNS,
    )
    for place, name in enumerate(heading):
        result.add_column(name, justify="left" if place in left else "right", overflow="fold")
    for cells in body:
        result.add_row(*cells)
    return result


def plain(table: Table, words: int = 1) -> str:
    """The same as plain text, never folded."""
    from rich.console import Console

    lines = Console(width=10_000).render_lines(grid(table, range(words)), pad=False)
    return "\n".join("".join(part.text for part in line).rstrip() for line in lines)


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


def decimals(*shares: float) -> int:
    """How many decimals of a percentage show the range of some probabilities clearly."""
    known = [share for share in shares if not math.isnan(share)]
    return decimals_for(min(known), max(known)) - 2 if known else 0


def percents(*shares: float) -> list[str]:
    """Probabilities that are read side by side.

    >>> percents(0.3, 0.64), percents(0.9796, 0.9816, 0.9834)
    (['30%', '64%'], ['98.0%', '98.2%', '98.3%'])
    """
    digits = decimals(*shares)
    return [
        f"{share:.{digits}%}" if digits and 0 < share < 1 else percent(share) for share in shares
    ]


def p_text(p_value: float) -> str:
    """A p-value for a table.

    >>> [p_text(p_value) for p_value in (1e-9, 0.0042, 0.049, 0.5)]
    ['<0.001', '0.004', '0.049', '0.50']
    """
    return "<0.001" if p_value < 0.001 else f"{p_value:.{3 if p_value < 0.1 else 2}f}"


def p_phrase(p_value: float) -> str:
    """A p-value for a sentence: ``p < 0.001`` or ``p = 0.50``."""
    return f"p = {p_text(p_value)}".replace("= <", "< ")
