"""Score a grammar's brackets against gold trees, beside left and right branching.

A bracket is a span of two or more tokens, the whole sentence included. Labels are ignored.
"""

import argparse
from pathlib import Path

from mmerge_graph.cli.files import Input
from mmerge_graph.cli.options import add_json, load_parser
from mmerge_graph.cli.output import print_json
from mmerge_graph.corpus.treebank import read_trees
from mmerge_graph.grammars.evaluation import evaluate_trees


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("grammar", type=Input, metavar="GRAMMAR", help="a saved grammar, or a file of rules")
    add("trees", type=Input, nargs="+", metavar="TREES", help="bracketed trees, or CoNLL-U")
    add("--no-smooth", action="store_true", help="give a rejected sentence no brackets")
    add("--encoding", metavar="NAME", help="the trees' legacy encoding, such as cp1252")
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    grammar, files = load_parser(arguments.grammar), list(map(Path, arguments.trees))
    trees = read_trees(files, grammar.reading, set(grammar.vocabulary), arguments.encoding)
    scores = evaluate_trees(grammar, trees, smooth=not arguments.no_smooth)
    (print_json if arguments.json else print)(scores)
