"""Give each edge of a saved model an interval for its probability, by resampling sequences."""

import argparse

from mmerge_graph.cli import result_view
from mmerge_graph.cli.corpus_options import add_held_out_corpus, held_out_corpus
from mmerge_graph.cli.options import add_limit, add_model, add_saving, load_graph, save_if_asked
from mmerge_graph.model.graph import reading_of, vocabulary_of
from mmerge_graph.statistics.edge_table import EdgeTable
from mmerge_graph.statistics.intervals import with_intervals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--level",
        type=float,
        default=0.95,
        metavar="P",
        help="how often an interval should hold the true probability (default: %(default)s)",
    )
    add_saving(parser, "the model with its intervals, which show and draw then print")
    result_view.add_result_choices(parser)
    add_limit(parser)
    add_held_out_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    model = load_graph(arguments.model, arguments.states)
    corpus = held_out_corpus(arguments, arguments.corpus, reading_of(model), vocabulary_of(model))
    result = with_intervals(model, corpus, level=arguments.level, seed=arguments.seed)
    save_if_asked(result, arguments.output)
    result_view.print_result(EdgeTable(result), arguments)
