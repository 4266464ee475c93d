"""What a grammar's pictures share: a colour for each category, and a panel that is being filled."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mmerge_graph.base.text import show_token
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Label, Text, size_of
from mmerge_graph.drawing.graphs.routing import bounds
from mmerge_graph.drawing.graphs.sheet import Link, Look, Node, Panel
from mmerge_graph.grammars.rules import Category, Item, Right

TYPE = 15
BARE = Look("words", form="bare")
MARKED = Look("marked item", style.ORANGE, 1.8, style.PALE_ORANGE)

_LONGEST_NAME, _LONGEST_RULE = 28, 14


class Gap(NamedTuple):
    """Stands for items of a rule that are left out."""

    items: int


class Chip(NamedTuple):
    """A shape with a label, before it has a place."""

    label: Label | None
    size: complex
    look: Look
    tooltip: str = ""

    @classmethod
    def around(cls, label: Label, look: Look, padding: complex = 0j) -> "Chip":
        return cls(label, size_of(label) + padding, look)


class Palette:
    """A category has the same pale colour in all pictures of its grammar."""

    def __init__(self, categories: Iterable[Category]) -> None:
        self._numbers = {category: number for number, category in enumerate(categories)}

    def look(self, category: Category) -> Look:
        number = self._numbers.setdefault(category, len(self._numbers))
        fill = style.blend(style.family_colour(number), style.WHITE, 0.25)
        return Look("category", style.blend(fill, style.INK, 0.45), 1.1, fill, "square")

    def chip(self, category: Category, padding: complex) -> Chip:
        return Chip.around(Text(name_of(category), TYPE - 1), self.look(category), padding)


class Canvas:
    """Nodes and links, as they are placed."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.links: list[Link] = []

    def put(self, chip: Chip, centre: complex, name: str | None = None) -> str:
        """Place a chip, and give its node's name."""
        name = name or f"n{len(self.nodes)}"
        self.nodes.append(Node(name, centre, chip.size, chip.look, chip.label, None, chip.tooltip))
        return name

    def put_after(self, chip: Chip, left: complex) -> complex:
        """Place a chip by the middle of its left side, and give that of its right side."""
        self.put(chip, left + chip.size.real / 2)
        return left + chip.size.real

    def panel(self, caption: Sequence[Text] = ()) -> Panel:
        points = [corner for node in self.nodes for corner in node.box.corners]
        points += [point for link in self.links for point in link.controls]
        return Panel(self.nodes, self.links, bounds(points), list(caption))


def name_of(category: Category) -> str:
    return style.visible(show_token(category.name, _LONGEST_NAME))


def remark(text: str) -> Chip:
    """Plain words that are no part of the grammar."""
    return Chip.around(Text(text, TYPE - 2, style.MUTED), BARE)


def shortened(right: Right) -> tuple[Item | Gap, ...]:
    """A rule's items; of a very long one, the first and last few."""
    if len(right) <= _LONGEST_RULE:
        return right
    kept = _LONGEST_RULE // 2 - 1
    return (*right[:kept], Gap(len(right) - 2 * kept), *right[-kept:])
