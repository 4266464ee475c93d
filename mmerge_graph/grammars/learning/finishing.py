"""The best trees become a `Grammar`, with the direct way to it from the examples as its steps.

The search makes many detours. So the steps are retraced from the trees: first what the user gave,
then the classes of words, and then one rule at a time, always the one that fits in most places.
"""

import functools
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learning._rules import START
from mmerge_graph.grammars.learning.draft import Drafter
from mmerge_graph.grammars.learning.forest import PHRASE, ROOT, STUB, Forest, Node
from mmerge_graph.grammars.learning.naming import Numbered, name_categories
from mmerge_graph.grammars.learning.problem import Problem
from mmerge_graph.grammars.rules import Category, Right, RuleCounts, Step

NumberedRule = tuple[int, Numbered]

# The count of a given rule that no example uses.
_UNUSED = 0.5
# Nobody follows more steps than this for the classes, or for the phrases. The rest make one step.
_MOST_STEPS = 15
_GIVEN = "take what was given"
_OTHER_CLASSES, _OTHER_RULES = "merge the other words into classes", "make the other rules"


class _Retracing:
    """The grammar on its way from a list of the examples to the rules of their trees.

    A node is spelled out in its example's rule until its own rule, and those below it, are made.
    """

    def __init__(self, forest: Forest, problem: Problem) -> None:
        self._forest, self._children = forest, forest.children()
        self._parent, self._copies = forest.parent.tolist(), forest.copies.tolist()
        sizes = Counter(label for label, _, _ in forest.word_counts())
        nodes = list(zip(forest.label.tolist(), forest.word.tolist(), strict=True))
        # A class of one word is shown as that word, unless the user named it.
        is_token = [
            word >= 0 and sizes[label] == 1 and not problem.is_category(label)
            for label, word in nodes
        ]
        self._item = [
            problem.tokens[word] if plain else label
            for (label, word), plain in zip(nodes, is_token, strict=True)
        ]
        self.rule: list[NumberedRule] = [
            (label, (problem.tokens[word],) if word >= 0 else tuple(self._item[c] for c in below))
            for (label, word), below in zip(nodes, self._children, strict=True)
        ]
        self.is_made = [
            plain or word == STUB for (_, word), plain in zip(nodes, is_token, strict=True)
        ]
        self._waits_for = [sum(not self.is_made[c] for c in below) for below in self._children]
        self._top = list(range(len(nodes)))
        self._listed: dict[int, NumberedRule] = {}
        self.counts: dict[NumberedRule, int] = {}
        self._known: set[NumberedRule] = set()
        # The nodes that only wait for their own rule.
        self.ready: dict[NumberedRule, list[int]] = {}
        for node, parent in enumerate(self._parent):
            self._top[node] = node if parent == ROOT else self._top[parent]
            if self._is_example(node):
                self._list(node, {})
            elif not (self.is_made[node] or self._waits_for[node]):
                self.ready.setdefault(self.rule[node], []).append(node)

    def _is_example(self, node: int) -> bool:
        return bool(self._parent[node] == ROOT and self._copies[node])

    def _count(self, rule: NumberedRule, change: int, before: dict[NumberedRule, Any]) -> None:
        before.setdefault(rule, self.counts.get(rule))
        self.counts[rule] = self.counts.get(rule, 0) + change
        if not self.counts[rule] and rule not in self._known:
            del self.counts[rule]

    def _list(self, top: int, before: dict[NumberedRule, Any]) -> None:
        items: list[int | str] = []
        waiting = self._children[top][::-1]
        while waiting:
            if self.is_made[node := waiting.pop()]:
                items.append(self._item[node])
            elif not self._children[node]:
                items += self.rule[node][1]
            else:
                waiting += self._children[node][::-1]
        if top in self._listed:
            self._count(self._listed[top], -self._copies[top], before)
        self._listed[top] = START, tuple(items)
        self._count(self._listed[top], self._copies[top], before)

    def make(self, rules: list[NumberedRule]) -> dict[NumberedRule, int | None]:
        """Use some rules wherever they fit. Return the former counts of all that were touched."""
        before: dict[NumberedRule, int | None] = {}
        self._known.update(rules)
        waiting = [node for rule in rules for node in self.ready.pop(rule, ())]
        for node in waiting:
            self.is_made[node] = True
            self._count(self.rule[node], self._copies[node], before)
            if (parent := self._parent[node]) != ROOT and not self._is_example(parent):
                self._waits_for[parent] -= 1
                if not self._waits_for[parent] and self.rule[parent] in self._known:
                    waiting.append(parent)
                elif not self._waits_for[parent]:
                    self.ready.setdefault(self.rule[parent], []).append(parent)
        for top in dict.fromkeys(self._top[node] for node in waiting):
            if self._is_example(top):
                self._list(top, before)
        return before

    def trees(self) -> Forest:
        """The trees of the present stage."""
        forest, is_open = self._forest, ~np.array(self.is_made) & (self._forest.parent != ROOT)
        apart = forest.split(is_open & (forest.word >= 0), forest.word)
        return apart.without(is_open & (forest.word == PHRASE))

    def moves(self, given: list[NumberedRule]) -> Iterator[tuple[str, list[NumberedRule]]]:
        """Each move, with the rules that it makes. Make them before you ask for the next."""
        if given:
            yield _GIVEN, given
        is_class = set(self._forest.label[self._forest.word >= 0].tolist())
        shown = Counter[bool]()
        while self.ready:
            rule = max(self.ready, key=lambda rule: (rule[0] in is_class, len(self.ready[rule])))
            # A category's single symbols go together, or real text would take a step for each word.
            units = [one for one in self.ready if one[0] == rule[0] and len(one[1]) == 1]
            shown[are_words := rule[0] in is_class] += 1
            if shown[are_words] > _MOST_STEPS:
                rest = [one for one in self.rule if (one[0] in is_class) == are_words]
                yield _OTHER_CLASSES if are_words else _OTHER_RULES, list(dict.fromkeys(rest))
            elif len(rule[1]) == 1:
                yield "merge" if are_words else "include", sorted(units, key=str)
            else:
                yield "chunk", [rule]


def finished(
    forest: Forest, drafter: Drafter, reading: Reading, about: Mapping[str, Any]
) -> Grammar:
    """The grammar of some trees, with a telling name for each category."""
    problem = drafter.problem
    forest = _completed(forest.renumbered(problem.named), problem)
    retracing = _Retracing(forest, problem)
    names = _names(retracing, forest, problem)

    def named(right: Numbered) -> Right:
        return tuple(item if isinstance(item, str) else names[item] for item in right)

    @functools.cache
    def key(rule: NumberedRule) -> tuple[Category, Right]:
        return names[rule[0]], named(rule[1])

    def counts(numbered: Mapping[NumberedRule, int | None]) -> RuleCounts:
        return {key(rule): n or _UNUSED for rule, n in numbered.items() if n is not None}

    rules = (retracing.rule[node] for node in np.flatnonzero(forest.is_given))
    given = [
        (left, right)
        for left, right in dict.fromkeys(rules)
        if problem.is_category(left)
        and all(isinstance(item, str) or problem.is_category(item) for item in right)
    ]
    steps, score = [], drafter.draft(retracing.trees()).score
    for move, made in retracing.moves(given):
        before = retracing.make(made)
        changed = [rule for rule, count in before.items() if count != retracing.counts.get(rule)]
        removed = counts({rule: before[rule] for rule in changed})
        added = counts({rule: retracing.counts.get(rule) for rule in changed})
        if changed:
            is_single = move not in (_GIVEN, _OTHER_CLASSES, _OTHER_RULES)
            items = named(tuple(item for _, right in made if is_single for item in right))
            former, score = score, drafter.draft(retracing.trees()).score
            result = names[made[0][0]] if items else None
            steps.append(Step(move, items, result, removed, added, score - former))
    about = {**about, "log_posterior": score}
    return Grammar(counts(retracing.counts), names[START], steps, reading, about)


def _completed(forest: Forest, problem: Problem) -> Forest:
    """The trees with what the search left out: their stop, and the empty sequence."""
    if problem.stop is None and not problem.empty:
        return forest
    # Neither takes part in any recursion.
    if not problem.names[START] and (forest.label[forest.parent != ROOT] == START).any():
        forest = forest.under_new_roots()
    if problem.stop is not None:
        forest = forest.ending_in(problem.stop)
    return forest + Forest.of(
        [Node(START, ROOT, PHRASE, problem.empty, True)] * bool(problem.empty)
    )


def _names(retracing: _Retracing, forest: Forest, problem: Problem) -> dict[int, Category]:
    sides: dict[int, dict[Numbered, float]] = {}
    for node in np.flatnonzero(~np.array(retracing.is_made)).tolist():
        left, right = retracing.rule[node]
        own = sides.setdefault(left, {})
        own[right] = own.get(right, 0) + (int(forest.copies[node]) or _UNUSED)
    given = {n: name.name for n, name in enumerate(problem.names) if isinstance(name, Category)}
    names = name_categories(sides, given, problem.tokens)
    return {number: Category(name) for number, name in names.items()}
