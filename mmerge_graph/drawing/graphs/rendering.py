"""From sheets to the bytes of files."""

import re
from collections.abc import Sequence

from mmerge_graph.drawing.graphs.sheet import Sheet
from mmerge_graph.drawing.writers import fonts, graphviz, tikz
from mmerge_graph.drawing.writers.dot import dot_source
from mmerge_graph.drawing.writers.tex import beyond_pdflatex

_DOTS_PER_INCH = 160
_MOST_PIXELS = 6000  # along the longer side: Cairo cannot make a bitmap of any size


def render(sheets: Sequence[Sheet], ending: str, isolated: bool = True) -> list[bytes]:
    """Each sheet as ``svg``, ``png``, ``pdf``, ``dot`` or ``tex``.

    Only an `isolated` rendering has a time limit. The other saves the start of a process.
    """
    if ending == "tex":
        return _encoded([tikz.standalone(sheet) for sheet in sheets])
    sources = [_png_source(sheet) if ending == "png" else dot_source(sheet) for sheet in sheets]
    if ending == "dot":
        return [source.encode() for source in sources]
    if ending != "svg":
        fonts.check_installed(text for sheet in sheets for text in sheet.texts())
    return graphviz.rendered(sources, ending, isolated)


def beamer(slides: Sequence[Sheet]) -> bytes:
    """A Beamer document that shows one slide after another."""
    return _encoded([tikz.beamer(slides)])[0]


def inline_svg(picture: bytes) -> str:
    """An SVG file as an element for a page."""
    text = picture.decode()
    return re.sub(r"<!--.*?-->\n?", "", text[text.index("<svg") :], flags=re.DOTALL)


def _png_source(sheet: Sheet) -> str:
    longer = max(sheet.size.real, sheet.size.imag, 1)
    return dot_source(sheet, dpi=f"{min(_DOTS_PER_INCH, 72 * _MOST_PIXELS / longer):.1f}")


def _encoded(documents: list[str]) -> list[bytes]:
    if missing := beyond_pdflatex("".join(documents)):
        cure = r"Compile it with LuaLaTeX or XeLaTeX, and name a font that has them in \setsansfont"
        fonts.warn_of(missing, "pdfLaTeX's usual fonts lack", cure)
    return [document.encode() for document in documents]
