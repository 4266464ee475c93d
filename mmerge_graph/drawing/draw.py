"""Pictures of anything in `kinds`, in any format."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.corpus.read import SequenceLike
from mmerge_graph.drawing import views
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.rendering import beamer, inline_svg, render
from mmerge_graph.drawing.graphs.slides import every_stage, stage_slides
from mmerge_graph.drawing.graphs.stages import chosen_stages
from mmerge_graph.drawing.kinds import chosen_view, kind_of
from mmerge_graph.drawing.style import either
from mmerge_graph.drawing.views import Request
from mmerge_graph.drawing.writers.dot import dot_graph
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, ModelLike, check_intact, model_of

if TYPE_CHECKING:
    import pydot

Drawable = MarkovModel | History | Comparison

ENDINGS = ("svg", "png", "pdf", "dot", "tex", "gif")
STAGE_FIELD = "{states}"


def to_pydot(
    model: ModelLike,
    *,
    max_states: int | None = None,
    max_edges: int | None = None,
    min_probability: float | None = None,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
) -> "pydot.Dot":
    """The picture that `draw` makes of a model, as a pydot graph to change as you like.

    Parameters
    ----------
    model : MarkovModel or History
        The graph; of a history, its result.
    max_states, max_edges, min_probability, around, sequence
        As for `draw`.

    Returns
    -------
    pydot.Dot
        Its nodes are ``start``, ``end``, and ``s`` with a state's number; a box of several states
        has the number of its first. They have their places, which ``neato -n2`` keeps.

    Examples
    --------
    >>> graph = mm.to_pydot(mm.ngram_model(["a b", "a c"], 2))
    >>> [node.get_name() for node in graph.get_nodes()]
    ['start', 's1', 's2', 's3', 'end']
    """
    request = Request(
        Detail(max_states, max_edges, min_probability), around=around, sequence=sequence
    )
    return dot_graph(views.model(model_of(model), request))


def draw(
    thing: object,
    path: PathLike,
    *,
    view: str | None = None,
    stages: Iterable[int] | None = None,
    max_states: int | None = None,
    max_edges: int | None = None,
    min_probability: float | None = None,
    around: int | str | None = None,
    sequence: SequenceLike | None = None,
    overlays: bool = False,
) -> None:
    """Draw a model, a history, a comparison, a difference, a contrast, a grammar or a parse.

    Parameters
    ----------
    thing
        What to draw.
    path
        Its ending chooses the format: ``.svg``, ``.png``, ``.pdf``, ``.dot``, ``.tex`` (TikZ) or,
        for a history in motion, ``.gif``. With ``{states}`` in its name, each stage goes to a file
        of its own.
    view
        For a history: ``"stages"`` (the default), ``"model"`` (its result), ``"curves"`` or
        ``"tree"``. For a comparison: ``"graphs"`` (the default) or ``"curves"``. For a grammar:
        ``"networks"`` (the default), ``"rules"``, ``"steps"`` or, with `sequence`, ``"tree"``.
    stages
        The stages to draw, by their numbers of states; a grammar's by their numbers of steps.
    max_states, max_edges
        The most to show of a model. By default a small one is whole, and a large one fits a slide.
        With room for all of its states, a pattern's runs are not drawn together. Of a grammar: the
        most categories, and the most rules of each.
    min_probability
        Leave out the edges that are less probable than this.
    around
        Show the neighbourhood of the state with this number or name, or of this token.
    sequence
        Mark this sequence's Viterbi path; of a rejected one, up to the place where it fails.
    overlays
        Make a ``.tex`` file a Beamer frame that shows one stage after another.

    Returns
    -------
    None
        The picture is written to `path`.

    Examples
    --------
    The paper's Figure 1, and a path through its last stage:

    >>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
    >>> mm.draw(history, "figure-1.svg", stages=[8, 7, 4, 3, 2])
    >>> mm.draw(history.model, "path.png", sequence="a c a b")
    >>> mm.draw(history, "talk.tex", overlays=True)
    """
    ending, thing = checked_ending(path), without_smoothing(thing)
    request = Request(
        Detail(max_states, max_edges, min_probability), stages, around, sequence, overlays
    )
    name = Path(path).name
    if STAGE_FIELD not in name:
        write_file(path, as_bytes(thing, ending, request, view))
        return
    if chosen_view(thing, view, request) != "stages" or not isinstance(thing, History):
        raise MergeError(f"{STAGE_FIELD} in a name is for a history's stages: take it out.")
    if ending == "gif" or overlays:
        raise MergeError(f"This one file holds all the stages: take {STAGE_FIELD} out of its name.")
    slides = stage_slides(thing, chosen_stages(thing, stages), request.detail)
    for slide, content in zip(slides, render([s.sheet for s in slides], ending), strict=True):
        write_file(Path(path).with_name(name.replace(STAGE_FIELD, str(slide.states))), content)


def as_bytes(
    thing: Any,
    ending: str,
    request: Request | None = None,
    view: str | None = None,
    isolated: bool = True,
) -> bytes:
    """What `draw` would write to a file with this ending. `isolated` is that of `render`."""
    request = request or Request()
    view = chosen_view(thing, view, request)
    if request.overlays and ending != "tex":
        raise MergeError(f"{option('overlays', True)} is for Beamer: end the file's name in .tex.")
    if ending == "gif" or request.overlays:
        if not isinstance(thing, History) or view != "stages":
            raise MergeError("A GIF shows the stages of a history. For a still picture, use .png.")
        slides = stage_slides(thing, every_stage(thing, request.stages), request.detail)
        if request.overlays:
            return beamer([slide.sheet for slide in slides])
        from mmerge_graph.drawing.animation import frames
        from mmerge_graph.drawing.writers.gif import gif

        return gif(list(frames(slides)), isolated)
    chosen = kind_of(thing).views[view]
    if chosen.function is None:
        return chart(thing, ending)
    return render([chosen.sheet(thing, request)], ending, isolated)[0]


def notebook_svg(thing: object) -> str | None:
    """What a notebook shows. A graph that is no longer a whole model is left to its text."""
    if isinstance(thing, MarkovModel):
        try:
            check_intact(thing)
        except MergeError:
            return None
    return inline_svg(as_bytes(thing, "svg"))


def chart(thing: History | Comparison, ending: str) -> bytes:
    """The curves of a history or a comparison."""
    if ending not in ("svg", "png", "pdf"):
        raise MergeError("Curves are a chart, and have no DOT or TikZ: use .svg, .png or .pdf.")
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
        endings = either(f".{ending}" for ending in ENDINGS)
        raise MergeError(f"Cannot draw {path}: end its name in {endings}.{cure}")
    check_writable(path)
    return ending


def check_thing(thing: object) -> None:
    """Refuse what has no report."""
    if not (kind := kind_of(thing)).has_report:
        what = "Part of a grammar" if kind.noun == "grammar" else f"A {kind.noun}"
        raise MergeError(f"{what} has no report: use draw.")
