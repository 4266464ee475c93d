"""Labels in DOT. Whatever passes through here stays text."""

import html
from collections.abc import Iterable
from dataclasses import dataclass

from mmerge_graph.drawing.style import INK, text_width

_LINE_HEIGHT = 1.16


def quoted(text: str) -> str:
    """A DOT string that shows this text."""
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("&", "&amp;"), ("\n", "\\n")):
        text = text.replace(special, escaped)
    return f'"{text}"'


@dataclass(frozen=True)
class Text:
    """One cell of a label."""

    text: str
    size: float
    colour: str = INK
    face: str = ""  # "b" for bold, "i" for italic
    align: str = "left"

    @property
    def width(self) -> float:
        return text_width(self.text, self.size * (1.05 if self.face == "b" else 1))

    def markup(self) -> str:
        # Graphviz expands \N even here, and trips over a bare ].
        shown = html.escape(self.text or " ", quote=False)
        shown = shown.replace("\\", "\\\\").replace("]", "&#93;")
        if self.face:
            shown = f"<{self.face}>{shown}</{self.face}>"
        font = f'<font point-size="{self.size:.0f}" color="{self.colour}">{shown}</font>'
        return f'<td align="{self.align}">{font}</td>'


class Table:
    """A label of rows and columns. Sizes, like points, are complex: width + height · i."""

    def __init__(self, rows: Iterable[Iterable[Text]], gap: int = 0) -> None:
        self.rows, self._gap = [list(row) for row in rows], gap

    @property
    def size(self) -> complex:
        widths = [max(cell.width for cell in column) for column in zip(*self.rows, strict=True)]
        height = sum(max(cell.size for cell in row) for row in self.rows) * _LINE_HEIGHT
        return complex(sum(widths) + self._gap * (len(widths) - 1), height)

    def markup(self, width: float = 0) -> str:
        """An HTML-like label, at least this wide."""
        gap = f'<td width="{self._gap}"></td>'
        rows = "".join(f"<tr>{gap.join(cell.markup() for cell in row)}</tr>" for row in self.rows)
        frame = f'border="0" cellspacing="0" cellpadding="0" width="{min(width, 65535):.0f}"'
        return f"<<table {frame}>{rows}</table>>"
