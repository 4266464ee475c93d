"""Set merged models beside Kneser-Ney n-gram models. Nothing is chosen on the test file."""

import argparse
from pathlib import Path

from rich.text import Text

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.cli.corpus_options import (
    add_dev,
    add_training_corpus,
    dev_corpus,
    held_out_corpus,
    training_corpus,
)
from mmerge_graph.cli.files import Input, Output
from mmerge_graph.cli.options import add_json
from mmerge_graph.cli.output import print_json, say, show
from mmerge_graph.comparison import result as wording
from mmerge_graph.comparison.compare import compare
from mmerge_graph.comparison.result import Comparison
from mmerge_graph.saving.files import Saved, load

_PICTURES = (".svg", ".png", ".pdf")
_PAGES = (".html", ".htm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--test", type=Input, metavar="FILE", required=True, help="score the models on this")
    add_dev(parser, "choose sizes and weights on this (default: on a part of the corpus)")
    add(
        "--models",
        type=Input,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="saved models of the corpus (default: train a merged graph and a language model)",
    )
    add(
        "--order",
        type=int,
        default=3,
        metavar="N",
        help="the highest n-gram order, which is the baseline (default: %(default)s)",
    )
    add(
        "-o",
        "--output",
        type=Output,
        action="append",
        default=[],
        metavar="FILE",
        help="a report (.html), or the graphs side by side (.svg, .png, .pdf); may be repeated",
    )
    add_json(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        if Path(path).suffix.lower() not in _PAGES + _PICTURES:
            raise MergeError(f"Cannot write {path}: end its name in .html, .svg, .png or .pdf.")
    models = None if arguments.models is None else _loaded(arguments.models)
    train = training_corpus(arguments)
    test = held_out_corpus(arguments, [arguments.test], train.reading, set(train.vocabulary))
    dev = dev_corpus(arguments, train)
    comparison = compare(train, test, dev=dev, models=models, order=arguments.order)
    if arguments.json:
        print_json(wording.as_plain(comparison))
    else:
        _show(comparison)
    for path in arguments.output:
        _write(comparison, path)


def _loaded(files: list[str]) -> dict[str, Saved]:
    """Each model under its file's name; with the folder too, where names are alike."""
    names = [Path(file).name for file in files]
    return dict(
        zip(names if len(set(names)) == len(names) else files, map(load, files), strict=True)
    )


def _show(comparison: Comparison) -> None:
    for sentence in wording.verdict(comparison):
        say(sentence, "bold")
    say()
    _show_table(wording.score_table(comparison))
    say(wording.legend(comparison), "dim")
    say()
    _show_table(wording.topology_table(comparison))
    say(wording.TOPOLOGY_LEGEND, "dim")
    if comparison.relation:
        say()
        for line in wording.relation_lines(comparison.relation):
            show(Text(line, no_wrap=True, overflow="ellipsis"))


def _show_table(table: wording.Table) -> None:
    heading, *body = wording.aligned(table)
    say(heading, "underline")
    for line in body:
        say(line)


def _write(comparison: Comparison, path: str) -> None:
    from mmerge_graph.drawing.draw import draw
    from mmerge_graph.pages.report import report

    (report if Path(path).suffix.lower() in _PAGES else draw)(comparison, path)
    log.info(f"Wrote {path}")
