"""Build an n-gram model as a graph. Order 2 has one state a word."""

import argparse

from mmerge_graph.cli.corpus_options import add_training_corpus, training_corpus
from mmerge_graph.cli.model_view import model_summary, show_model
from mmerge_graph.cli.options import add_json, add_saving, save_if_asked
from mmerge_graph.cli.output import print_json
from mmerge_graph.model.starts import ngram_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--order", type=int, default=2, metavar="N", help="(default: %(default)s)")
    add_saving(parser, "the model")
    add_json(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    model = ngram_model(training_corpus(arguments), arguments.order)
    save_if_asked(model, arguments.output)
    if arguments.json:
        print_json(model_summary(model))
    else:
        show_model(model)
