"""Keep merging the allowed pair of states that loses least, as in Brants (1996)."""

import argparse

from mmerge_graph.cli.corpus_options import add_training_corpus
from mmerge_graph.cli.merge_options import add_merging, keeping_merges, run_merging
from mmerge_graph.cli.model_view import history_summary, show_history, show_model
from mmerge_graph.cli.options import add_json, add_limit, add_saving, save_if_asked
from mmerge_graph.cli.output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_saving(parser, "the resulting model", history="the whole run")
    add_json(parser)
    add_limit(parser)
    add_merging(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    history = run_merging(arguments)
    with keeping_merges(history, arguments):
        save_if_asked(history.model, arguments.output)
        save_if_asked(history, arguments.history)
    if arguments.json:
        print_json(history_summary(history))
    else:
        show_history(history)
        show_model(history.model, arguments.limit)
