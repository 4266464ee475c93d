"""Results on standard output: lines, tables and JSON. Users' text is never read as markup."""

import sys
from collections.abc import Iterable, Sequence

from rich.console import Console, RenderableType
from rich.text import Text

from mmerge_graph.base.text import printable
from mmerge_graph.exporting.results import json_text
from mmerge_graph.statistics.tables import grid

Cell = str | int | float | Text | None

_WIDTH_IN_A_PIPE = 100


def show(renderable: RenderableType) -> None:
    """Print anything that rich can render."""
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal and console.width == 80:
        console.width = _WIDTH_IN_A_PIPE
    with console.capture() as captured:
        console.print(renderable)
    sys.stdout.writelines(line.rstrip(" ") + "\n" for line in captured.get().splitlines())


def say(text: str = "", style: str = "") -> None:
    """Print a paragraph."""
    show(Text(printable(text), style))


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Print a table under its title. Columns of numbers are set to the right."""
    body = list(rows)
    figures = {at for row in body for at, cell in enumerate(row) if isinstance(cell, int | float)}
    if title:
        say(title, "bold")
    show(
        grid(
            [[*map(_cell, row)] for row in (columns, *body)],
            {*range(len(columns))} - figures,
            ruled=True,
        )
    )


def print_json(result: object) -> None:
    """Print a result alone."""
    in_utf8 = (sys.stdout.encoding or "").lower() == "utf-8"
    sys.stdout.write(json_text(result, ascii_only=not in_utf8))


def _cell(value: Cell) -> Text:
    if isinstance(value, Text):
        return value
    if isinstance(value, int | float):
        return Text(f"{value:,}" if isinstance(value, int) else f"{value:,.2f}")
    return Text(printable(value or ""))
