"""Moves that take a grammar apart along the examples' parses, and so undo early mistakes."""

from collections.abc import Iterator

from mmerge_graph.grammars.derivations import Budget, Deriver, Tree, subtrees
from mmerge_graph.grammars.draft import ROOT, Draft, Rules, summed

Parses = list[tuple[Tree, int]]


def parsed(draft: Draft, examples: Rules, budget: Budget) -> Parses:
    """Each example's likeliest tree from the root, and its count."""
    deriver, start = Deriver.of_all(draft, budget), draft.start
    return [((ROOT + start, (deriver.tree(start, one),)), n) for one, n in examples.items()]


def recounted(draft: Draft, parses: Parses) -> Draft:
    """The rules that the parses use."""
    rules = summed((rule, count) for tree, count in parses for rule, _ in subtrees(tree))
    return draft.then(rules, "reparse")


def split(draft: Draft, parses: Parses, categories: str) -> Draft:
    """Some categories get a copy for each place where they are used, with the rules used there."""
    copies: dict[tuple[str, int], str] = {}
    rules = []
    for whole, count in parses:
        waiting = [(ROOT, whole)]
        for left, (rule, children) in waiting:
            for place, child in enumerate(children, 1):
                symbol = rule[place]
                if symbol in categories:
                    symbol = copies.setdefault((rule, place), chr(draft.unused + len(copies)))
                if child:
                    waiting.append((symbol, child))
                left += symbol
            rules.append((left, count))
    return draft.then(summed(rules), "split", categories)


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
    return draft.then(summed(rules), "inline", categories)


def upsets(draft: Draft, parses: Parses) -> Iterator[Draft]:
    """The ways to take a draft apart, mildest first."""
    phrases = [one for one in draft.alternatives if not draft.is_word_class(one)]
    for category in draft.alternatives:
        if draft.mentions[category] > 1 and len(draft.alternatives[category]) > 1:
            yield split(draft, parses, category)
    for category in phrases:
        if draft.mentions[category] > 1 or category != draft.start:
            yield dissolve(draft, parses, category)
    for category in draft.alternatives:
        if category not in phrases and len(draft.alternatives[category]) <= 3:
            yield dissolve(draft, parses, category)
