"""Categories as railroad diagrams: each way along the tracks spells one rule."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.grammars.canvas import (
    BARE,
    TYPE,
    Canvas,
    Chip,
    Gap,
    Palette,
    name_of,
    shortened,
)
from mmerge_graph.drawing.grammars.tracks import Choice, Piece, Series, Stop, Tracks
from mmerge_graph.drawing.graphs.labels import Table, Text
from mmerge_graph.drawing.graphs.sheet import Look, Panel, straight
from mmerge_graph.grammars.rules import Category, Item, Rule, is_word

_TOKEN = Look("token", style.BUSY_EDGE, 1.2)
_LEFT_OUT = Look("left out", style.FAINT, 1.1, dashed=True)
_PADDING = 18 + 13j
_DOT, _LEAD = 11, 16
_ROW_GAP, _COLUMN_GAP, _NARROWEST = 22, 44, 560
_TALLEST = 0.75  # in widths


class _Way(NamedTuple):
    """What is still to be drawn of a rule."""

    items: tuple[Item | Gap, ...]
    probability: float


class _Diagram(NamedTuple):
    category: Category
    title: Chip
    piece: Piece

    @property
    def track_width(self) -> float:
        return self.piece.width + 2 * (_DOT + _LEAD) + 10

    @property
    def area(self) -> float:
        return (self.title.size.real + self.track_width) * (self.up + self.down + _ROW_GAP)

    @property
    def up(self) -> float:
        return max(self.piece.up, TYPE / 2)

    @property
    def down(self) -> float:
        return max(self.piece.down, TYPE / 2)


def railroads(
    rules: Mapping[Category, Sequence[Rule]],
    most: Mapping[Category, int],
    palette: Palette,
    caption: Sequence[Text],
) -> Panel:
    """A diagram for each category, with its `most` probable rules. Word classes share rows."""
    phrases, classes = list[_Diagram](), list[_Diagram]()
    for category, own in rules.items():
        title = Chip.around(Text(name_of(category), TYPE, face="b", align="right"), BARE)
        is_class = all(is_word(rule.right) for rule in own) and bool(phrases)
        (classes if is_class else phrases).append(
            _Diagram(category, title, _piece_of(own, most[category], palette))
        )
    canvas, left, bottom = Canvas(), 0.0, 0.0
    columns = _columns(phrases, sum(d.area for d in classes))
    for column in columns:
        margin, top = max(diagram.title.size.real for diagram in column), 0.0
        for diagram in column:
            _lay(diagram, canvas, palette, complex(left + margin, top - diagram.up))
            top -= diagram.up + diagram.down + _ROW_GAP
        left += margin + max(diagram.track_width for diagram in column) + _COLUMN_GAP
        bottom = min(bottom, top)
    indent = max(diagram.title.size.real for diagram in columns[0])
    for row in _rows(classes, max(left, _NARROWEST)):
        at = complex(max(indent - row[0].title.size.real, 0), bottom - max(d.up for d in row))
        for diagram in row:
            _lay(diagram, canvas, palette, at + diagram.title.size.real)
            at += diagram.title.size.real + diagram.track_width + _COLUMN_GAP / 2
        bottom = at.imag - max(diagram.down for diagram in row) - _ROW_GAP
    return canvas.panel(caption)


def _columns(diagrams: list[_Diagram], area_below: float) -> list[list[_Diagram]]:
    """The diagrams in order, in as many columns as keep the picture from being too tall."""
    heights = [diagram.up + diagram.down + _ROW_GAP for diagram in diagrams]
    width = max(_NARROWEST, *(d.title.size.real + d.track_width for d in diagrams))
    count = max(round(math.sqrt((sum(heights) + area_below / width) / width / _TALLEST)), 1)
    columns: dict[int, list[_Diagram]] = {}
    for number, diagram in enumerate(diagrams):
        middle = sum(heights[:number]) + heights[number] / 2
        columns.setdefault(int(count * middle / sum(heights)), []).append(diagram)
    return list(columns.values())


def _rows(diagrams: list[_Diagram], room: float) -> list[list[_Diagram]]:
    rows: list[list[_Diagram]] = []
    used = math.inf
    for diagram in diagrams:
        width = diagram.title.size.real + diagram.track_width + _COLUMN_GAP / 2
        if used + width > room:
            rows.append([])
            used = 0
        rows[-1].append(diagram)
        used += width
    return rows


def _lay(diagram: _Diagram, canvas: Canvas, palette: Palette, at: complex) -> None:
    """A diagram whose title ends at a point."""
    canvas.put(diagram.title, at - diagram.title.size.real / 2)
    own = palette.look(diagram.category)
    dot = Chip(None, _DOT * (1 + 1j), Look("terminus", own.colour, 1.4, own.fill, "circle"))
    begin = at + 10 + _DOT
    entry = begin + _LEAD
    end = entry + diagram.piece.width + _LEAD
    tracks = Tracks(canvas, canvas.put(dot, begin - _DOT / 2), canvas.put(dot, end + _DOT / 2))
    tracks.add(straight(begin, entry))
    diagram.piece.lay(tracks, entry)
    tracks.add(straight(end - _LEAD, end - 9)).tip = end


def _piece_of(rules: Sequence[Rule], most: int, palette: Palette) -> Piece:
    ranked = sorted(rules, key=lambda rule: -rule.probability)
    kept, rest = ranked[:most], ranked[most:]
    ways = [_Way(shortened(rule.right), rule.probability) for rule in kept]
    if rest and all(is_word(rule.right) for rule in rules):
        return _words(ways, sum(rule.probability for rule in rules), len(rest))
    if not rest:
        return _factored(ways, palette)
    more = Text(counted(len(rest), "more rule"), TYPE - 2, style.MUTED)
    others = Stop(Chip.around(more, _LEFT_OUT, _PADDING)), sum(rule.probability for rule in rest)
    return Choice([*_branches(ways, 1, palette), others])


def _factored(ways: list[_Way], palette: Palette) -> Piece:
    """Some ways as one piece, in which what they share at either end is drawn once."""
    if len(ways) == 1:
        return Series([_stop(item, palette) for item in ways[0].items])
    head = _shared(way.items for way in ways)
    tail = _shared(way.items[len(head) :][::-1] for way in ways)[::-1]
    inner = [way._replace(items=way.items[len(head) : len(way.items) - len(tail)]) for way in ways]
    branches = _branches(inner, _total(ways), palette)
    middle = Choice(branches) if len(branches) > 1 else branches[0][0]
    before, after = ([_stop(item, palette) for item in part] for part in (head, tail))
    return Series([*before, middle, *after])


def _branches(ways: list[_Way], total: float, palette: Palette) -> list[tuple[Piece, float]]:
    """Ways that begin alike share a branch, or those that end alike, and so do single tokens."""
    words = [way for way in ways if len(way.items) == 1 and isinstance(way.items[0], str)]
    others = [way for way in ways if len(words) < 2 or way not in words]
    groups = min((_grouped(others, part) for part in (slice(1), slice(-1, None))), key=len)
    branches = [(_factored(group, palette), _total(group) / total) for group in groups]
    if len(words) > 1:
        branches.append((_words(words, _total(words)), _total(words) / total))
    # A way round comes first, so that what is optional hangs below a straight track.
    return sorted(branches, key=lambda branch: (branch[0].width > 0, -branch[1]))


def _grouped(ways: list[_Way], part: slice) -> list[list[_Way]]:
    groups: dict[object, list[_Way]] = {}
    for number, way in enumerate(ways):
        is_shared = way.items and not isinstance(way.items[part][0], Gap)
        groups.setdefault(way.items[part] if is_shared else number, []).append(way)
    return list(groups.values())


def _shared(sides: Iterable[tuple[Item | Gap, ...]]) -> list[Item | Gap]:
    """The items that all sides begin with."""
    shared: list[Item | Gap] = []
    for first, *others in zip(*sides, strict=False):
        if isinstance(first, Gap) or any(other != first for other in others):
            break
        shared.append(first)
    return shared


def _total(ways: list[_Way]) -> float:
    return sum(way.probability for way in ways)


def _stop(item: Item | Gap, palette: Palette) -> Piece:
    if isinstance(item, Category):
        return Stop(palette.chip(item, _PADDING))
    if isinstance(item, Gap):
        return Stop(
            Chip.around(Text(f"{item.items:,} more", TYPE - 2, style.MUTED), _LEFT_OUT, _PADDING)
        )
    return Stop(Chip.around(Text(style.short_token(item), TYPE), _TOKEN, _PADDING - 1j))


def _words(ways: list[_Way], total: float, more: int = 0) -> Piece:
    """One box that lists tokens, each with its probability."""
    rows = [
        [
            Text(style.short_token(str(way.items[0])), TYPE),
            Text(style.show_probability(way.probability / total), 11, style.MUTED, align="right"),
        ]
        for way in ways
    ]
    rows += [[Text(f"{more:,} more", TYPE - 2, style.MUTED), Text("", 11)]] * bool(more)
    return Stop(Chip.around(Table(rows, gap=8), _TOKEN, 20 + 12j))
