"""Generate random sequences from a model, one a line."""

import argparse

from mmerge_graph.cli.options import add_json, add_model, load_scorer
from mmerge_graph.cli.output import print_json
from mmerge_graph.corpus.writing import lines_of
from mmerge_graph.scoring.prediction import MAX_LENGTH, as_predictor, sample


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add("-n", "--count", type=int, default=10, metavar="N", help="how many (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="change it for others (default: 0)")
    add("--max-length", type=int, default=MAX_LENGTH, metavar="N", help="(default: %(default)s)")
    add("--prefix", metavar="TEXT", help="how each begins, spelled like a line of the corpus")
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    model = as_predictor(load_scorer(arguments.model, arguments.states))
    sequences = sample(
        model,
        arguments.count,
        seed=arguments.seed,
        max_length=arguments.max_length,
        prefix=arguments.prefix,
    )
    if arguments.json:
        print_json(sequences)
        return
    for line in lines_of(sequences, model.reading, model.index):
        print(line)
