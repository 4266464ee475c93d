"""Moves that take a grammar apart along the examples' parses, and so undo early mistakes."""

from collections.abc import Callable, Hashable, Iterator
from itertools import combinations, islice

import networkx as nx

from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.derivations import Deriver, Tree, subtrees
from mmerge_graph.grammars.draft import ROOT, Draft, Rules, summed

Parses = list[tuple[Tree, int]]

# Agreement is looked for among so many categories of a rule.
_MOST_PLACES = 6


def parsed(draft: Draft, examples: Rules, budget: Budget) -> Parses:
    """Each example's likeliest tree from the root, and its count."""
    deriver, start = Deriver.of_all(draft, budget), draft.start
    return [((ROOT + start, (deriver.tree(start, one),)), n) for one, n in examples.items()]


def recounted(draft: Draft, parses: Parses) -> Draft:
    """The rules that the parses use."""
    rules = summed((rule, count) for tree, count in parses for rule, _ in subtrees(tree))
    return draft.then(rules)


def split(draft: Draft, parses: Parses, category: str, deeply: bool = False) -> Draft:
    """A category gets a copy for each place where it is used, with the rules used there.

    If `deeply`, each copy also gets copies of the categories that it calls.
    """

    def kind(caller: str, rule: str, place: int, used: str) -> Hashable:
        if used[0] == category:
            return rule, place
        return deeply and rule[0] == category and (caller, used[0])

    return _copied(draft, parses, kind)


def separate(draft: Draft, parses: Parses, blocks: dict[str, str]) -> Draft:
    """Some categories get a copy for each block of their rules."""

    def kind(caller: str, rule: str, place: int, used: str) -> Hashable:
        return used in blocks and (used[0], blocks[used])

    return _copied(draft, parses, kind)


def _copied(draft: Draft, parses: Parses, kind: Callable[[str, str, int, str], Hashable]) -> Draft:
    """The rules with a copy of a category for each kind of its uses that is not False.

    A use is told by the copy and the rule that call it, the place there, and the rule it takes.
    """
    copies: dict[Hashable, str] = {}
    rules = []
    for whole, count in parses:
        waiting = [(ROOT, whole)]
        for written, (rule, children) in waiting:
            for place, child in enumerate(children, 1):
                symbol = rule[place]
                if child:
                    if rule[0] != ROOT and (key := kind(written[0], rule, place, child[0])):
                        symbol = copies.setdefault(key, chr(draft.unused + len(copies)))
                    waiting.append((symbol, child))
                written += symbol
            rules.append((written, count))
    return draft.then(summed(rules))


def agreements(parses: Parses) -> Iterator[dict[str, str]]:
    """Rules in blocks, such that two places of some rule always choose from the same block."""
    together: dict[tuple[str, int, int], dict[tuple[str, str], None]] = {}
    for whole, _ in parses:
        for rule, children in subtrees(whole):
            used = [(place, child[0]) for place, child in enumerate(children) if child]
            for (place, one), (later, other) in combinations(used[:_MOST_PLACES], 2):
                together.setdefault((rule, place, later), {})[one, other] = None
    for pairs in together.values():
        blocks = list(nx.connected_components(nx.Graph(list(pairs))))
        # Blocks of single pairs arise by chance among a few uses.
        if len(blocks) > 1 and len(pairs) > len(blocks) + 1:
            yield {rule: min(block) for block in blocks for rule in block}


def dissolve(draft: Draft, parses: Parses, categories: str) -> Draft:
    """Some categories give way to whatever they stand for in each example."""
    rules = []
    for whole, count in parses:
        waiting = [whole]
        for rule, children in waiting:
            written = rule[0]
            parts = list(zip(rule[1:], children, strict=True))[::-1]
            while parts:
                symbol, child = parts.pop()
                if child and symbol in categories and rule[0] != ROOT:
                    parts += list(zip(child[0][1:], child[1], strict=True))[::-1]
                else:
                    written += symbol
                    waiting += [child] if child else []
            rules.append((written, count))
    return draft.then(summed(rules))


def _favouring_repeated_rules(draft: Draft) -> Draft:
    return draft.then({rule: n * 10**40 if n > 1 else 1 for rule, n in draft.rules.items()})


def upsets(draft: Draft, examples: Rules, budget: Budget) -> Iterator[Draft]:
    """The ways to take a draft apart, mildest first."""
    parses = parsed(draft, examples, budget)
    yield recounted(draft, parses)
    if 1 in draft.rules.values():
        # A rule that is used once may only be there because it is the likeliest way.
        yield recounted(draft, parsed(_favouring_repeated_rules(draft), examples, budget))
    for blocks in islice(agreements(parses), 3):
        yield separate(draft, parses, blocks)
    phrases = [one for one in draft.alternatives if not draft.is_word_class(one)]
    for category in draft.alternatives:
        if draft.mentions[category] > 1 and len(draft.alternatives[category]) > 1:
            yield split(draft, parses, category)
    for category in phrases:
        if draft.mentions[category] > 1 or category != draft.start:
            yield dissolve(draft, parses, category)
    for category in phrases:
        if draft.mentions[category] > 1:
            yield split(draft, parses, category, deeply=True)
    for category in draft.alternatives:
        if category not in phrases and len(draft.alternatives[category]) <= 3:
            yield dissolve(draft, parses, category)
