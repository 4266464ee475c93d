"""The live page's pictures. While merging by hand, each state is drawn, and keeps its place."""

from functools import lru_cache

import networkx as nx

from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.models import picture, placed
from mmerge_graph.drawing.graphs.panel import (
    Marks,
    caption_line,
    left_out,
    model_panel,
    title_line,
)
from mmerge_graph.drawing.graphs.placement import Places
from mmerge_graph.drawing.graphs.pruning import Excerpt, Limits, legible_edges, prune
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.drawing.graphs.stages import corpus_probability, pinned_places
from mmerge_graph.merging.history import History
from mmerge_graph.merging.tree import MergeTree, Step
from mmerge_graph.model.counts import Counts
from mmerge_graph.model.graph import MarkovModel, size_text
from mmerge_graph.pages.live.setup import MOST_DRAWN

_LEAST_EDGES = 60
# A slide has no room for a row for each of such examples, but here they must be found by eye.
_LENGTHS_FOR_LANES = range(13, 31)
_TRIES = 1  # at a layout: `draw` makes several, which a toy's one second cannot afford


def whole_panel(model: MarkovModel, name: str) -> Panel:
    """A model as `draw` shows it, under its name and size."""
    panel = picture(model, Detail(), tries=_TRIES, members=False)
    panel.caption.insert(0, title_line(f"{name}: {size_text(model)}"))
    return panel


def hand_panel(history: History, start: str, tidied: tuple[int, ...]) -> Panel:
    """The last stage of a run, with its states where they were when it was last laid out."""
    model, merges = history.model, len(history.steps)
    states, level = len(model) - 2, level_of(model, members=start != "learned")
    if states > MOST_DRAWN:
        excerpt = prune(model, Detail().limits(model, level))
        places = placed(model, level, excerpt, tries=_TRIES)
    else:
        first_drawn = max(history.tree.start.states - MOST_DRAWN, 0)
        laid_out = max([first_drawn, *(at for at in tidied if at <= merges)])
        excerpt = _all_states(model)
        places = pinned_places(model, _homes(history.tree.start, history.tree.steps[:laid_out]))
    panel = model_panel(model, level, excerpt, places, Marks())
    reached = f"after {counted(merges, 'merge')}" if merges else f"the {start} model"
    panel.caption = [
        title_line(f"{counted(states, 'state')}, {reached}"),
        caption_line(corpus_probability(history, model), style.INK),
        caption_line(left_out(model, excerpt)),
    ]
    return panel


def _all_states(model: MarkovModel) -> Excerpt:
    """Every state, with the busiest edges where all would be a tangle."""
    states = len(model) - 2
    excerpt = prune(model, Limits(states, max(legible_edges(states), _LEAST_EDGES), fill=True))
    excerpt.states.update(model)
    return excerpt


@lru_cache(maxsize=8)
def _homes(start: Counts, steps: tuple[Step, ...]) -> Places:
    """A fresh layout of the stage that these steps reach."""
    tree = MergeTree(start, steps)
    model = tree.counts(tree.sizes[-1]).to_model()
    excerpt = _all_states(model)
    is_trivial = start.states == start.token_count and not steps
    if is_trivial and nx.dag_longest_path_length(model, weight="") - 1 in _LENGTHS_FOR_LANES:
        return placed(model, Level.PATTERN, excerpt)
    return placed(model, level_of(model), excerpt, tries=_TRIES)
