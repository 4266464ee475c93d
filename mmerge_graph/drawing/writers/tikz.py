"""Sheets as LaTeX documents, to be edited by hand.

A picture holds its own colours and styles, and needs no TikZ library. Edges hang on named nodes,
so that they follow when a node is moved.
"""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Label, Text, cells_of
from mmerge_graph.drawing.graphs.routing import along
from mmerge_graph.drawing.graphs.sheet import Link, Look, Mount, Node, Sheet
from mmerge_graph.drawing.writers.tex import GLYPH_MACRO, beyond_pdflatex, escaped

Options = dict[str, str]

_PRINT = 0.6  # from the size of a screen's type to that of a paper's
_TEXT_WIDTH, _PAGE_HEIGHT, _SLIDE_HEIGHT = 395, 560, 225  # in points
_LARGEST = 16_000  # TeX's longest length
_ON_RIM = 5
_SIZES = {5.0: "tiny", 7: "scriptsize", 8: "footnotesize", 9: "small", 10: "normalsize"}
_SIZES |= {12: "large", 14.4: "Large", 17.3: "LARGE", 20.7: "huge", 24.9: "Huge"}
_FACES = {"": "", "b": r"\bfseries", "i": r"\itshape"}
# T1 is for pdfLaTeX alone: under a Unicode engine it would drop letters, or print others.
_FONTS = r"""\ifdefined\Umathchar
  \usepackage{fontspec} % For other scripts, add a line such as \setsansfont{DejaVu Sans}
\else
  \IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\fi"""


def standalone(sheet: Sheet) -> str:
    """A document of one picture, which can be pasted into another."""
    picture = _Picture(sheet.size, _PAGE_HEIGHT)
    for mount in sheet.mounts:
        picture.add(mount, mount.prefix)
    return _document([r"\documentclass[tikz,border=4pt]{standalone}"], picture.lines())


def beamer(sheets: Sequence[Sheet]) -> str:
    """A Beamer document of one frame, with an overlay for each of some sheets of one size."""
    picture = _Picture(sheets[0].size, _SLIDE_HEIGHT)
    picture.body.append(rf"\useasboundingbox (0,0) rectangle {_point(sheets[0].size)};")
    for number, sheet in enumerate(sheets, 1):
        picture.body.append(rf"\only<{number}>{{")
        picture.add(sheet.mounts[0], "", bordered=False)
        picture.body.append("}")
    preamble = [r"\documentclass[aspectratio=169,10pt]{beamer}", r"\usepackage{tikz}"]
    preamble.append(r"\setbeamertemplate{navigation symbols}{}")
    return _document(preamble, [r"\begin{frame}", r"\centering", *picture.lines(), r"\end{frame}"])


def _document(preamble: list[str], lines: list[str]) -> str:
    body = "\n".join(lines)
    preamble = [*preamble, _FONTS, *[GLYPH_MACRO] * bool(beyond_pdflatex(body))]
    return "\n".join([*preamble, r"\begin{document}", body, r"\end{document}", ""])


@dataclass(frozen=True)
class _Styled:
    """Options in brackets. What is usual for their role goes into its style."""

    role: str
    options: Options
    own: tuple[str, ...] = ()  # these never do


class _Picture:
    """One tikzpicture. It is scaled down to fit a page."""

    def __init__(self, size: complex, height: float) -> None:
        size *= _PRINT
        if max(size.real, size.imag) > _LARGEST:
            raise MergeError("The picture is too large for TeX. Show less of it, or write a PDF.")
        fitting = min(_TEXT_WIDTH / max(size.real, 1), height / max(size.imag, 1))
        self._scale = min(max(math.floor(100 * fitting) / 100, 0.1), 1)
        self._colours: dict[str, str] = {}
        self.body: list[str | list[str | _Styled]] = []

    def add(self, mount: Mount, prefix: str, bordered: bool = True) -> None:
        if mount.border and bordered:
            low, high = map(_point, mount.border.corners)
            look = self._line(Look("", style.RULE, 1)) | {"rounded corners": "4pt"}
            self.body += ["", [r"\draw", _Styled("panel", look), f" {low} rectangle {high};"]]
        nodes = {node.name: node for node in mount.panel.nodes}
        for node in nodes.values():
            self._node(node, prefix + node.name, mount.shift)
        for link in mount.panel.links:
            self._link(link, nodes[link.tail], nodes[link.head], prefix, mount.shift)
        if mount.caption.rows:
            options, text = self._label(mount.caption)
            box = mount.caption_box
            look = {"anchor": "north west"} | options
            place = _point(box.centre - box.size.conjugate() / 2)
            self.body.append([r"\node", _Styled("caption", look), f" at {place} {{{text}}};"])

    def lines(self) -> list[str]:
        styles = self._styles()
        lines = [
            rf"\begin{{tikzpicture}}[scale={self._scale:g}, transform shape, x=1pt, y=1pt, "
            "inner sep=0pt]",
            *(rf"\definecolor{{{n}}}{{HTML}}{{{c[1:].upper()}}}" for c, n in self._colours.items()),
            r"\tikzset{",
            *(f"  {role}/.style={{{', '.join(_listed(look))}}}," for role, look in styles.items()),
            "}",
            r"\sffamily\setlength\tabcolsep{1.5pt}\renewcommand\arraystretch{0.85}",
        ]
        for parts in self.body:
            lines.append("".join(p if isinstance(p, str) else _brackets(p, styles) for p in parts))
        return [*lines, r"\end{tikzpicture}"]

    def _styles(self) -> dict[str, Options]:
        """For each role, the commonest value of each option that all of its uses have."""
        uses: dict[str, list[Options]] = {}
        for part in (part for parts in self.body for part in parts if isinstance(part, _Styled)):
            uses.setdefault(part.role, []).append(part.options)
        return {
            role: {
                key: Counter(look[key] for look in looks).most_common(1)[0][0]
                for key in looks[0]
                if all(key in look for look in looks)
            }
            for role, looks in uses.items()
        }

    def _node(self, node: Node, name: str, shift: complex) -> None:
        form, size, corner = node.look.form, node.size * _PRINT, f"{5 * self._scale:.1f}pt"
        look = {"circle": {"circle": ""}, "rounded": {"rounded corners": corner}}.get(form, {})
        if form != "bare":
            look |= self._line(node.look) | {"fill": self._colour(node.look.fill)}
        if form == "circle":
            look["minimum size"] = f"{size.real:.0f}pt"
        else:
            look |= {"minimum width": f"{size.real:.0f}pt", "minimum height": f"{size.imag:.0f}pt"}
        options, text = self._label(node.label) if node.label else ({}, "")
        if len(cells_of(node.label)) == 1 and "align" not in options:
            options["font"] += r"\strut"  # Words in a row share a baseline.
        place = f" ({name}) at {_point(node.centre + shift)} {{{text}}}"
        parts: list[str | _Styled] = [r"\node", _Styled(node.look.role, look | options), place]
        self.body.append([*parts, ";"])
        if node.note:
            options, text = self._label(node.note)
            above = _Styled("outputs", {"above": "2.5pt"} | options)
            self.body.append([r"\node", above, f" at ({name}.north) {{{text}}};"])

    def _link(self, link: Link, tail: Node, head: Node, prefix: str, shift: complex) -> None:
        points = [*link.controls[:-1], link.controls[-1] if link.tip is None else link.tip]
        curves = [points[at : at + 4] for at in range(0, len(points) - 1, 3)]
        if link.tip is not None and _is_straight(link.controls[-4:]):
            curves[-1][1:3] = curves[-1][0], curves[-1][3]
        ends = [_point(curve[3] + shift) for curve in curves[:-1]]
        start = _end(tail, prefix, points[0], curves[0], shift)
        ends.append(_end(head, prefix, points[-1], curves[-1], shift))
        if len(curves) == 1 and _is_straight(points) and ends[0] == _point(points[-1] + shift):
            ends = [f"+{_point(points[-1] - points[0])}"]
        look = ({} if link.tip is None else {"-latex": ""}) | self._line(link.look)
        parts: list[str | _Styled] = [r"\draw", _Styled(link.look.role, look), f" {start}"]
        labelled, time, offset = _nearest(curves, link.label_at)
        for number, ((a, b, c, d), end) in enumerate(zip(curves, ends, strict=True)):
            bend = f" .. controls +{_point(b - a)} and +{_point(c - d)} .."
            parts.append(" --" if _is_straight([a, b, c, d]) else bend)
            if link.label and number == labelled:
                options, text = self._label(link.label)
                place = f"pos={time:.2g}", f"shift={{{_point(offset)}}}"
                parts += [" node", _Styled("edge label", options, place), f" {{{text}}}"]
            parts.append(f" {end}")
        self.body.append([*parts, ";"])

    def _line(self, look: Look) -> Options:
        width = max(look.pen * _PRINT * self._scale, 0.1)
        line = {"draw": self._colour(look.colour), "line width": f"{width:.1f}pt"}
        return line | ({"dashed": ""} if look.dashed else {})

    def _label(self, label: Label) -> tuple[Options, str]:
        """A node's options, which set the type of a label's first cell, and its content."""
        first = cells_of(label)[0]
        options = {"font": _size(first), "text": self._colour(first.colour)}
        if isinstance(label, Text):
            options["font"] += _FACES[label.face]
            rows = [[escaped(line)] for line in label.text.split("\n")]
        else:
            rows = [[self._cell(cell, first) for cell in row] for row in label.rows]
            if rows[0][1:]:
                columns = "".join(cell.align[0] for cell in label.rows[0])
                cells = r" \\ ".join(" & ".join(row) for row in rows)
                return options, rf"\begin{{tabular}}{{{columns}}}{cells}\end{{tabular}}"
            for number, [cell] in enumerate(label.rows):
                # Lines are spaced for the first one's type.
                if number and (closer := round(_PRINT * (first.size - cell.size))) > 1:
                    rows[number][0] = f"[-{closer}pt] {rows[number][0]}"
        if rows[1:]:
            options["align"] = "center" if label is first else first.align
        return options, r" \\ ".join(row[0] or "{}" for row in rows).replace(r"\\ [", r"\\[")

    def _cell(self, cell: Text, first: Text) -> str:
        text = escaped(cell.text)
        if not text:
            return ""
        if cell.face:
            text = rf"\text{'bf' if cell.face == 'b' else 'it'}{{{text}}}"
        if cell.colour != first.colour:
            text = rf"\textcolor{{{self._colour(cell.colour)}}}{{{text}}}"
        return text if _size(cell) == _size(first) else f"{{{_size(cell)} {text}}}"

    def _colour(self, colour: str) -> str:
        """A colour's name, or its place between two that have names."""
        if colour == style.WHITE:
            return "white"
        if colour not in style.NAMES and (shade := style.shade_of(colour)):
            low, high, percent = shade
            return f"{self._colour(high)}!{percent}!{self._colour(low)}"
        name = style.NAMES.get(colour, f"colour{len(self._colours)}")
        return self._colours.setdefault(colour, f"mm{name}")


def _brackets(part: _Styled, styles: dict[str, Options]) -> str:
    usual = styles[part.role]
    unusual = {key: value for key, value in part.options.items() if usual.get(key) != value}
    return f"[{', '.join([part.role, *_listed(unusual), *part.own])}]"


def _listed(options: Options) -> Iterator[str]:
    return (f"{key}={value}" if value else key for key, value in options.items())


def _size(text: Text) -> str:
    """The largest of LaTeX's sizes that fits the room of some text."""
    fitting = [size for size in _SIZES if size <= 1.06 * _PRINT * text.size]
    return "\\" + _SIZES[max(fitting, default=5)]


def _end(node: Node, prefix: str, point: complex, curve: list[complex], shift: complex) -> str:
    """Where a line ends: at a node if it points at its middle, on its rim, or else in the open."""
    offset = point - node.centre
    gap = float(node.box.distance(np.array(point)))
    if gap > _ON_RIM:
        return _point(point + shift)
    if _is_straight(curve) and _is_straight([curve[0], node.centre, curve[3]]):
        return f"({prefix}{node.name})"
    if gap < -_ON_RIM:
        return _point(point + shift)
    return f"({prefix}{node.name}.{round(math.degrees(cmath.phase(offset))) % 360})"


def _is_straight(points: Sequence[complex]) -> bool:
    span = points[-1] - points[0]
    return all(abs(((p - points[0]) * span.conjugate()).imag) <= abs(span) / 2 for p in points)


def _nearest(curves: list[list[complex]], point: complex) -> tuple[int, float, complex]:
    """The curve that comes nearest to a point, when it does, and the way from there."""
    times = np.linspace(0, 1, 21)
    even = [np.linspace(c[0], c[3], 4) if _is_straight(c) else c for c in curves]
    offsets = point - along(np.array(even), times)
    curve, time = np.unravel_index(np.abs(offsets).round(3).argmin(), offsets.shape)
    return int(curve), float(times[time]), complex(offsets[curve, time])


def _point(point: complex) -> str:
    return f"({round(point.real * _PRINT)},{round(point.imag * _PRINT)})"
