"""List the histories that tell more about the next token than their last token does."""

import argparse

from mmerge_graph.cli import result_view
from mmerge_graph.cli.corpus_options import add_training_corpus, training_corpus
from mmerge_graph.cli.options import add_limit
from mmerge_graph.statistics.contexts import contexts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    result_view.add_result_files(parser, "write the findings as .csv or .json")
    result_view.add_result_choices(parser)
    add_limit(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    result_view.check_endings(arguments.output)
    findings = contexts(training_corpus(arguments), seed=arguments.seed)
    result_view.print_result(findings, arguments)
    result_view.write_result(findings, arguments.output)
