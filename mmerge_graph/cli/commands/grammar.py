"""Learn a phrase-structure grammar of a corpus, and print its rules."""

import argparse

from mmerge_graph.cli.corpus_options import (
    add_negatives,
    add_training_corpus,
    negatives_of,
    training_corpus,
)
from mmerge_graph.cli.grammar_view import add_grammar_choices, grammar_content, show_grammar
from mmerge_graph.cli.merge_options import add_prior_weight
from mmerge_graph.cli.new_sequences import show_new_sequences
from mmerge_graph.cli.options import add_json, add_saving, save_if_asked
from mmerge_graph.cli.output import print_json
from mmerge_graph.grammars.learn import learn_grammar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_saving(parser, "the grammar, with its steps")
    add_grammar_choices(parser)
    add_json(parser)
    add_negatives(parser)
    add_prior_weight(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    corpus = training_corpus(arguments)
    negatives = negatives_of(arguments, corpus)
    grammar = learn_grammar(
        corpus, negatives=negatives or None, prior_weight=arguments.prior_weight
    )
    save_if_asked(grammar, arguments.output)
    if arguments.json:
        print_json(grammar_content(grammar))
    else:
        show_grammar(grammar, arguments)
        show_new_sequences(grammar, corpus)
