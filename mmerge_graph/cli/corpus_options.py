"""Arguments that name a corpus and say how to read it."""

import argparse
from collections.abc import Container, Iterable, Mapping

from mmerge_graph.cli.files import Input
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.read import read_corpus, read_held_out
from mmerge_graph.corpus.reading import Reading


def add_training_corpus(parser: argparse.ArgumentParser) -> None:
    """The positional ``corpus`` (a list of files), with every choice of how to read it."""
    parser.add_argument("corpus", type=Input, nargs="+", metavar="CORPUS")
    parser.add_argument("--tokens", default="auto")
    parser.add_argument("--keep-empty", action="store_true")


def add_held_out_corpus(parser: argparse.ArgumentParser) -> None:
    """The positional ``corpus``, to be read the way that a model's training corpus was."""
    parser.add_argument("corpus", type=Input, nargs="+", metavar="CORPUS")


def add_dev(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--dev", type=Input, metavar="FILE", help=purpose)


def training_corpus(arguments: argparse.Namespace) -> Corpus:
    return read_corpus(
        arguments.corpus[0], tokens=arguments.tokens, keep_empty=arguments.keep_empty
    )


def held_out_corpus(
    arguments: argparse.Namespace, files: list[str], reading: Reading, vocabulary: Container[str]
) -> Corpus:
    return read_held_out(files[0], reading, vocabulary)


def dev_corpus(arguments: argparse.Namespace, training: Corpus) -> Corpus | None:
    if arguments.dev is None:
        return None
    return held_out_corpus(arguments, [arguments.dev], training.reading, set(training.vocabulary))


def lexicon(arguments: argparse.Namespace, training: Corpus) -> Mapping[str, Iterable[str]] | None:
    """The words' tags from ``--lexicon``, where it was given."""
    return None if arguments.lexicon is None else read_corpus(arguments.lexicon).lexicon
