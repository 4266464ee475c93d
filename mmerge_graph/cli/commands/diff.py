"""Say whether two models accept the same sequences, and list the shortest that only one does."""

import argparse

from mmerge_graph.base.errors import check_whole
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted, printable
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.options import add_json, add_output, load_graph
from mmerge_graph.cli.output import print_json, say
from mmerge_graph.language.differences.difference import Difference, difference, show_sequence

_FIELDS = ("same", "only_a", "only_b", "share_a", "share_b", "estimates")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", type=Input, metavar="A", help="a saved model, or a history for its result")
    add("b", type=Input, metavar="B", help="the model to set beside it")
    add("--count", type=int, default=5, metavar="N", help="list up to N of each (default: 5)")
    add_output(parser, "draw the two side by side, as .svg, .png, .pdf or .dot")
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    check_whole("--count", arguments.count, 1)
    if arguments.output is not None:
        from mmerge_graph.drawing.draw import checked_ending, draw

        checked_ending(arguments.output)
    paths = arguments.a, arguments.b
    a, b = (load_graph(path) for path in paths)
    found = difference(a, b, count=arguments.count)
    if arguments.json:
        print_json({name: getattr(found, name) for name in _FIELDS})
    else:
        say(found.verdict, "bold")
        for name, other, path in zip("ab", "BA", paths, strict=True):
            _show_side(found, name, other, path)
    if arguments.output is not None:
        draw(found, arguments.output)
        log.info(f"Drew {arguments.output}")


def _show_side(found: Difference, name: str, other: str, path: str) -> None:
    model, only = getattr(found, name), getattr(found, f"only_{name}")
    say()
    say(f"{name.upper()}: {printable(path)}, {counted(len(model) - 2, 'state')}", "bold")
    if found.same:
        return
    sampled = " (estimated from samples)" * (f"share_{name}" in found.estimates)
    say(f"{other} accepts {found.show_share(name)} of its probability{sampled}.")
    if f"only_{name}" in found.estimates:
        say("The search reached its limit, so it may have missed sequences that only it accepts.")
    if only:
        say(f"Only {name.upper()} accepts, shortest first:")
    for tokens in only:
        print(" ", show_sequence(model, tokens))
