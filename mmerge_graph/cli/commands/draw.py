"""Draw a saved model or grammar, or a saved history's stages, curves or merge tree."""

import argparse
from collections.abc import Callable

from mmerge_graph.base.progress import log
from mmerge_graph.cli.options import add_detail, add_model, add_output, load_graph, load_stage
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.predictors import without_smoothing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_output(
        parser,
        "ending in .svg, .png, .pdf, .dot, .tex (TikZ) or .gif (a history in motion); "
        "with {states} in its name, a file for each stage",
        required=True,
    )
    add: Callable[..., object] = parser.add_argument_group("a history or a grammar").add_argument
    add(
        "--view",
        choices=("stages", "model", "curves", "tree", "networks", "rules", "steps"),
        help="(default: a history's stages, or a grammar's networks)",
    )
    add(
        "--stages",
        type=_numbers,
        metavar="N,N,...",
        help="the stages with these numbers of states, or of a grammar's steps",
    )
    add("--overlays", action="store_true", help="make a .tex file a Beamer frame of the stages")
    add = add_detail(parser)
    add(
        "--around",
        metavar="TOKEN",
        help="the neighbourhood of a token, or of a state: 12, '#12' or its name; or of a category",
    )
    add(
        "--sequence",
        metavar="TEXT",
        help="mark this sequence's path, up to where it fails; or draw its parse",
    )


def run(arguments: argparse.Namespace) -> None:
    from mmerge_graph.drawing.draw import STAGE_FIELD, checked_ending, draw
    from mmerge_graph.drawing.graphs.models import state_or_token

    checked_ending(arguments.output)
    thing = without_smoothing(load_stage(arguments.model, arguments.states))
    around = arguments.around
    if around is not None and not isinstance(thing, Grammar):
        around = state_or_token(load_graph(arguments.model, arguments.states), around)
    names = ("view", "stages", "max_states", "max_edges", "min_probability", "sequence", "overlays")
    draw(thing, arguments.output, around=around, **{n: getattr(arguments, n) for n in names})
    log.info(f"Drew {arguments.output}".replace(STAGE_FIELD, "N"))


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give numbers of states, such as 8,4,2") from None
