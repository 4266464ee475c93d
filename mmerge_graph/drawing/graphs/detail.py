"""How much detail a picture has: the level that its model earns, and the user's limits."""

import enum
from dataclasses import dataclass

from mmerge_graph.base.errors import check_whole
from mmerge_graph.drawing.graphs.pruning import Limits, legible_edges
from mmerge_graph.model.graph import MarkovModel

USUAL_STATES = 26

_TOY_TOKENS = 60
_MOST_MEMBERS, _LONGEST_LETTER = 6, 2  # in a circle
_EDGES_OF_WHOLE = 36


class Level(enum.IntEnum):
    """Each level shows more. A toy's corpus is so small that every token can be pointed at."""

    BUSIEST = enum.auto()  # cards, as many as fit a slide
    TOY = enum.auto()  # a card for every state
    CIRCLES = enum.auto()  # the paper's style, which words would crowd
    MEMBERS = enum.auto()  # circles that list the states merged into them


def level_of(model: MarkovModel) -> Level:
    nodes = model.nodes.values()
    if round(sum(sum(node["counts"].values()) for node in nodes)) > _TOY_TOKENS:
        return Level.BUSIEST
    if all(len(node.get("members", ())) <= _MOST_MEMBERS for node in nodes):
        return Level.MEMBERS
    letters = all(len(token) <= _LONGEST_LETTER for node in nodes for token in node["counts"])
    return Level.CIRCLES if letters else Level.TOY


@dataclass(frozen=True)
class Detail:
    """How much of a model to show. None leaves the choice to the picture."""

    max_states: int | None = None
    max_edges: int | None = None

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if limit is not None:
                check_whole(name, limit, 1)

    def limits(self, model: MarkovModel, level: Level, usual: int = USUAL_STATES) -> Limits:
        """The most states and edges to show of a model."""
        states, edges, whole = len(model) - 2, model.number_of_edges(), level > Level.BUSIEST
        if whole or states <= usual + 4:
            usual = states
        most = min(self.max_states or max(usual, (self.max_edges or 0) * 2 // 3), states)
        if self.max_edges:
            return Limits(most, self.max_edges, fill=True)
        if most == states and (whole or edges <= max(_EDGES_OF_WHOLE, 14 + 2 * most)):
            return Limits(most, edges, fill=True)
        return Limits(most, legible_edges(most))
