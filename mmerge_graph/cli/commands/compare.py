"""Set merged models beside Kneser-Ney n-gram models, on a test file or by cross-validation."""

import argparse
from pathlib import Path

from rich.text import Text

from mmerge_graph.cli import result_view
from mmerge_graph.cli.corpus_options import (
    add_dev,
    add_training_corpus,
    dev_corpus,
    held_out_corpus,
    training_corpus,
)
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.options import load_file
from mmerge_graph.cli.output import show
from mmerge_graph.comparison.compare import compare
from mmerge_graph.comparison.tables import relation_lines
from mmerge_graph.saving.files import Saved


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--test", type=Input, metavar="FILE", help="score on this (default: cross-validate)")
    add_dev(parser, "choose sizes and weights on this (default: on a part of the corpus)")
    add(
        "--models",
        type=Input,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="with --test: saved models or grammars of the corpus (default: train some)",
    )
    add(
        "--order",
        type=int,
        default=3,
        metavar="N",
        help="the highest n-gram order, unless folds find a better one (default: %(default)s)",
    )
    add("--folds", type=int, metavar="N", help="without --test, the number of folds (default: 5)")
    result_view.add_result_files(
        parser, "a report (.html), the graphs side by side (.svg, .png, .pdf), or .csv or .json"
    )
    result_view.add_result_choices(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    result_view.check_endings(arguments.output, result_view.PAGES + result_view.PICTURES)
    models = None if arguments.models is None else _loaded(arguments.models)
    train, test = training_corpus(arguments), None
    if arguments.test is not None:
        test = held_out_corpus(arguments, [arguments.test], train.reading, set(train.vocabulary))
    choices = {name: getattr(arguments, name) for name in ("order", "folds", "seed")}
    comparison = compare(train, test, dev=dev_corpus(arguments, train), models=models, **choices)
    result_view.print_result(comparison, arguments)
    if comparison.relation and not (arguments.json or arguments.csv):
        for line in ["", *relation_lines(comparison.relation)]:
            show(Text(line, no_wrap=True, overflow="ellipsis"))
    result_view.write_result(comparison, arguments.output)


def _loaded(files: list[str]) -> dict[str, Saved]:
    """Each model under its file's name; with the folder too, where names are alike."""
    names = [Path(file).name for file in files]
    return dict(
        zip(names if len(set(names)) == len(names) else files, map(load_file, files), strict=True)
    )
