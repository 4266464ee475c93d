"""The kinds of thing that have pictures, and the views of each.

The table names classes and functions without importing them, so that a model's picture does not
wait for scipy or a parser.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass

from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.drawing.graphs.sheet import Sheet
from mmerge_graph.drawing.style import either
from mmerge_graph.drawing.views import Request


@dataclass(frozen=True)
class View:
    """One way to draw a thing, and the keywords that it takes."""

    function: str | None  # below `drawing`, from a thing and a request to a sheet; None for a chart
    keywords: tuple[str, ...] = ()

    def sheet(self, thing: object, request: Request) -> Sheet:
        made: Sheet = pkgutil.resolve_name(f"mmerge_graph.drawing.{self.function}")(thing, request)
        return made


@dataclass(frozen=True)
class Kind:
    """A kind of thing. Its usual view comes first."""

    noun: str
    views: Mapping[str, View]
    has_report: bool = False


_DETAIL = ("max_states", "max_edges", "min_probability")
_OF_A_MODEL = (*_DETAIL, "around", "sequence")
_OF_NETWORKS = ("max_states", "max_edges", "around")

# By the name of a class of ours.
KINDS = {
    "MarkovModel": Kind("model", {"model": View("views:model", _OF_A_MODEL)}, has_report=True),
    "History": Kind(
        "history",
        {
            "stages": View("views:stages", (*_DETAIL, "stages", "overlays")),
            "model": View("views:result", _OF_A_MODEL),
            "curves": View(None),
            "tree": View("views:tree", ("max_states",)),
        },
        has_report=True,
    ),
    "Comparison": Kind(
        "comparison",
        {"graphs": View("views:comparison", _DETAIL), "curves": View(None)},
        has_report=True,
    ),
    "Difference": Kind("difference", {"graphs": View("views:difference", _DETAIL)}),
    "Contrast": Kind("contrast", {"model": View("contrasts:contrast_sheet", _DETAIL)}),
    "Grammar": Kind(
        "grammar",
        {
            "networks": View("grammars.views:networks", _OF_NETWORKS),
            "rules": View("grammars.views:rules"),
            "tree": View("grammars.views:sentence", ("sequence",)),
            "steps": View("grammars.views:steps", ("stages",)),
        },
        has_report=True,
    ),
    "Parse": Kind("parse", {"tree": View("grammars.views:parsed")}),
    # The parts of a grammar and of a parse.
    "Networks": Kind("grammar", {"networks": View("grammars.views:some_networks", _OF_NETWORKS)}),
    "Network": Kind("grammar", {"networks": View("grammars.views:network", ("max_edges",))}),
    "Steps": Kind("grammar", {"steps": View("grammars.views:steps", ("stages",))}),
    "Tree": Kind("parse", {"tree": View("grammars.views:tree")}),
}
VIEWS = tuple(dict.fromkeys(view for kind in KINDS.values() for view in kind.views))


def kind_of(thing: object) -> Kind:
    """A thing's row of the table. What has none is refused."""
    names = [c.__name__ for c in type(thing).__mro__ if c.__module__.startswith("mmerge_graph.")]
    for name in names:
        if name in KINDS:
            return KINDS[name]
    noun = "predictor" if "Predictor" in names else type(thing).__name__
    raise MergeError(f"A {noun} has no picture: give {_owners(None)}.")


def chosen_view(thing: object, view: str | None, request: Request) -> str:
    """The view asked for, or else the first that takes the given keywords."""
    own, given = kind_of(thing).views, request.given()
    if view is None:
        view = max(own, key=lambda name: set(given) <= set(own[name].keywords))
    check_choice("view", view, VIEWS)
    if view not in own:
        raise MergeError(f"The view {view!r} needs {_owners(view)}. This has: {', '.join(own)}.")
    for name in given:
        if name not in own[view].keywords:
            raise MergeError(f"{option(name)} does not apply to the view {view!r}: drop it.")
    return view


def _owners(view: str | None) -> str:
    """The kinds that have a view, or any, in words."""
    kinds = (kind for kind in KINDS.values() if view is None or view in kind.views)
    return either(dict.fromkeys(f"a {kind.noun}" for kind in kinds))
