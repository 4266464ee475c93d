"""Pictures of a model, a history, a comparison or a difference."""

import os
from collections.abc import Iterable
from pathlib import Path

import pydot

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.corpus.read import SequenceLike
from mmerge_graph.drawing.graphs.comparisons import side_by_side
from mmerge_graph.drawing.graphs.dendrogram import dendrogram
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.differences import difference_panels
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.rendering import inline_svg, render
from mmerge_graph.drawing.graphs.sheet import sheet, single, slides
from mmerge_graph.drawing.graphs.stages import are_pinned, chosen_stages, lettered, stage_panels
from mmerge_graph.language.differences.difference import Difference
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, check_intact
from mmerge_graph.scoring.predictor import Predictor

Drawable = MarkovModel | History | Comparison

ENDINGS = ("svg", "png", "pdf", "dot")
STAGE_FIELD = "{states}"

_WIDEST_PAIR, _RIBBON = 520, 5  # in points, and in heights

# Each kind's views, its usual one first, and the keywords that each view takes.
_VIEWS = {
    MarkovModel: ("model",),
    Difference: ("graphs",),
    History: ("stages", "model", "curves", "tree"),
    Comparison: ("graphs", "curves"),
}
_KEYWORDS = {
    "model": ("max_states", "max_edges", "around", "sequence"),
    "stages": ("stages", "max_states", "max_edges"),
    "curves": (),
    "tree": ("max_states",),
    "graphs": ("max_states", "max_edges"),
}
VIEWS = tuple(_KEYWORDS)


def to_pydot(
    model: MarkovModel,
    *,
    max_states: int | None = None,
    max_edges: int | None = None,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
) -> pydot.Dot:
    """The picture that `draw` makes of a model, as a pydot graph to change as you like.

    Its nodes are named ``start``, ``end``, and ``s`` with a state's number; a box of several
    states has the number of its first. The keywords are those of `draw`.

    Examples
    --------
    >>> graph = mm.to_pydot(mm.ngram_model(["a b", "a c"], 2))
    >>> [node.get_name() for node in graph.get_nodes()]
    ['start', 's1', 's2', 's3', 'end']
    """
    check_intact(model)
    return single(picture(model, Detail(max_states, max_edges), around, sequence))


def draw(
    thing: Drawable | Difference,
    path: PathLike,
    *,
    view: str | None = None,
    stages: Iterable[int] | None = None,
    max_states: int | None = None,
    max_edges: int | None = None,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
) -> None:
    """Draw a model, a history, a comparison or a difference.

    Parameters
    ----------
    path
        Its ending chooses the format: ``.svg``, ``.png``, ``.pdf`` or ``.dot``. With ``{states}``
        in its name, each stage goes to a file of its own.
    view
        For a history: ``"stages"`` (the default), ``"model"`` (its result), ``"curves"`` or
        ``"tree"``. For a comparison: ``"graphs"`` (the default) or ``"curves"``.
    stages
        The stages to draw, by their numbers of states.
    max_states, max_edges
        The most to show of a model. By default a small one is whole, and a large one fits a slide.
        With room for all of its states, a pattern's runs are not drawn together.
    around
        Show the neighbourhood of the state with this number or name, or of this token.
    sequence
        Mark this sequence's Viterbi path.

    Examples
    --------
    The paper's Figure 1, and a path through its last stage:

    >>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
    >>> mm.draw(history, "figure-1.svg", stages=[8, 7, 4, 3, 2])
    >>> mm.draw(history.model, "path.png", sequence="a c a b")
    """
    ending, detail = checked_ending(path), Detail(max_states, max_edges)
    keywords = {"stages": stages, "around": around, "sequence": sequence, **vars(detail)}
    view = _view(thing, view, [name for name, value in keywords.items() if value is not None])
    if STAGE_FIELD in Path(path).name and view != "stages":
        raise MergeError(f"{STAGE_FIELD} in a name is for a history's stages: take it out.")
    if view == "curves" and isinstance(thing, History | Comparison):
        write_file(path, chart(thing, ending))
        return
    if isinstance(thing, Difference):
        graphs = {path: _difference_graph(thing, detail)}
    elif isinstance(thing, Comparison):
        graphs = {path: sheet(side_by_side(thing, detail), columns=2)}
    elif isinstance(thing, History) and view == "stages":
        graphs = _stage_graphs(thing, path, stages, detail)
    elif isinstance(thing, History) and view == "tree":
        graphs = {path: single(dendrogram(thing, max_states))}
    else:
        model = thing.model if isinstance(thing, History) else thing
        graphs = {path: to_pydot(model, **vars(detail), around=around, sequence=sequence)}
    for name, content in zip(graphs, render(list(graphs.values()), ending), strict=True):
        write_file(name, content)


def notebook_svg(thing: MarkovModel | History | Difference) -> str | None:
    """What a notebook shows. A graph that is no longer a whole model is left to its text."""
    if isinstance(thing, History):
        [graph] = _stage_graphs(thing, "", None, Detail()).values()
    elif isinstance(thing, Difference):
        graph = _difference_graph(thing, Detail())
    else:
        try:
            graph = to_pydot(thing)
        except MergeError:
            return None
    return inline_svg(render([graph], "svg")[0])


def chart(thing: History | Comparison, ending: str) -> bytes:
    """The curves of a history or a comparison."""
    if ending == "dot":
        raise MergeError("Curves are no graph, so they have no DOT: use .svg, .png or .pdf.")
    from mmerge_graph.drawing.charts.plots import comparison_chart, curves_chart

    if isinstance(thing, History):
        return curves_chart(thing, ending)
    return comparison_chart(thing, ending)


def checked_ending(path: PathLike) -> str:
    """The format that a path asks for, once it is known to be writable."""
    if not isinstance(path, str | os.PathLike):
        raise MergeError(f"Give the name of a file to draw in, not a {type(path).__name__}.")
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in ENDINGS:
        cure = " For a page, use report." * (ending in ("html", "htm"))
        raise MergeError(f"Cannot draw {path}: end its name in .svg, .png, .pdf or .dot.{cure}")
    check_writable(path)
    return ending


def check_thing(thing: object) -> None:
    """Refuse what has no picture, or no report."""
    if isinstance(thing, Difference):
        raise MergeError("A difference has no report: use draw.")
    if not isinstance(thing, Drawable):
        kind = "predictor" if isinstance(thing, Predictor) else type(thing).__name__
        raise MergeError(f"A {kind} has no picture: give a model, a history or a comparison.")


def _view(thing: object, view: str | None, given: list[str]) -> str:
    """The view asked for, or else the first that takes the given keywords."""
    if not isinstance(thing, Difference):
        check_thing(thing)
    views = next(views for kind, views in _VIEWS.items() if isinstance(thing, kind))
    if view is None:
        view = next((name for name in views if set(given) <= set(_KEYWORDS[name])), views[0])
    check_choice("view", view, VIEWS)
    if view not in views:
        owner = "a comparison" if view == "graphs" else "a history"
        raise MergeError(f"The view {view!r} needs {owner}. This has: {', '.join(views)}.")
    for name in given:
        if name not in _KEYWORDS[view]:
            raise MergeError(f"{name} does not apply to the view {view!r}: drop it.")
    return view


def _difference_graph(found: Difference, detail: Detail) -> pydot.Dot:
    """Side by side; but one above the other where they are ribbons, as patterns are."""
    panels = difference_panels(found, detail)
    size = max((panel.frame.size for panel in panels), key=lambda size: size.real)
    return sheet(panels, columns=1 if size.real > max(_WIDEST_PAIR, _RIBBON * size.imag) else 2)


def _stage_graphs(
    history: History, path: PathLike, stages: Iterable[int] | None, detail: Detail
) -> dict[PathLike, pydot.Dot]:
    models = chosen_stages(history, stages)
    panels = stage_panels(history, models, detail)
    name = Path(path).name
    if STAGE_FIELD not in name:
        return {path: sheet(lettered(panels), aligned=level_of(models[0]) >= Level.TOY)}
    graphs = slides(panels) if are_pinned(models) else map(single, panels)
    return {
        Path(path).with_name(name.replace(STAGE_FIELD, str(len(model) - 2))): graph
        for model, graph in zip(models, graphs, strict=True)
    }
