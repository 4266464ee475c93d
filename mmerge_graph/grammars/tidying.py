"""What follows every move: rules and categories that have become needless go."""

from itertools import groupby

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.derivations import Deriver, subtrees
from mmerge_graph.grammars.draft import ROOT, Draft, Rules
from mmerge_graph.grammars.moves import inlined, merged


def tidied(draft: Draft, budget: Budget) -> Draft:
    """The draft without needless categories, and without rules that the others derive."""
    draft = without_needless_categories(draft)
    rules = _reduced(draft, budget)
    if len(rules) == len(draft.rules):
        return draft
    return without_needless_categories(draft.then(rules))


def without_needless_categories(draft: Draft) -> Draft:
    """The draft without cycles of unit rules, and categories that only stand for something else."""
    while rules := _without_one(draft):
        draft = draft.then(rules)
    return draft


def _without_one(draft: Draft) -> Rules | None:
    alternatives, start = draft.alternatives, draft.start
    for category, sides in alternatives.items():
        if len(sides) == 1:
            (side,) = sides
            if side in alternatives:
                return merged(draft.rules, category, side)
            if category != start and (len(side) == 1 or draft.mentions[category] == 1):
                return inlined(draft.rules, category)
    units: dict[str, list[str]] = {}
    for rule in draft.rules:
        if len(rule) == 2 and rule[1] in alternatives and rule[0] != ROOT:
            units.setdefault(rule[0], []).append(rule[1])
    for category, below in units.items():
        reached = list(below)
        for other in reached:
            if category in units.get(other, ()):
                return merged(draft.rules, category, other)
            reached += [one for one in units.get(other, ()) if one not in reached]
    return None


def _reduced(draft: Draft, budget: Budget) -> Rules:
    """The rules that no others derive. The count of one that goes passes to its derivation."""
    rules, deriver = dict(draft.rules), Deriver(draft, budget)
    sides: list[str] = []
    # No rule helps to derive a shorter one, so they can join the parser by length.
    for _, group in groupby(sorted((r for r in rules if r[0] != ROOT), key=len), len):
        equally_long = sorted(group, key=rules.__getitem__)
        for rule in equally_long:
            deriver.add(rule)
            sides.append(rule[1:])
        for rule in equally_long:
            side = rule[1:]
            # It takes a right side within this one, which is quick to rule out among a few.
            if len(sides) < 60 and sum(map(side.__contains__, sides)) == 1:
                continue
            deriver.remove(rule)
            if tree := deriver.tree(rule[0], side):
                count = rules.pop(rule)
                for used, _ in subtrees(tree):
                    rules[used] += count
            else:
                deriver.add(rule)
    budget.spend(draft.size)
    return rules
