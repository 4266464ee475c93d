"""A grammar's report: the rules after each step, from the examples to the grammar."""

import numpy as np

from mmerge_graph.base.text import counted
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.pages.rule_data import rules_data, size_of, telling_examples
from mmerge_graph.pages.stage_data import Data
from mmerge_graph.scoring.prediction import sample

_MOST_RULES = 60_000  # in all the stages together
_LEAST_STAGES = 12
_EXAMPLES = 8


def steps_data(grammar: Grammar) -> Data:
    """Every stage, or as many as fit, evenly spread."""
    first, last = grammar.stage(0), len(grammar.steps)
    room = max(_LEAST_STAGES, _MOST_RULES // max(len(first.rules), len(grammar.rules)))
    reached = np.linspace(0, last, min(room, last + 1)).round().astype(int).tolist()
    stages = [grammar.stage(steps) for steps in reached]
    # Before any step a grammar has only its examples, if it has steps at all.
    sentences = sample(first, 200, seed=0)
    return {
        "rules": rules_data(stages),
        "captions": [
            [_title(grammar, before, steps), size_of(stage)]
            for before, steps, stage in zip([0, *reached], reached, stages, strict=False)
        ],
        "examples": telling_examples(sentences)[:_EXAMPLES],
    }


def _title(grammar: Grammar, before: int, steps: int) -> str:
    if not steps:
        return "The examples" if grammar.steps else "The rules"
    skipped = (
        f"After {counted(steps - before - 1, 'more step')}, step" if steps > before + 1 else "Step"
    )
    return f"{skipped} {steps:,} of {len(grammar.steps):,}: {grammar.steps[steps - 1]}"
