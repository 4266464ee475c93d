"""Test whether groups of sequences differ, and in which edges of one graph.

Give two files, or one table with --group-column.
"""

import argparse
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.cli import result_view
from mmerge_graph.cli.corpus_options import add_training_corpus, held_out_corpus, training_corpus
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.options import add_detail, add_limit, load_graph
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.tokens import frequent, with_rare
from mmerge_graph.model.graph import MarkovModel, reading_of, vocabulary_of
from mmerge_graph.statistics.contrast import contrast
from mmerge_graph.statistics.design import Design

_DETAIL = ("max_states", "max_edges", "min_probability")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--model",
        type=Input,
        metavar="FILE",
        help="the saved graph to count on (default: learn one from all groups)",
    )
    add(
        "--names",
        nargs=2,
        metavar=("A", "B"),
        help="what to call the two files; with --group-column, take only these two groups",
    )
    result_view.add_result_files(parser, "a picture (.svg, .png, .pdf), or the table (.csv, .json)")
    result_view.add_result_choices(parser)
    add_limit(parser)
    add_detail(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    result_view.check_endings(arguments.output, result_view.PICTURES)
    files, names, model = arguments.corpus, arguments.names, None
    if arguments.model is not None:
        model = load_graph(arguments.model)
    if arguments.group_column is None and len(files) == 2:
        a, b = _two_files(arguments, model)
        found = contrast(a, b, model=model, names=names or _names(files), seed=arguments.seed)
    elif (table := _read(arguments, model)).groups:
        found = contrast(table, model=model, names=names, seed=arguments.seed)
    else:
        raise MergeError("Give two files, one for each group, or a table with --group-column.")
    result_view.print_result(found, arguments)
    detail = {name: getattr(arguments, name) for name in _DETAIL}
    result_view.write_result(found, arguments.output, **detail)


def _read(arguments: argparse.Namespace, model: MarkovModel | None, **changes: object) -> Corpus:
    arguments = argparse.Namespace(**vars(arguments) | changes)
    if model is None:
        return training_corpus(arguments)
    return held_out_corpus(arguments, arguments.corpus, reading_of(model), vocabulary_of(model))


def _two_files(arguments: argparse.Namespace, model: MarkovModel | None) -> list[Corpus]:
    groups = [_read(arguments, model, corpus=[file], min_count=None) for file in arguments.corpus]
    if arguments.min_count is None or model is not None:
        return groups
    # A token that was rare in one group alone would pass for a difference.
    kept = frequent(Design.of(*groups).corpus, arguments.min_count)
    return [with_rare(group, kept) for group in groups]


def _names(files: list[str]) -> list[str] | None:
    """The shortest parts of the files' names that tell them apart."""
    choices = ([Path(file).stem for file in files], [Path(file).name for file in files], files)
    return next((names for names in choices if names[0] != names[1]), None)
