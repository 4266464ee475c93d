"""Give each sentence its most probable tree under a grammar, or say where it fails.

Name a file of sentences, or type a sentence in quotes. A graph gives the states of its best path.
"""

import argparse
import os
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log, task
from mmerge_graph.base.text import counted, printable
from mmerge_graph.cli.corpus_options import add_held_out_corpus, held_out_corpus
from mmerge_graph.cli.files import Input, Output
from mmerge_graph.cli.options import add_json, load_parser
from mmerge_graph.cli.output import print_json
from mmerge_graph.corpus.read import read_sequence
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.parse import Parse, parse
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.model.graph import MarkovModel, ModelLike, model_of, reading_of, vocabulary_of
from mmerge_graph.scoring.smoothing import smooth


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("grammar", type=Input, metavar="GRAMMAR", help="a saved grammar or graph, or rules")
    add("-o", "--output", type=Output, metavar="FILE", help="draw the tree of a single sentence")
    add("--smooth", action="store_true", help="give every sentence a tree, and say what is guessed")
    add_json(parser)
    add_held_out_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output:
        from mmerge_graph.drawing.draw import checked_ending, draw

        checked_ending(arguments.output)
    parser = load_parser(arguments.grammar, or_graph=True)
    if isinstance(parser, ModelLike):
        _show_paths(model_of(parser), arguments)
        return
    grammar = without_smoothing(parser)
    parser = smooth(grammar) if arguments.smooth else parser
    sentences, found = _sentences(grammar.reading, grammar.vocabulary, arguments), []
    if arguments.output and len(sentences) > 1:
        raise MergeError(f"-o draws one tree, not {len(sentences):,}: give a single sentence.")
    with task("Parsing", len(sentences)) as advance:
        for tokens in sentences:
            found.append(parse(parser, tokens))
            advance(1)
    if arguments.json:
        print_json(list(map(_content, found)))
    else:
        for one in found:
            rejected = f"* {printable(grammar.reading.join(one.tokens))}\t"
            print(rejected * (one.tree is None) + str(one).replace("\n", "\t"))
    if len(found) > 1:
        accepted = sum(one.fails_at is None for one in found)
        log.info(f"The grammar accepts {accepted:,} of {counted(len(found), 'sentence')}.")
    if any(one.tree is None for one in found):
        log.info("With --smooth, a rejected sentence gets a tree too.")
    if arguments.output:
        draw(found[0], arguments.output)
        log.info(f"Drew {arguments.output}")


def _show_paths(model: MarkovModel, arguments: argparse.Namespace) -> None:
    if arguments.output or arguments.smooth:
        raise MergeError("-o and --smooth need a grammar. For a graph, use 'mmerge draw' or 'tag'.")
    reading, known = reading_of(model), vocabulary_of(model)
    found = [(tokens, parse(model, tokens)) for tokens in _sentences(reading, known, arguments)]
    if arguments.json:
        print_json([{"tokens": tokens} | vars(path) for tokens, path in found])
        return
    for tokens, path in found:
        if (at := path.fails_at) is None:
            print(printable(" ".join(map(str, path.states))))
        else:
            why = "It ends too early." if at == len(tokens) else f"It fails at token {at + 1:,}."
            print(f"* {printable(reading.join(tokens))}\t{why}")


def _sentences(
    reading: Reading, vocabulary: Iterable[str], arguments: argparse.Namespace
) -> list[list[str]]:
    """Those of the files, and those that were typed. A mistyped file's name stays an error."""
    known, texts = set(vocabulary), arguments.corpus

    def is_file(text: str) -> bool:
        has_ending = Path(text).suffix[1:].isalnum()
        is_unknown = not known.issuperset(reading.split(text))
        return text == "-" or os.path.lexists(text) or (has_ending and is_unknown)

    sentences: list[list[str]] = []
    for are_files, run in groupby(texts, is_file):
        if are_files:
            sentences += held_out_corpus(arguments, list(run), reading, known).sequences
        else:
            sentences += [read_sequence(text, reading, known) for text in run]
    return sentences


def _content(found: Parse) -> dict[str, object]:
    """A tree is a list of its nodes, each before its children."""
    tree = found.tree
    nodes = tree and [
        {
            "category" if "rule" in node else "token": getattr(
                node["label"], "name", node["label"]
            ),
            "parent": next(iter(tree.pred[number]), None),
            "span": node["span"],
        }
        | ({"guessed": True} if "guessed" in node else {})
        for number, node in tree.nodes.items()
    ]
    return {"tokens": found.tokens} | vars(found) | {"tree": nodes}
