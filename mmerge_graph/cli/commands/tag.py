"""Print each sequence as token/state, with the states of its Viterbi path, or their names."""

import argparse

from mmerge_graph.base.progress import task
from mmerge_graph.base.text import printable, show_token
from mmerge_graph.cli.corpus_options import add_held_out_corpus, held_out_corpus
from mmerge_graph.cli.options import add_json, add_model, load_graph
from mmerge_graph.cli.output import print_json
from mmerge_graph.model.graph import reading_of
from mmerge_graph.model.names import state_names
from mmerge_graph.scoring.tagging import Tagger


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_json(parser)
    add_held_out_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    model = load_graph(arguments)
    tagger = Tagger(model)
    corpus = held_out_corpus(
        arguments, arguments.corpus, reading_of(model), tagger.trellis.emitters
    )
    tagged = []
    with task("Tagging", len(corpus)) as advance:
        for tokens, censored in zip(corpus, corpus.is_censored.tolist(), strict=True):
            tagged.append(list(zip(tokens, tagger.states(tokens, censored), strict=True)))
            advance(1)
    if arguments.json:
        print_json(tagged)
        return
    # A name with a space in it would read as two tokens.
    names: dict[int | None, str] = {
        state: printable("_".join(name.split())) for state, name in state_names(model).items()
    }
    for pairs in tagged:
        print(" ".join(f"{show_token(token, None)}/{names.get(at, at)}" for token, at in pairs))
