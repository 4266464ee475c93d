"""How much detail a picture has: the level that its model earns, and the user's limits."""

import enum
from dataclasses import dataclass
from numbers import Real

from mmerge_graph.base.errors import MergeError, check_whole, option
from mmerge_graph.drawing.graphs.abridging import Abridged, state_count
from mmerge_graph.drawing.graphs.folding import Folding, fold
from mmerge_graph.drawing.graphs.pruning import Limits, legible_edges
from mmerge_graph.language.classes import class_name
from mmerge_graph.language.runs import runs
from mmerge_graph.model.graph import MarkovModel, is_censored

USUAL_STATES = 26

_ALL_STATES = 30  # up to here, only edges are left out
_TOY_TOKENS = 60
_MOST_MEMBERS, _LONGEST_LETTER = 6, 2  # in a circle
_EDGES_OF_WHOLE = 48  # all that six states can have
_MOST_STATES_TO_FOLD, _MOST_EDGES_PER_STATE = 2_000, 4
_SHORTEST_TELLING_RUN = 3
_BOXES_OF_WHOLE = 80


class Level(enum.IntEnum):
    """Each level shows more. A toy's corpus is so small that every token can be pointed at."""

    BUSIEST = enum.auto()  # cards, as many as fit a slide
    PATTERN = enum.auto()  # boxes for classes, runs and literal text
    TOY = enum.auto()  # a card for every state
    CIRCLES = enum.auto()  # the paper's style, which words would crowd
    MEMBERS = enum.auto()  # circles that list the states merged into them


def level_of(model: MarkovModel, members: bool = True) -> Level:
    """The level of a model's picture. Without `members`, its viewer never saw its start."""
    nodes = model.nodes.values()
    if isinstance(model, Abridged):
        return Level.BUSIEST
    if _is_a_pattern(model):
        return Level.PATTERN
    if round(sum(sum(node["counts"].values()) for node in nodes)) > _TOY_TOKENS:
        return Level.BUSIEST
    if any("name" in node for node in nodes):
        return Level.TOY
    letters = all(len(token) <= _LONGEST_LETTER for node in nodes for token in node["counts"])
    # Only members are worth crowding a circle with words, and those of a learned model say little.
    are_few = all(len(node.get("members", ())) <= _MOST_MEMBERS for node in nodes)
    if members and are_few and (letters or not is_learned(model)):
        return Level.MEMBERS
    return Level.CIRCLES if letters else Level.TOY


def is_learned(model: MarkovModel) -> bool:
    return "search" in model.about


def _is_a_pattern(model: MarkovModel) -> bool:
    """Whether a sparse model has a class or a long run, or was learned and is mostly spelling."""
    if len(model) > _MOST_STATES_TO_FOLD or len(model.edges) > _MOST_EDGES_PER_STATE * len(model):
        return False
    if is_censored(model):  # A box stands for whole ways through its states.
        return False
    outputs = dict(model.nodes(data="outputs"))
    if any(map(class_name, outputs.values())):
        return True
    if is_learned(model):
        saved = len(model) - len(fold(model).graph)
        if saved >= max(_SHORTEST_TELLING_RUN, len(model) / 4):
            return True
    long = (run.states for run in runs(model) if len(run.states) >= _SHORTEST_TELLING_RUN)
    return any(len(outputs[states[0]]) > 1 for states in long)


@dataclass(frozen=True)
class Detail:
    """How much of a model to show. None leaves the choice to the picture."""

    max_states: int | None = None
    max_edges: int | None = None
    min_probability: float | None = None

    def __post_init__(self) -> None:
        for name in ("max_states", "max_edges"):
            if (limit := getattr(self, name)) is not None:
                check_whole(name, limit, 1)
        least = self.min_probability
        if least is not None and not (isinstance(least, Real) and 0 <= least <= 1):
            raise MergeError(f"{option('min_probability')} must be from 0 to 1, not {least!r}.")

    def folding(self, model: MarkovModel, level: Level) -> Folding:
        """The boxes to draw. To ask for all of a pattern's states is to get each on its own."""
        is_folded = level is Level.PATTERN and (self.max_states or 0) < len(model) - 2
        return fold(model) if is_folded else Folding(model)

    def limits(self, model: MarkovModel, level: Level, usual: int = USUAL_STATES) -> Limits:
        """The most states and edges to show of a model."""
        states, edges = state_count(model), model.number_of_edges()
        whole = level >= Level.TOY
        if level is Level.PATTERN:
            whole = states <= _BOXES_OF_WHOLE and edges <= 14 + 2 * states
        if whole or states <= _ALL_STATES:
            usual = states
        most = min(self.max_states or max(usual, (self.max_edges or 0) * 2 // 3), states)
        least = self.min_probability or 0.0
        if self.max_edges:
            return Limits(most, self.max_edges, True, least)
        are_few = edges <= max(_EDGES_OF_WHOLE, 14 + 2 * most)
        # To name a least probability is to ask for every edge that has it.
        if most == states and (whole or are_few or self.min_probability is not None):
            return Limits(most, edges, True, least)
        return Limits(most, legible_edges(most), False, least)
