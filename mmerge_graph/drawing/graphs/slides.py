"""A history's stages as slides: all of one size, and each state in its place throughout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mmerge_graph.base.progress import task
from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.models import placed
from mmerge_graph.drawing.graphs.panel import Marks, Scene, edge_weights, node_name, steady_panels
from mmerge_graph.drawing.graphs.placement import Places, extended
from mmerge_graph.drawing.graphs.sheet import Sheet, slides
from mmerge_graph.drawing.graphs.stages import (
    chosen_stages,
    fullest_first,
    next_pair,
    stage_caption,
    stage_excerpt,
)
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, State, visits
from mmerge_graph.model.members import landmarks

_LAST_MERGES = 15
_FURTHEST_ROW = 1.5  # that the start may take, from the middle


@dataclass(frozen=True)
class Slide:
    """A stage's sheet, and for each of its nodes the one in the next slide that it becomes."""

    states: int
    sheet: Sheet
    heirs: dict[str, str]


def every_stage(history: History, stages: Iterable[int] | None) -> list[MarkovModel]:
    """The stages named; or else all of a toy's, and the last before a larger run's result."""
    sizes, result = history.tree.sizes, history.result_size
    if stages is not None:
        return chosen_stages(history, stages)
    first = sizes[0] if level_of(history.model) >= Level.TOY else result + _LAST_MERGES
    return [*(history.at(n) for n in range(min(first, sizes[0]), result, -1)), history.model]


def stage_slides(history: History, models: Sequence[MarkovModel], detail: Detail) -> list[Slide]:
    """A slide for each stage. A merged state takes the place of one of its parts."""
    scenes: list[Scene] = []
    heirs: list[dict[State, State]] = []
    with task("Drawing stages", len(models) + 1) as advance:
        for model in models:
            level, pair = level_of(model), next_pair(history, model)
            excerpt = stage_excerpt(model, detail.limits(model, level), pair)
            if scenes:
                heirs.append(_heirs(scenes[-1], model))
                known = _handed_down(scenes[-1], heirs[-1], scenes[0].places)
                places = extended(sorted(excerpt.states), edge_weights(model, excerpt), known)
            else:
                places = _levelled(placed(model, level, excerpt), model)
            scenes.append(Scene(model, level, excerpt, places, Marks(pair)))
            advance(1)
        panels = steady_panels(scenes)
    for scene, panel in zip(scenes, panels, strict=True):
        panel.caption = stage_caption(history, scene.model, scene.level, scene.excerpt)
    return [
        Slide(len(model) - 2, sheet, {node_name(old): node_name(new) for old, new in its.items()})
        for model, sheet, its in zip(models, slides(panels), [*heirs, {}], strict=True)
    ]


def _levelled(places: Places, model: MarkovModel) -> Places:
    """Where each row is a path of its own, both ends go towards the one that the others join."""
    inner = {state: cell for state, cell in places.items() if state not in (START, END)}
    edges = model.subgraph(inner).edges
    if not inner or any(inner[tail] + 1 != inner[head] for tail, head in edges):
        return places
    fullest = max(inner.values(), key=fullest_first(places)).imag
    middle = places[START].imag
    row = min(max(fullest, middle - _FURTHEST_ROW), middle + _FURTHEST_ROW)
    return places | {end: complex(places[end].real, row) for end in (START, END)}


def _heirs(scene: Scene, later: MarkovModel) -> dict[State, State]:
    """For each state shown, the one of a later stage that has its first member."""
    owners = {old: s for s, node in later.nodes.items() for old in landmarks(node["members"])}
    firsts = {s: m[0] for s in sorted(scene.places) if (m := scene.model.nodes[s]["members"])}
    return {START: START, END: END} | {s: owners[m] for s, m in firsts.items() if m in owners}


def _handed_down(scene: Scene, heirs: dict[State, State], homes: Places) -> Places:
    """The places of the heirs. In a toy the fullest row wins, and otherwise the busiest state."""
    rank = fullest_first(homes)

    def claim(state: State) -> tuple[float, ...]:
        traffic = 0 if scene.level >= Level.TOY else visits(scene.model, state)
        return traffic, *rank(scene.places[state])

    return {heirs[state]: scene.places[state] for state in sorted(heirs, key=claim)}
