"""One line on a result that a user should not take at face value, with what would help."""

import math
import random
from graphlib import CycleError, TopologicalSorter

from mmerge_graph.base.text import counted
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learning.draft import Draft, Drafter
from mmerge_graph.grammars.rules import Category, called

_SHUFFLES = 200


def remark_on(grammar: Grammar, drafter: Drafter, draft: Draft, unrestricted: Draft) -> str | None:
    """`unrestricted` is what was found before the negatives were heeded."""
    problem = drafter.problem
    examples = len(problem.sentences) + bool(problem.empty)
    more = len(draft.rules.left) - len(unrestricted.rules.left)
    if draft is not unrestricted and (more > 1 or _trees_of(grammar) <= examples):
        return (
            "No simple rule tells the counter-examples from the examples, so the grammar keeps "
            "closer to the examples. More of both, alike but for the fault, would help."
        )
    if not problem.examples:
        return None
    if _takes_any_order(drafter, draft):
        return (
            "The grammar takes its words and phrases in almost any order, so its brackets are "
            "little better than guesses. Some trees, or simpler examples, would help."
        )
    cure = "More examples that are alike but for one place would help"
    cure += "." if problem.named > 1 else ", and so would word classes."
    if _trees_of(grammar) <= examples:
        return f"The grammar accepts only the {counted(examples, 'example')}. {cure}"
    alone = min(int(((draft.rules.uses == 1) & (draft.rules.is_given == 0)).sum()), examples)
    if 2 * alone > max(examples, 3):
        return f"The grammar generalises little: {alone:,} of its rules are used just once. {cure}"
    return None


def _trees_of(grammar: Grammar) -> float:
    """How many trees a grammar has, which is no fewer than its sentences."""
    below = {
        category: [one for rule in grammar.rules_of(category) for one in called(rule.right)]
        for category in grammar.categories
    }
    trees: dict[Category, float] = {}
    try:
        for category in TopologicalSorter(below).static_order():
            choices = (called(rule.right) for rule in grammar.rules_of(category))
            trees[category] = sum(math.prod(trees[one] for one in parts) + 0.0 for parts in choices)
    except CycleError:
        return math.inf
    return trees[grammar.start]


def _takes_any_order(drafter: Drafter, draft: Draft) -> bool:
    """Whether the draft accepts many of the examples with their words shuffled."""
    rng, is_stop = random.Random(0), drafter.problem.is_stop
    sentences = [one for one in drafter.problem.sentences if len(set(one)) > 3]
    shuffled = [
        tuple(sorted(sentence, key=lambda word: is_stop[word] + rng.random()))
        for sentence in sentences[:: len(sentences) // _SHUFFLES + 1]
    ]
    return 3 * len(drafter.derived(draft, shuffled)) > len(shuffled) + 3
