"""Labels in DOT. Whatever passes through here stays text."""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mmerge_graph.drawing.style import INK, text_width

_LINE_HEIGHT = 1.16
_WIDEST = 60_000
# Arial and its kin have only some of the raised digits, and a mixture of fonts looks ragged.
_EXPONENT = re.compile("⁻[⁰¹²³⁴-⁹]+")
_EXPONENT_FONT = "DejaVu Sans,Segoe UI,Helvetica Neue,sans-serif"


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

    def centred(self) -> "Text":
        return replace(self, align="center")

    def markup(self, width: float = 0) -> str:
        # Graphviz expands \N even here, and trips over a bare ].
        shown = html.escape(self.text or " ", quote=False)
        shown = shown.replace("\\", "\\\\").replace("]", "&#93;")
        shown = _EXPONENT.sub(rf'<font face="{_EXPONENT_FONT}">\g<0></font>', shown)
        if self.face:
            shown = f"<{self.face}>{shown}</{self.face}>"
        font = f'<font point-size="{self.size:.0f}" color="{self.colour}">{shown}</font>'
        return f'<td align="{self.align}" width="{width:.0f}">{font}</td>'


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
        # The first column takes the spare room.
        room = min(width, _WIDEST) - self.size.real + max(row[0].width for row in self.rows)
        rows = "".join(
            f"<tr>{gap.join([first.markup(max(room, 0)), *map(Text.markup, rest)])}</tr>"
            for first, *rest in self.rows
        )
        frame = 'border="0" cellspacing="0" cellpadding="0"'
        return f"<<table {frame}>{rows}</table>>"
