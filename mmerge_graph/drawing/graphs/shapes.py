"""How a state looks: a circle as in the paper for a toy, and a card for a real model."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.base.text import counted, show_token
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.markup import Table, Text, quoted
from mmerge_graph.model.graph import MarkovModel, State, visits

Attributes = dict[str, str]

_DIAMETER = 48
_CARD_TOKENS, _CIRCLE_TOKENS = 3, 4
_LEAST_PROBABILITY = 0.03


@dataclass(frozen=True)
class Shape:
    """A node's DOT attributes and its size. A circle has its outputs above it."""

    attributes: Attributes
    size: complex
    round: bool
    outputs: Table | None = None

    @property
    def room(self) -> complex:
        """The size of its cell. Outputs may reach into the gap between columns."""
        above = self.outputs.size if self.outputs else 0j
        return complex(max(self.size.real, above.real - 45), self.size.imag + above.imag)


def state_name(model: MarkovModel, state: int, level: Level) -> str:
    """A state's members, as in the paper, or its number where they are too many."""
    members = model.nodes[state].get("members") if level is Level.MEMBERS else None
    return ",".join(map(str, members or [state]))


def boundary(state: Symbol, level: Level) -> Shape:
    """The start or the end."""
    name, plain = "End" if state is END else "Start", level >= Level.CIRCLES
    fill, ink = ("white", style.INK) if plain else (style.INK, "white")
    look = {"label": name, "fontcolor": ink, "fontsize": "13" if plain else "15", "tooltip": name}
    return _round(look | _outline(fill, style.INK, 1.3), _DIAMETER if plain else 54)


def circle(
    model: MarkovModel, state: int, level: Level, marked: bool, tokens: Collection[str]
) -> Shape:
    """A state named by its members. An output of probability 1 is left unmarked."""
    name = state_name(model, state, level)
    members = name.split(",")
    across = len(members) if len(name) <= 5 else 2
    lines = [",".join(members[at : at + across]) for at in range(0, len(members), across)]
    size = min(16, 66 / max(map(len, lines)), 32 / len(lines))
    look = {"label": quoted("\n".join(lines)), "fontsize": f"{size:.0f}"}
    look |= {"tooltip": _tooltip(model, state)} | _fill(marked, 0.15, style.INK)
    outputs = model.nodes[state]["outputs"]
    rows = []
    for token in _listed(outputs, tokens, _CIRCLE_TOKENS, least=0):
        colour = style.ORANGE if token in tokens else style.BLUE
        row = [Text(style.short_token(token), 17 if len(outputs) < 3 else 14, colour, "i")]
        if len(outputs) > 1:
            row.append(Text(style.show_probability(outputs[token]), 12, style.MUTED))
        rows.append(row)
    if len(outputs) > len(rows):
        rows.append([Text(f"+{len(outputs) - len(rows)}", 12, style.MUTED), Text("", 12)])
    return _round(look, _DIAMETER, Table(rows, gap=5) if rows else None)


def card(
    model: MarkovModel, state: int, marked: bool, tokens: Collection[str], traffic: float
) -> Shape:
    """A state that lists its top tokens. It is larger and darker with `traffic`, from 0 to 1."""
    outputs = model.nodes[state]["outputs"]
    table = _card_table(state, outputs, tokens, size=round(14 + 6 * traffic))
    width = max(table.size.real + 14, 44 + 16 * traffic)
    look = {"shape": "box", "style": quoted("rounded,filled"), "label": table.markup(width - 16)}
    look |= {"tooltip": _tooltip(model, state)} | _fill(marked, traffic, style.BLUE)
    return Shape(look, complex(width, table.size.imag + 12), False)


def _card_table(state: int, outputs: dict[str, float], tokens: Collection[str], size: int) -> Table:
    if len(outputs) == 1:
        word = Text(style.short_token(*outputs), size + 1, face="b", align="center")
        return Table([[word], [Text(f"#{state}", 9, style.MUTED, align="center")]])
    rows = []
    for rank, token in enumerate(_listed(outputs, tokens, _CARD_TOKENS, _LEAST_PROBABILITY)):
        bold = token in tokens if tokens else rank == 0
        word = Text(style.short_token(token), size - 2 * (rank > 0), face="b" if bold else "")
        share = style.show_probability(outputs[token])
        rows.append([word, Text(share, size - 4, style.MUTED, align="right")])
    more = f"+{len(outputs) - len(rows):,}" if len(outputs) > len(rows) else ""
    rows.append([Text(f"#{state}", 9, style.MUTED), Text(more, 9, style.MUTED, align="right")])
    return Table(rows, gap=6)


def _listed(
    outputs: dict[str, float], wanted: Collection[str], most: int, least: float
) -> list[str]:
    """The tokens to show, likeliest first: those wanted, and then the likeliest."""
    top = [token for token in islice(outputs, most) if outputs[token] >= least]
    chosen = [token for token in outputs if token in wanted] + (top or list(islice(outputs, 2)))
    return sorted(list(dict.fromkeys(chosen))[:most], key=lambda token: -outputs[token])


def _round(look: Attributes, diameter: float, outputs: Table | None = None) -> Shape:
    return Shape({"shape": "circle", "style": "filled"} | look, diameter * (1 + 1j), True, outputs)


def _fill(marked: bool, traffic: float, outline: str) -> Attributes:
    if marked:
        return _outline(style.PALE_ORANGE, style.ORANGE, 3)
    return _outline(style.blend(style.PALE_BLUE, style.MID_BLUE, traffic), outline, 1 + traffic)


def _outline(fill: str, colour: str, pen: float) -> Attributes:
    return {"fillcolor": quoted(fill), "color": quoted(colour), "penwidth": f"{pen:.1f}"}


def _tooltip(model: MarkovModel, state: State) -> str:
    tokens = " ".join(show_token(token) for token in islice(model.nodes[state]["outputs"], 12))
    text = f"State {state}, {counted(visits(model, state), 'visit')}: {tokens}"
    # Graphviz undoes the backslashes of a tooltip twice.
    return quoted(text.replace("\\", "\\\\"))
