"""Print a saved model's states, or its word categories, expression or grammar."""

import argparse
from collections.abc import Mapping
from itertools import islice
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.cli import model_view
from mmerge_graph.cli.grammar_view import add_grammar_choices, grammar_content, show_grammar
from mmerge_graph.cli.negatives_view import (
    add_negatives_to_check,
    as_field,
    show_told_apart,
    told_apart,
)
from mmerge_graph.cli.options import (
    add_json,
    add_limit,
    add_model,
    load_graph,
    load_graph_or_grammar,
    load_stage,
)
from mmerge_graph.cli.output import print_json, print_table, say
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.pcfg import to_pcfg
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.grammars.words import categories
from mmerge_graph.language.classes import class_name
from mmerge_graph.language.regex import to_regex
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, reading_of
from mmerge_graph.scoring.predictor import Predictor

_WORDS_SHOWN, _HOMES_SHOWN = 12, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--categories", action="store_true", help="word categories, and words that have several")
    add("--regex", action="store_true", help="the language, as a regular expression")
    add("--pcfg", action="store_true", help="a probabilistic grammar that nltk reads")
    parser.add_argument(
        "--separator",
        metavar="TEXT",
        help="what --regex puts between tokens, in place of what the examples had",
    )
    add_grammar_choices(parser)
    add_negatives_to_check(parser)
    add_limit(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.negatives and (arguments.categories or arguments.regex or arguments.pcfg):
        raise MergeError("--negatives goes with the table of states: drop it, or the other view.")
    source = arguments.model, arguments.states
    if arguments.categories:
        _show_categories(load_graph_or_grammar(*source), arguments)
    elif arguments.regex:
        _show_text("regex", to_regex(load_graph(*source), separator=arguments.separator), arguments)
    elif arguments.pcfg:
        _show_text("pcfg", to_pcfg(load_graph_or_grammar(*source)), arguments)
    elif isinstance(thing := load_stage(*source), Grammar):
        _show_grammar(thing, arguments)
    elif arguments.probabilities or arguments.steps:
        if not isinstance(grammar := without_smoothing(thing), Grammar):
            raise MergeError("--probabilities and --steps are for a grammar: drop them.")
        _show_grammar(grammar, arguments)
    else:
        _show_summary(thing, arguments)


def _show_grammar(grammar: Grammar, arguments: argparse.Namespace) -> None:
    negatives = told_apart(grammar, arguments)
    if arguments.json:
        print_json(grammar_content(grammar) | as_field(negatives))
    else:
        show_grammar(grammar, arguments)
        show_told_apart(negatives, grammar.reading)


def _show_text(name: str, text: str, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json({name: text})
    else:
        print(text)  # Both have their control codes spelled out already.


def _show_summary(thing: MarkovModel | History | Predictor, arguments: argparse.Namespace) -> None:
    model = thing.model if isinstance(thing, History) else thing
    negatives = told_apart(model, arguments, thing.negatives if isinstance(thing, History) else ())
    if isinstance(model, Predictor):
        description, types = repr(model).strip("<>"), len(model.vocabulary)
        if arguments.json:
            print_json({"predictor": description, "vocabulary": model.vocabulary})
        else:
            say(f"{description}; it knows {counted(types, 'token')}.")
        return
    if arguments.json:
        summary = model_view.history_summary(thing) if isinstance(thing, History) else {}
        summary |= model_view.model_summary(model) | as_field(negatives)
        print_json(summary | model_view.model_content(model))
        return
    if isinstance(thing, History):
        model_view.show_history(thing)
    model_view.show_model(model, arguments.limit)
    show_told_apart(negatives, reading_of(model))


def _show_categories(model: MarkovModel | Grammar, arguments: argparse.Namespace) -> None:
    found = categories(model)
    if arguments.json:
        print_json(found)
        return

    unit, units = ("class", "classes") if isinstance(model, Grammar) else ("state", "states")

    def named(state: Any) -> str:
        if isinstance(model, Grammar):
            return printable(state)
        return model_view.state_text(model, state)

    def listed(words: Mapping[str, int], limit: int) -> str:
        return " ".join(show_token(word, 24) for word in islice(words, limit))

    def home(word: str, state: int, count: int) -> str:
        others = {other: 0 for other in found.words[state] if other != word}
        company = class_name(found.words[state]) or listed(others, 2)
        uses = f"{model_view.count_text(count)} in {named(state)}"
        return uses + f" ({company})" * bool(company)

    size = len(found.words)
    print_table(
        model_view.title_of(counted(size, unit, units), size, arguments.limit),
        [unit.title(), "Tokens", "Words", "Most frequent"],
        [
            [
                named(state),
                round(sum(words.values())),
                len(words),
                class_name(words) or listed(words, _WORDS_SHOWN),
            ]
            for state, words in islice(found.words.items(), arguments.limit)
        ],
    )
    say()
    if not found.ambiguous:
        say(f"No word belongs to several {units}.")
        return
    several = f"{counted(len(found.ambiguous), 'word')} in several {units}"
    print_table(
        model_view.title_of(several, len(found.ambiguous), arguments.limit),
        ["Word", units.title(), f"Uses in each {unit} (and its other words)"],
        [
            [
                show_token(word, 24),
                len(homes),
                ";  ".join(home(word, *use) for use in islice(homes.items(), _HOMES_SHOWN))
                + ";  …" * (len(homes) > _HOMES_SHOWN),
            ]
            for word, homes in islice(found.ambiguous.items(), arguments.limit)
        ],
    )
