"""Train the best predictor that merging can give: an average of merged models that back off."""

import argparse

from mmerge_graph.base.text import counted
from mmerge_graph.cli.corpus_options import (
    add_dev,
    add_training_corpus,
    dev_corpus,
    training_corpus,
)
from mmerge_graph.cli.options import add_json, add_saving, save_if_asked
from mmerge_graph.cli.output import print_json, print_table, say
from mmerge_graph.ensemble.language_model import language_model, summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dev(parser, "fit discounts and weights on this (default: on a part of the corpus)")
    add_saving(parser, "the language model")
    add_json(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    corpus = training_corpus(arguments)
    model = language_model(corpus, dev=dev_corpus(arguments, corpus))
    save_if_asked(model, arguments.output)
    about = summary(model)
    if arguments.json:
        print_json(about)
        return
    print_table(
        f"An average of {counted(len(about.parts), 'merged model')}, "
        f"with {counted(about.parameters, 'parameter')}",
        ["Weight", "States", "Backs off through"],
        [
            [part.weight, part.states, " → ".join(f"{size:,}" for size in part.cuts)]
            for part in about.parts
        ],
    )
    if arguments.output is None:
        say("Nothing was saved. Add -o lm.json to keep it.", "dim")
    else:
        say("'mmerge score', 'sample' and 'compare --models' take the saved file.", "dim")
