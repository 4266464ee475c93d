"""How a pattern's box looks: a class on blue, and literal text on white."""

from collections.abc import Iterable
from itertools import count, groupby, islice

from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.folding import Fold
from mmerge_graph.drawing.graphs.labels import Table, Text
from mmerge_graph.drawing.graphs.shapes import Accent, Shape, card, state_label, tooltip
from mmerge_graph.drawing.graphs.sheet import Look
from mmerge_graph.language.classes import class_name, kind_of
from mmerge_graph.language.runs import Run
from mmerge_graph.model.graph import MarkovModel

_TYPE = 20
_MOST_TEXTS = 12
_LONGEST_SET = 24
_LEAST_SIZE = 40 + 48j


def tile(graph: MarkovModel, box: int, accent: Accent) -> Shape:
    """A box of a folded graph, or a state of one that is not."""
    outputs = graph.nodes[box]["outputs"]
    fold: Fold = graph.nodes[box].get("fold") or Fold(Run((box,)))
    footer = _footer(graph, fold)
    if len(fold.texts) > 1:
        return _tile(graph, box, _choice(fold.texts, footer), accent, is_literal=True)
    is_literal = bool(fold.texts) or len(outputs) == 1
    name = style.literal(*(fold.texts or outputs)) if is_literal else _set_name(outputs)
    if name is None:
        return card(graph, box, accent, traffic=0.5, footer=footer, times=fold.run.times)
    name = f"[{name}]" if " " in name else name
    colour = style.ORANGE if accent.differs else style.INK
    text = Text(f"{name} {fold.run.times}".strip(), _TYPE, colour, "b", "center")
    return _tile(graph, box, Table([[text], [footer.centred()]]), accent, is_literal)


def _tile(graph: MarkovModel, box: int, table: Table, accent: Accent, is_literal: bool) -> Shape:
    size = complex(
        max(table.size.real + 18, _LEAST_SIZE.real), max(table.size.imag + 14, _LEAST_SIZE.imag)
    )
    look = Look("literal", style.MUTED, 1.5)
    if not is_literal:
        look = Look("class", style.BLUE, 1.5, style.CLASS_BLUE)
    return Shape(size, accent.look(look), table, tooltip(graph, box), accent.above([]))


def _choice(texts: dict[str, float], footer: Text) -> Table:
    rows = [
        [
            Text(style.literal(text), _TYPE - 3, face="b"),
            Text(style.show_probability(share), 12, style.MUTED, align="right"),
        ]
        for text, share in islice(texts.items(), _MOST_TEXTS)
    ]
    more = f"+{len(texts) - len(rows):,}" * (len(texts) > len(rows))
    return Table([*rows, [footer, Text(more, 9, style.MUTED, align="right")]], gap=8)


def _footer(graph: MarkovModel, fold: Fold) -> Text:
    first, last = min(fold.states), max(fold.states)
    if first == last:
        return state_label(graph, first)
    is_a_range = last - first + 1 == len(fold.states)
    return Text(f"#{first}-{last}" if is_a_range else f"#{fold.states[0]} …", 9, style.MUTED)


def _set_name(tokens: Iterable[str]) -> str | None:
    """A class's name, or a few characters with their ranges drawn together.

    >>> _set_name("3120"), _set_name("TGCA"), _set_name("-. "), _set_name(["the", "a"])
    ('0-3', 'A C G T', '␣ - .', None)
    """
    letters = sorted(tokens)
    if name := class_name(letters):
        return style.visible(name)
    if any(len(letter) != 1 for letter in letters):
        return None
    ranks, parts = count(), []
    for (_, kind), group in groupby(letters, lambda c: (ord(c) - next(ranks), kind_of(c))):
        span = list(map(style.short_token, group))
        parts += [f"{span[0]}-{span[-1]}"] if kind and len(span) > 2 - span[0].isdigit() else span
    name = " ".join(parts)
    return name if len(name) <= _LONGEST_SET else None
