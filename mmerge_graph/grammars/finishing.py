"""A draft becomes a `Grammar`, with the direct way to it from the examples as its steps.

The search makes many detours. So the steps are retraced from the examples' trees: first the classes
of words, and then one rule at a time, always the one that now fits in the most places.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.building import Move, NumberedCounts, build_grammar
from mmerge_graph.grammars.derivations import Tree
from mmerge_graph.grammars.draft import FIRST_TOKEN, ROOT, Draft, Rules, summed
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.naming import Numbered
from mmerge_graph.grammars.splitting import Parses

_START = 0


@dataclass(eq=False)
class _Phrase:
    """A node of an example's tree. It is spelled out until its rule, and those below it, exist."""

    rule: str
    count: int
    parent: "_Phrase | None"
    parts: "list[_Phrase | str]" = field(default_factory=list)
    waits_for: int = 0
    is_made: bool = False

    def spelled(self) -> str:
        written, waiting = "", list[_Phrase | str]([self])
        while waiting:
            part = waiting.pop()
            if isinstance(part, str):
                written += part
            elif part.is_made:
                written += part.rule[0]
            else:
                waiting += reversed(part.parts)
        return written


class _Retracing:
    """The grammar on its way from a list of the examples to the rules of their trees."""

    def __init__(self, start: str, parses: Parses) -> None:
        self._start = start
        self._made: Rules = {ROOT + start: sum(count for _, count in parses)}
        # The phrases that only wait for their own rule, each with the top of its tree.
        self.ready: dict[str, list[tuple[_Phrase, _Phrase]]] = {}
        tops = [
            self._planted(tree, count) for (_, trees), count in parses for tree in trees if tree
        ]
        self._listed = {top: start + top.spelled() for top in tops}

    def _planted(self, tree: Tree, count: int) -> _Phrase:
        top = _Phrase(tree[0], count, None)
        waiting = [(top, tree[1])]
        for phrase, children in waiting:
            for symbol, child in zip(phrase.rule[1:], children, strict=True):
                if child:
                    phrase.parts.append(below := _Phrase(child[0], count, phrase))
                    phrase.waits_for += 1
                    waiting.append((below, child[1]))
                else:
                    phrase.parts.append(symbol)
            if not phrase.waits_for:
                self.ready.setdefault(phrase.rule, []).append((phrase, top))
        return top

    def add(self, rules: list[str]) -> None:
        """Use some rules wherever they fit."""
        self._made |= dict.fromkeys(rules, 0)
        waiting = [pair for rule in rules for pair in self.ready.pop(rule)]
        for phrase, top in waiting:
            phrase.is_made = True
            self._made[phrase.rule] += phrase.count
            if parent := phrase.parent:
                parent.waits_for -= 1
                if not parent.waits_for and parent.rule in self._made:
                    waiting.append((parent, top))
                elif not parent.waits_for:
                    self.ready.setdefault(parent.rule, []).append((parent, top))
        for top in dict.fromkeys(top for _, top in waiting):
            self._listed[top] = self._start + top.spelled()

    @property
    def rules(self) -> Rules:
        return summed([*self._made.items(), *((r, top.count) for top, r in self._listed.items())])


def _stages(draft: Draft, parses: Parses) -> Iterator[tuple[str, str, str, Rules]]:
    """The list of examples, and then each move: its name, items and result, and the rules after."""
    retracing = _Retracing(draft.start, parses)
    yield "", "", "", retracing.rules
    ready = retracing.ready
    for category in draft.alternatives:
        words = [rule for rule in ready if rule[0] == category and len(rule) == 2]
        if len(words) > 1 and draft.is_word_class(category):
            retracing.add(words)
            yield "merge", "".join(sorted(rule[1] for rule in words)), category, retracing.rules
    while ready:
        rule = max(ready, key=lambda rule: len(ready[rule]))
        # A category's single symbols go together, or real text would take a step for each word.
        units = [one for one in ready if one[0] == rule[0] and len(one) == 2 == len(rule)]
        retracing.add(units or [rule])
        items = "".join(one[1:] for one in units or [rule])
        yield "include" if units else "chunk", items, rule[0], retracing.rules


def finished(
    draft: Draft, parses: Parses, tokens: Sequence[str], empty: int, weight: float, reading: Reading
) -> Grammar:
    """The grammar of the examples' parses, and of `empty` empty sequences."""
    spelling = dict(enumerate(tokens, FIRST_TOKEN))
    # Where the start calls itself, the empty sequence needs a start of its own above it.
    start = ROOT if empty and draft.mentions[draft.start] > 1 else draft.start

    def number(category: str) -> int:
        return _START if category == start else ord(category)

    @functools.cache
    def numbered(run: str) -> Numbered:
        return tuple(spelling[ord(s)] if ord(s) in spelling else number(s) for s in run)

    @functools.cache
    def key(rule: str) -> tuple[int, Numbered]:
        return number(rule[0]), numbered(rule[1:])

    def counts(rules: Rules) -> NumberedCounts:
        found = {key(rule): n for rule, n in rules.items() if rule[0] != ROOT or start == ROOT}
        return found | {(_START, ()): empty} if empty else found

    stages = _stages(draft, parses)
    listed = next(stages)[-1]

    def moves() -> Iterator[Move]:
        before = draft.then(listed).score(weight)
        for move, items, result, rules in stages:
            after = draft.then(rules).score(weight)
            yield Move(move, numbered(items), number(result), counts(rules), after - before)
            before = after

    about = {
        "method": "learn_grammar",
        "prior_weight": weight,
        "log_posterior": draft.score(weight),
    }
    return build_grammar(counts(listed), moves(), start=_START, reading=reading, about=about)
