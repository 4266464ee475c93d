"""Open a live page in the browser: type examples and counter-examples, or merge by hand."""

import argparse

from mmerge_graph.base.errors import MergeError
from mmerge_graph.cli.corpus_options import (
    add_negatives,
    add_training_corpus,
    negatives_of,
    training_corpus,
)
from mmerge_graph.cli.options import given_flags
from mmerge_graph.corpus.read import read_examples
from mmerge_graph.saving.files import is_saved


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the port to serve on (default: a free one)"
    )
    add_negatives(parser)
    add_training_corpus(parser, optional=True)


def run(arguments: argparse.Namespace) -> None:
    from mmerge_graph.pages.explore import explore

    if not arguments.corpus:
        if flags := given_flags(arguments, "port"):
            raise MergeError(f"{flags[0]} needs a corpus: name one, or drop it.")
        explore(wait=True, port=arguments.port)
        return
    if is_saved(file := arguments.corpus[0]):
        raise MergeError(f"{file} is a saved file: give explore a corpus, or give it to report.")
    corpus = training_corpus(arguments, read_examples)
    explore(corpus, negatives=negatives_of(arguments, corpus), wait=True, port=arguments.port)
