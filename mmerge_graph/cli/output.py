"""Results on standard output: lines, tables and JSON. Users' text is never read as markup."""

import dataclasses
import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console, RenderableType
from rich.text import Text

from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import json_escaped, printable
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
    """Print a result alone. Dataclasses become objects, and infinite numbers null."""
    in_utf8 = (sys.stdout.encoding or "").lower() == "utf-8"
    text = json.dumps(_plain(result), ensure_ascii=not in_utf8, indent=1)
    print("\n".join(map(json_escaped, text.split("\n"))))


def _cell(value: Cell) -> Text:
    if isinstance(value, Text):
        return value
    if isinstance(value, int | float):
        return Text(f"{value:,}" if isinstance(value, int) else f"{value:,.2f}")
    return Text(printable(value or ""))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Symbol):
        return value.name.lower()
    return None if isinstance(value, float) and not math.isfinite(value) else value
