"""What the shared script reads of a grammar: its rules after each step."""

from collections.abc import Iterable, Sequence

import numpy as np

from mmerge_graph.base.text import counted, show_token
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.rules import Category, Item, spelled
from mmerge_graph.grammars.trees import Tree
from mmerge_graph.pages.stage_data import Data, reading_data

_IDEAL_LENGTH = 7
_MOST_RULES = 60_000  # in all the stages together
_LEAST_STAGES = 12


def steps_data(grammar: Grammar) -> Data:
    """Every stage, or as many as fit, evenly spread."""
    first, last = grammar.stage(0), len(grammar.steps)
    room = max(_LEAST_STAGES, _MOST_RULES // max(len(first.rules), len(grammar.rules)))
    reached = np.linspace(0, last, min(room, last + 1)).round().astype(int).tolist()
    stages = [grammar.stage(steps) for steps in reached]
    return {
        "rules": _rules_data(stages),
        "captions": [
            _caption(grammar, stage, before)
            for before, stage in zip([0, *reached], stages, strict=False)
        ],
    }


def _caption(grammar: Grammar, stage: Grammar, before: int) -> tuple[str, str]:
    """A stage's last step, and its size. The stage shown before it had made `before` steps."""
    steps, size = len(stage.steps), size_of(stage)
    if not steps:
        return "A rule for each example" if grammar.steps else "", size
    skipped = f", {steps - before:,} steps on" * (steps > before + 1)
    return f"Step {steps:,} of {len(grammar.steps):,}{skipped}: {stage.steps[-1]}", size


def _rules_data(grammars: Sequence[Grammar]) -> Data:
    """Grammars that are stages of one. Each symbol and each rule is written once, and numbered.

    A rule is its left side and then its right. A stage lists its rules with their counts.
    """
    symbols: dict[Item, int] = {}
    rules: dict[tuple[int, ...], int] = {}

    def number(items: Iterable[Item]) -> int:
        rule = tuple(symbols.setdefault(item, len(symbols)) for item in items)
        return rules.setdefault(rule, len(rules))

    stages = [
        [[number([rule.left, *rule.right]), rule.count] for rule in grammar.rules]
        for grammar in grammars
    ]
    names = frozenset(item.name for item in symbols if isinstance(item, Category))
    return {
        "symbols": [
            {"token": item, "shown": show_token(item), "inRule": spelled((item,), names)}
            if isinstance(item, str)
            else {"shown": str(item)}
            for item in symbols
        ],
        "rules": list(rules),
        "stages": stages,
        "reading": reading_data(grammars[-1].reading, grammars[-1].vocabulary),
    }


def tree_data(tree: Tree, node: int = 0) -> Data:
    """A parse tree, as the script's own parser would give it."""
    label = tree.nodes[node]["label"]
    is_token = isinstance(label, str)
    return {
        "symbol": {"token": label, "shown": show_token(label)}
        if is_token
        else {"shown": str(label)},
        "rule": not is_token,
        "guessed": tree.nodes[node].get("guessed", False),
        "children": [tree_data(tree, child) for child in sorted(tree.succ[node])],
    }


def size_of(grammar: Grammar) -> str:
    kinds = counted(len(grammar.categories), "category", "categories")
    return f"{counted(len(grammar.rules), 'rule')}, {kinds}"


def showcase_examples(sequences: Iterable[Sequence[str]]) -> list[tuple[str, ...]]:
    """Distinct sequences, with those first whose trees show much and still fit on a screen."""
    distinct = dict.fromkeys(map(tuple, sequences))
    return sorted(
        distinct, key=lambda tokens: (abs(len(tokens) - _IDEAL_LENGTH), -len(set(tokens)))
    )
