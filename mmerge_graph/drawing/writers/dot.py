"""A sheet in DOT. Whatever text passes through here stays text.

Every position is written into the graph. ``neato -n2`` keeps them, and ``dot`` makes its own.
"""

import html
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Label, Table, Text
from mmerge_graph.drawing.graphs.sheet import EDGE_TYPE, Link, Look, Mount, Node, Sheet

if TYPE_CHECKING:
    import pydot

Attributes = dict[str, Any]

_WIDEST = 60_000
_INSET = 16  # of a table in a shape
# Arial and its kin have only some of the raised digits, and a mixture of fonts looks ragged.
_EXPONENT = re.compile("⁻[⁰¹²³⁴-⁹]+")
_EXPONENT_FONT = "DejaVu Sans,Segoe UI,Helvetica Neue,sans-serif"
_FORMS = {
    "circle": ("circle", ["filled"]),
    "rounded": ("box", ["rounded", "filled"]),
    "square": ("box", ["filled"]),
    "bare": ("plaintext", []),
}


def dot_source(sheet: Sheet, **settings: str) -> str:
    """The text of a DOT file, with any more graph attributes. A bordered panel is a cluster."""
    settings = _settings(sheet) | {name: _quoted(value) for name, value in settings.items()}
    lines = ["digraph model {", f"graph {_listed(settings)};"]
    for number, mount in enumerate(sheet.mounts):
        inner = [f"{' -> '.join(names)} {_listed(look)};" for names, look in _statements(mount)]
        if mount.border:
            caption, box = mount.caption, mount.caption_box
            frame = {
                "label": _table(caption, box.size.real) if caption.rows else '""',
                "lp": _quoted(_point(box.centre)),
                "bb": _quoted(",".join(map(_point, mount.border.corners))),
                "color": _quoted(style.RULE),
                "style": "rounded",
            }
            inner = [f"subgraph cluster_{number} {{", f"graph {_listed(frame)};", *inner, "}"]
        lines += inner
    return "\n".join([*lines, "}", ""])


def dot_graph(sheet: Sheet) -> "pydot.Dot":
    """The same as a pydot graph, for a sheet of one panel."""
    import pydot

    [mount] = sheet.mounts
    graph = pydot.Dot("model", graph_type="digraph", **_settings(sheet))
    for names, look in _statements(mount):
        if names[1:]:
            graph.add_edge(pydot.Edge(names[0], names[1], **look))
        else:
            graph.add_node(pydot.Node(names[0], **look))
    return graph


def _settings(sheet: Sheet) -> Attributes:
    settings = {"rankdir": "LR", "fontname": _quoted(style.FONT), "labelloc": "b", "pad": "0.2"}
    settings |= {"outputorder": "edgesfirst", "tooltip": _quoted(" ")}
    first = sheet.mounts[0]
    if not first.border and first.caption.rows:
        caption = Table([[Text("", 12)], *first.caption.rows])
        settings["label"] = _table(caption, first.caption_box.size.real)
    return settings


def _statements(mount: Mount) -> Iterator[tuple[list[str], Attributes]]:
    """Each node's name, and then each link's two, with their attributes."""
    prefix = mount.prefix
    for node in mount.panel.nodes:
        yield [prefix + node.name], {"id": prefix + node.name} | _node(node, mount.shift)
    for link in mount.panel.links:
        look = {"id": _quoted(f"{prefix}{link.tail}-{link.head}")} | _link(link, mount.shift)
        yield [prefix + link.tail, prefix + link.head], look


def _listed(attributes: Attributes) -> str:
    return f"[{', '.join(f'{name}={value}' for name, value in attributes.items())}]"


def _node(node: Node, shift: complex) -> Attributes:
    shape, styles = _FORMS[node.look.form]
    look: Attributes = {
        "pos": _quoted(_point(node.centre + shift)),
        "width": f"{node.size.real / 72:.3f}",
        "height": f"{node.size.imag / 72:.3f}",
        "fixedsize": "true",
        "margin": "0",
        "shape": shape,
        "fillcolor": _quoted(node.look.fill),
    }
    look |= _pen(node.look, styles)
    look |= _label(node.label or Text("", 1), node.size.real - _INSET * bool(styles))
    if node.note:
        look |= {"xlabel": _table(node.note), "xlp": _quoted(_point(node.note_box.centre + shift))}
    return look | _tooltip(node.tooltip)


def _link(link: Link, shift: complex) -> Attributes:
    points = " ".join(_point(point + shift) for point in link.controls)
    look: Attributes = {"fontsize": EDGE_TYPE} | _pen(link.look, [])
    if link.tip is None:
        look |= {"pos": _quoted(points), "dir": "none"}
    else:
        # Graphviz outlines an arrow with the edge's pen, which makes it longer.
        length = max(abs(link.tip - link.controls[-1]) - 1.2 * link.look.pen, 1)
        look["pos"] = _quoted(f"e,{_point(link.tip + shift)} {points}")
        look["arrowsize"] = f"{length / 10:.2f}"
    if link.label:
        look |= _label(link.label, 0) | {"lp": _quoted(_point(link.label_at + shift))}
    return look | _tooltip(link.tooltip)


def _pen(look: Look, styles: list[str]) -> Attributes:
    pen = {"color": _quoted(look.colour), "penwidth": f"{look.pen:.1f}"}
    if styles := styles + ["dashed"] * look.dashed:
        pen["style"] = _quoted(",".join(styles)) if styles[1:] else styles[0]
    return pen


def _label(label: Label, width: float) -> Attributes:
    font = {"fontname": _quoted(style.FONT)}
    if isinstance(label, Text) and label.face:
        lines = label.text.split("\n")
        label = Table([Text(x, label.size, label.colour, label.face, "center")] for x in lines)
    if isinstance(label, Table):
        return font | {"label": _table(label, width)}
    plain = {"label": _quoted(label.text), "fontsize": f"{label.size:.0f}"}
    return font | plain | {"fontcolor": _quoted(label.colour)}


def _tooltip(text: str) -> Attributes:
    # Graphviz undoes the backslashes of a tooltip twice.
    return {"tooltip": _quoted(text.replace("\\", "\\\\"))} if text else {}


def _quoted(text: str) -> str:
    """A DOT string that shows this text."""
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("&", "&amp;"), ("\n", "\\n")):
        text = text.replace(special, escaped)
    return f'"{text}"'


def _table(table: Table, width: float = 0) -> str:
    """An HTML-like label, at least this wide."""
    gap = f'<td width="{table.gap}"></td>'
    # The first column takes the spare room.
    room = min(width, _WIDEST) - table.size.real + max(row[0].width for row in table.rows)
    rows = "".join(
        f"<tr>{gap.join([_cell(first, max(room, 0)), *map(_cell, rest)])}</tr>"
        for first, *rest in table.rows
    )
    return f'<<table border="0" cellspacing="0" cellpadding="0">{rows}</table>>'


def _cell(cell: Text, width: float = 0) -> str:
    # Graphviz expands \N even here, and trips over a bare ].
    shown = html.escape(cell.text or " ", quote=False)
    shown = shown.replace("\\", "\\\\").replace("]", "&#93;")
    shown = _EXPONENT.sub(rf'<font face="{_EXPONENT_FONT}">\g<0></font>', shown)
    if cell.face:
        shown = f"<{cell.face}>{shown}</{cell.face}>"
    font = f'<font point-size="{cell.size:.0f}" color="{cell.colour}">{shown}</font>'
    return f'<td align="{cell.align}" width="{width:.0f}">{font}</td>'


def _point(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"
