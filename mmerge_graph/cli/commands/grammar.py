"""Learn a phrase-structure grammar of a corpus, and print its rules."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.cli.corpus_options import (
    add_negatives,
    add_training_corpus,
    added_corpus,
    negatives_of,
    training_corpus,
)
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.grammar_view import add_grammar_choices, grammar_content, show_grammar
from mmerge_graph.cli.merge_options import add_prior_weight
from mmerge_graph.cli.new_sequences import show_new_sequences
from mmerge_graph.cli.options import add_json, add_saving, load_parser, save_if_asked
from mmerge_graph.cli.output import print_json
from mmerge_graph.corpus.classes import read_classes
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.prose import reading_for
from mmerge_graph.corpus.read import read_examples
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.treebank import read_trees
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learn import decides_reading, learn_grammar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_saving(parser, "the grammar, with its steps")
    add_grammar_choices(parser)
    add_json(parser)
    add = parser.add_argument_group("what you know").add_argument
    add("--trees", type=Input, metavar="FILE", help="a treebank, whose brackets and labels stay")
    add(
        "--classes",
        type=Input,
        nargs="?",
        const=True,
        metavar="FILE",
        help="word classes, in lines such as 'N: cat dog'; with no FILE, the corpus's own tags",
    )
    add("--start", type=Input, metavar="GRAMMAR", help="a grammar whose rules and names stay")
    add_negatives(parser)
    add_prior_weight(parser)
    add_training_corpus(parser, optional=True)


def run(arguments: argparse.Namespace) -> None:
    start = None if arguments.start is None else load_parser(arguments.start)
    start = start if isinstance(start, Grammar | None) else start.grammar
    trees, classes = None, None
    field = arguments.field or (start.reading.field if start else "form")
    if arguments.trees is not None:
        trees = read_trees(Path(arguments.trees), Reading(field=field), None, arguments.encoding)
    corpus = _examples(arguments, trees, field, start)
    if arguments.classes is not None:
        classes = read_classes(arguments.classes, corpus, arguments.encoding)
    grammar = learn_grammar(
        corpus,
        trees=trees,
        classes=classes,
        start=start,
        negatives=negatives_of(arguments, corpus) or None,
        prior_weight=arguments.prior_weight,
        tokens=arguments.tokens if start and arguments.tokens else "auto",
    )
    save_if_asked(grammar, arguments.output)
    if arguments.json:
        print_json(grammar_content(grammar))
    else:
        show_grammar(grammar, arguments)
        show_new_sequences(grammar, corpus)


def _examples(
    arguments: argparse.Namespace, trees: Any, field: str, start: Grammar | None
) -> Corpus:
    """The corpus, or else the trees' own sentences, read as the flags or the start say."""
    if not arguments.corpus:
        if trees is None:
            raise MergeError("There is nothing to learn from: give a CORPUS, or --trees FILE.")
        # The trees' leaves are the field already.
        read = training_corpus(arguments, lambda _, field="", **rest: read_examples(trees, **rest))
        has_flags = read.reading != Reading(format=read.reading.format)
        reading = read.reading if has_flags else reading_for(read.distinct)
        return read.changed(reading=replace(reading, field=field))
    if start and decides_reading(start) and arguments.tokens is None:
        return added_corpus(arguments, start.reading, start.vocabulary)
    known = start.vocabulary if start else ()
    return training_corpus(arguments, partial(read_examples, known=known))
