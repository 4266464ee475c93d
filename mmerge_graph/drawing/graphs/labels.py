"""The text of a picture. It is plain text: each writer escapes it in its own way."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from mmerge_graph.drawing.style import INK, text_width

_LINE_HEIGHT = 1.16


@dataclass(frozen=True)
class Text:
    """A label, which may have several centred lines; or a cell of a table, which has one."""

    text: str
    size: float
    colour: str = INK
    face: Literal["", "b", "i"] = ""  # plain, bold or italic
    align: Literal["left", "center", "right"] = "left"

    @property
    def width(self) -> float:
        size = self.size * (1.1 if self.face == "b" else 1)
        return max(text_width(line, size) for line in self.text.split("\n"))

    def centred(self) -> "Text":
        return replace(self, align="center")


@dataclass(init=False)
class Table:
    """A label of rows and columns. Sizes, like points, are complex: width + height · i."""

    rows: list[list[Text]]
    gap: int

    def __init__(self, rows: Iterable[Iterable[Text]], gap: int = 0) -> None:
        self.rows, self.gap = [list(row) for row in rows], gap

    @property
    def size(self) -> complex:
        widths = [max(cell.width for cell in column) for column in zip(*self.rows, strict=True)]
        height = sum(max(cell.size for cell in row) for row in self.rows) * _LINE_HEIGHT
        return complex(sum(widths) + self.gap * (len(widths) - 1), height)


Label = Text | Table


def size_of(label: Label) -> complex:
    """The room that a label takes."""
    if isinstance(label, Table):
        return label.size
    return complex(label.width, label.size * (1 + _LINE_HEIGHT * label.text.count("\n")))


def cells_of(label: Label | None) -> list[Text]:
    """All of a label's text."""
    if isinstance(label, Table):
        return [cell for row in label.rows for cell in row]
    return [label] if label else []
