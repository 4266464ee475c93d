"""A grammar in the terminal, and as JSON."""

import argparse
import shutil
import sys

from rich.text import Text

from mmerge_graph.cli.output import say, show
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.saving.grammars import right_to_data

_WIDEST = 100


def add_grammar_choices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--probabilities", action="store_true", help="print a grammar's rules with probabilities")
    add("--steps", action="store_true", help="list the steps from the examples to a grammar")


def show_grammar(grammar: Grammar, arguments: argparse.Namespace) -> None:
    """Its size, its steps if they were asked for, and all of its rules."""
    if arguments.steps:
        print(grammar.steps or "It has no steps.", end="\n\n")
    show(Text(repr(grammar).strip("<>"), "bold"))
    say()
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else _WIDEST
    print(grammar.text(probabilities=arguments.probabilities, width=width))


def grammar_content(grammar: Grammar) -> dict[str, object]:
    """What ``--json`` prints. As in a saved file, a category in a rule is its name in a list."""
    return {
        "start": grammar.start.name,
        "categories": [category.name for category in grammar.categories],
        "rules": [
            {
                "left": rule.left.name,
                "right": right_to_data(rule.right),
                "count": rule.count,
                "probability": rule.probability,
            }
            for rule in grammar.rules
        ],
        "steps": list(map(str, grammar.steps)),
        "about": grammar.about,
    }
