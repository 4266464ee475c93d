"""Learn a small, readable model of a corpus. It chooses the start, the search and the size."""

import argparse

from mmerge_graph.base.errors import MergeError
from mmerge_graph.cli.corpus_options import (
    add_dev,
    add_negatives,
    add_training_corpus,
    added_corpus,
    dev_corpus,
    negatives_of,
    training_corpus,
)
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.merge_options import add_prior_weight
from mmerge_graph.cli.model_view import model_summary, short_regex, show_model
from mmerge_graph.cli.new_sequences import show_new_sequences
from mmerge_graph.cli.options import add_json, add_limit, add_saving, load_file, save_if_asked
from mmerge_graph.cli.output import print_json, say
from mmerge_graph.induction.learn import graph_of, learn
from mmerge_graph.induction.retrace import retrace
from mmerge_graph.language.differences.difference import difference, show_sequence
from mmerge_graph.model.graph import MarkovModel, reading_of, vocabulary_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_saving(parser, "the model", history="a run of merges that leads to it")
    add_json(parser)
    add_limit(parser)
    parser.add_argument("--states", type=int, metavar="N", help="learn exactly N states")
    parser.add_argument(
        "--start",
        type=Input,
        metavar="MODEL",
        help="add the corpus to this saved model, reading it as the model's own was read",
    )
    add_dev(parser, "choose the model that predicts this held-out corpus best")
    add_negatives(parser)
    add_prior_weight(parser)
    parser.add_argument(
        "--no-classes", action="store_true", help="keep to the tokens seen: no 0-9 for some digits"
    )
    parser.add_argument(
        "--reestimate", action="store_true", help="average the counts over paths, to predict better"
    )
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    start = None if arguments.start is None else graph_of(load_file(arguments.start))
    if start is None:
        corpus = training_corpus(arguments)
    elif arguments.history is not None:
        raise MergeError("--history needs the whole corpus, so it cannot go with --start.")
    else:
        corpus = added_corpus(arguments, reading_of(start), vocabulary_of(start))
    dev = dev_corpus(arguments, corpus)
    negatives = negatives_of(arguments, corpus)
    model = learn(
        corpus,
        states=arguments.states,
        dev=dev,
        prior_weight=arguments.prior_weight,
        classes=not arguments.no_classes,
        reestimate=arguments.reestimate,
        negatives=negatives or None,
        start=start,
    )
    save_if_asked(model, arguments.output)
    if arguments.history is not None:
        save_if_asked(retrace(model, corpus), arguments.history)
    if arguments.json:
        print_json(model_summary(model) | {"regex": short_regex(model)})
    else:
        say(model.about["reason"])
        say()
        show_model(model, arguments.limit)
        if start is None:
            show_new_sequences(model, corpus)
        else:
            _show_gain(model, start)


def _show_gain(model: MarkovModel, start: MarkovModel) -> None:
    if gained := difference(model, start).only_a:
        say()
        say("The shortest sequences that it accepts and the start did not:")
        for tokens in gained:
            print(" ", show_sequence(model, tokens, 200))
