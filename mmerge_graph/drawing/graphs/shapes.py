"""How a state looks: a circle as in the paper for a toy, and a card for a real model."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.base.text import printable, show_token
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.abridging import traffic_of
from mmerge_graph.drawing.graphs.detail import Level
from mmerge_graph.drawing.graphs.labels import Label, Table, Text
from mmerge_graph.drawing.graphs.sheet import Look, Node
from mmerge_graph.language.classes import class_name
from mmerge_graph.model.graph import MarkovModel

_DIAMETER = 48
_CARD_TOKENS, _CIRCLE_TOKENS = 3, 4
_LEAST_PROBABILITY = 0.03
_LONGEST_NAME = 28


@dataclass(frozen=True)
class Shape:
    """A node that has no place yet. A circle has its outputs above it."""

    size: complex
    look: Look
    label: Label
    tooltip: str
    outputs: Table | None = None

    def at(self, name: str, centre: complex) -> Node:
        return Node(name, centre, self.size, self.look, self.label, self.outputs, self.tooltip)

    @property
    def room(self) -> complex:
        """The size of its cell. Outputs may reach into the gap between columns."""
        above = self.outputs.size if self.outputs else 0j
        return complex(max(self.size.real, above.real - 45), self.size.imag + above.imag)


@dataclass(frozen=True)
class Accent:
    """How one state stands out.

    A `marked` state is orange, and lists its `tokens` first. In a difference, a state has the
    `fill` of its counterparts, and `differs` if it emits what they do not. Its `notes` are more
    lines of text.
    """

    marked: bool = False
    tokens: Collection[str] = ()
    fill: str | None = None
    differs: bool = False
    notes: Sequence[Text] = ()

    def look(self, usual: Look) -> Look:
        """The usual look, or the one that takes its place."""
        if self.marked or self.differs:
            fill = self.fill or style.PALE_ORANGE
            return Look(f"marked {usual.role}", style.ORANGE, 3, fill, usual.form, False, usual)
        return replace(usual, fill=self.fill, colour=style.MUTED) if self.fill else usual

    def noted(self, columns: int) -> list[list[Text]]:
        """The notes as rows of a table."""
        return [[note.centred()] if columns == 1 else [note, Text("", 1)] for note in self.notes]

    def above(self, rows: list[list[Text]]) -> Table | None:
        """What stands above a state: its notes, and then these rows."""
        columns = len(rows[0]) if rows else 1
        rows = [
            *self.noted(columns),
            *([row[0].centred()] if columns == 1 else row for row in rows),
        ]
        return Table(rows, gap=5) if rows else None


def given_name(model: MarkovModel, state: int) -> str | None:
    """The name that the user gave a state."""
    name = model.nodes[state].get("name")
    return None if name is None else printable(str(name), _LONGEST_NAME)


def state_label(model: MarkovModel, state: int, size: int = 9) -> Text:
    """A state's name if it has one, and else its number in small type."""
    name = given_name(model, state)
    return Text(name, 13, style.BLUE, "b") if name else Text(f"#{state}", size, style.MUTED)


def top_token(outputs: dict[str, float]) -> str:
    """What a state is best known by: its class, or its likeliest token."""
    return style.visible(class_name(outputs) or "") or style.short_token(next(iter(outputs)))


def state_name(model: MarkovModel, state: int, level: Level) -> str:
    """A state's members, as in the paper, or its number where they are too many."""
    members = model.nodes[state].get("members") if level is Level.MEMBERS else None
    return given_name(model, state) or ",".join(map(str, members or [state]))


def boundary(state: Symbol, level: Level, accent: Accent) -> Shape:
    """The start or the end."""
    name, plain = "End" if state is END else "Start", level >= Level.CIRCLES
    fill, ink = (style.WHITE, style.INK) if plain else (style.INK, style.WHITE)
    look, diameter = Look("terminal", fill=fill, form="circle"), _DIAMETER if plain else 54
    label = Text(name, 13 if plain else 15, ink)
    return Shape(diameter * (1 + 1j), look, label, name, accent.above([]))


def circle(model: MarkovModel, state: int, level: Level, accent: Accent) -> Shape:
    """A state named by its members. An output of probability 1 is left unmarked."""
    name = state_name(model, state, level)
    members = name.split(",")
    across = len(members) if len(name) <= 5 else 2
    lines = [",".join(members[at : at + across]) for at in range(0, len(members), across)]
    size = min(16, 66 / max(map(len, lines)), 32 / len(lines))
    label = Text("\n".join(lines), round(size))
    look = accent.look(Look("state", style.INK, 1.15, _shade(0.15), "circle"))
    outputs = model.nodes[state]["outputs"]
    rows = []
    for token in _listed(outputs, accent.tokens, _CIRCLE_TOKENS, least=0):
        colour = style.ORANGE if token in accent.tokens else style.BLUE
        row = [Text(style.short_token(token), 17 if len(outputs) < 3 else 14, colour, "i")]
        if len(outputs) > 1:
            row.append(Text(style.show_probability(outputs[token]), 12, style.MUTED))
        rows.append(row)
    if len(outputs) > len(rows):
        rows.append([Text(f"+{len(outputs) - len(rows)}", 12, style.MUTED), Text("", 12)])
    return Shape(_DIAMETER * (1 + 1j), look, label, tooltip(model, state), accent.above(rows))


def card(
    model: MarkovModel,
    state: int,
    accent: Accent,
    traffic: float,
    footer: Text | None = None,
    times: str = "",
) -> Shape:
    """A state that lists its top tokens. It is larger and darker with `traffic`, from 0 to 1."""
    outputs, size = model.nodes[state]["outputs"], round(14 + 6 * traffic)
    rows = _card_rows(outputs, accent, size, footer or state_label(model, state))
    if times:
        rows.insert(-1, [Text(times, size, face="b"), Text("", size)][: len(rows[0])])
    rows[-1:-1] = accent.noted(len(rows[0]))
    table = Table(rows, gap=6)
    room = complex(max(table.size.real + 14, 44 + 16 * traffic), table.size.imag + 12)
    look = accent.look(Look("card", style.BLUE, 1 + traffic, _shade(traffic)))
    return Shape(room, look, table, tooltip(model, state))


def _card_rows(
    outputs: dict[str, float], accent: Accent, size: int, footer: Text
) -> list[list[Text]]:
    if len(outputs) == 1 or class_name(outputs):
        return [[Text(top_token(outputs), size + 1, face="b").centred()], [footer.centred()]]
    rows = []
    for rank, token in enumerate(_listed(outputs, accent.tokens, _CARD_TOKENS, _LEAST_PROBABILITY)):
        bold = token in accent.tokens if accent.tokens else rank == 0
        colour = style.ORANGE if bold and accent.differs else style.INK
        word = Text(style.short_token(token), size - 2 * (rank > 0), colour, "b" if bold else "")
        share = style.show_probability(outputs[token])
        rows.append([word, Text(share, size - 4, style.MUTED, align="right")])
    more = f"+{len(outputs) - len(rows):,}" if len(outputs) > len(rows) else ""
    return [*rows, [footer, Text(more, 9, style.MUTED, align="right")]]


def _listed(
    outputs: dict[str, float], wanted: Collection[str], most: int, least: float
) -> list[str]:
    """The tokens to show, likeliest first: those wanted, and then the likeliest."""
    top = [token for token in islice(outputs, most) if outputs[token] >= least]
    chosen = [token for token in outputs if token in wanted] + (top or list(islice(outputs, 2)))
    return sorted(list(dict.fromkeys(chosen))[:most], key=lambda token: -outputs[token])


def _shade(traffic: float) -> str:
    return style.blend(*style.STATE_SHADES, traffic)


def tooltip(model: MarkovModel, state: int) -> str:
    """What a pointer finds out about a state."""
    node = model.nodes[state]
    states, texts = (node["fold"].states, node["fold"].texts) if "fold" in node else ((state,), {})
    tokens = " ".join(show_token(token) for token in islice(texts or node["outputs"], 12))
    numbers = ", ".join(map(str, states[:12])) + ", …" * (len(states) > 12)
    who = f"States {numbers}" if states[1:] else f"State {numbers}"
    name = f" ({name})" if (name := given_name(model, state)) else ""
    return f"{who}{name}, {style.show_count(traffic_of(model, state), 'visit')}: {tokens}"
