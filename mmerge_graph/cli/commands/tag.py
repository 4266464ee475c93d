"""Print each sequence as token/tag: the states of its best path, or a grammar's categories."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from mmerge_graph.base.progress import task
from mmerge_graph.base.text import printable, show_token
from mmerge_graph.cli.corpus_options import add_held_out_corpus, held_out_corpus
from mmerge_graph.cli.options import add_json, add_model, load_graph_or_grammar
from mmerge_graph.cli.output import print_json
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.words import category_names
from mmerge_graph.model.graph import reading_of
from mmerge_graph.model.names import state_names
from mmerge_graph.scoring.tagging import Tagger


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_json(parser)
    add_held_out_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    model = load_graph_or_grammar(arguments.model, arguments.states)
    names: dict[Any, str]
    tags: Callable[[list[str], bool], Sequence[Any]]
    if isinstance(model, Grammar):
        reading, known, names = model.reading, set(model.vocabulary), {}
        tags = lambda tokens, _: category_names(model, tokens)  # noqa: E731
    else:
        tagger, reading, names = Tagger(model), reading_of(model), state_names(model)
        tags, known = tagger.states, set(tagger.trellis.emitters)
    corpus, tagged = held_out_corpus(arguments, arguments.corpus, reading, known), []
    with task("Tagging", len(corpus)) as advance:
        for tokens, censored in zip(corpus, corpus.is_censored.tolist(), strict=True):
            tagged.append(list(zip(tokens, tags(tokens, censored), strict=True)))
            advance(1)
    if arguments.json:
        print_json(tagged)
        return
    # A name with a space in it would read as two tokens.
    names = {state: "_".join(name.split()) for state, name in names.items()}
    for pairs in tagged:
        words = (f"{show_token(token, None)}/{names.get(at, at)}" for token, at in pairs)
        print(printable(" ".join(words)))
