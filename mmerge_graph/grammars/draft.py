"""A grammar as the search holds it, and its score.

Every symbol is one character, and a rule is one string: its left side, then its right side. So
finding, counting and replacing runs of symbols are the interpreter's own string operations.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from mmerge_graph.base.evidence import dirichlet_evidence

# The root has one rule, which calls the start category. So the start is used like any other.
ROOT = "\0"
# Marks a place in a rule, and is in no rule itself.
HOLE = "\1"
# Tokens are numbered from here, and categories after them.
FIRST_TOKEN = 2

Rules = dict[str, int]  # each rule's count


@dataclass(eq=False)
class Draft:
    """Rules, with their counts in some parse of the examples."""

    rules: Rules
    unused: int  # No symbol from here on has been used, by this draft or those before it.

    @property
    def fresh(self) -> str:
        """A symbol for a new category."""
        return chr(self.unused)

    def then(self, rules: Rules) -> "Draft":
        """The draft that a move leads to."""
        return Draft(rules, max(self.unused, ord(max(rules)[0]) + 1))

    @cached_property
    def start(self) -> str:
        return next(rule[1] for rule in self.rules if rule[0] == ROOT)

    @cached_property
    def alternatives(self) -> dict[str, Rules]:
        """Each category's right sides, with their counts."""
        return alternatives_of(self.rules)

    @cached_property
    def mentions(self) -> Counter[str]:
        """How often each symbol is written on a right side."""
        return Counter("".join([rule[1:] for rule in self.rules]))

    @cached_property
    def size(self) -> int:
        """The number of symbols that it takes to write the rules."""
        return sum(map(len, self.rules))

    @cached_property
    def evidence(self) -> float:
        """The log probability of the examples' parses, whatever the rules' probabilities are."""
        return sum(
            dirichlet_evidence(sides.values(), len(sides))
            for sides in self.alternatives.values()
            if len(sides) > 1
        )

    @cached_property
    def description(self) -> float:
        """The nats that it takes to write the rules down. Common symbols are cheaper.

        After each rule comes a mark that ends it, and a bit that says if its category has more.
        The order of a category's rules says nothing, and so costs nothing.
        """
        symbols = [*self.mentions.values(), len(self.rules)]
        orders = sum(math.lgamma(len(sides) + 1) for sides in self.alternatives.values())
        return len(self.rules) * math.log(2) - dirichlet_evidence(symbols, len(symbols)) - orders

    def score(self, weight: float) -> float:
        """The log posterior, with the description weighted so. Rounding makes ties exact."""
        return round(self.evidence - weight * self.description, 7)

    @cached_property
    def shape(self) -> tuple[float, str]:
        """What drafts have in common that differ only in their categories' symbols."""
        blanks = dict.fromkeys(map(ord, self.alternatives), HOLE)
        return self.score(1), ROOT.join(sorted(rule.translate(blanks) for rule in self.rules))

    def is_word_class(self, symbol: str) -> bool:
        """Whether a symbol is a category all of whose right sides are single tokens."""
        sides = self.alternatives.get(symbol, ())
        return bool(sides) and all(len(s) == 1 and s not in self.alternatives for s in sides)


def alternatives_of(rules: Rules) -> dict[str, Rules]:
    """Each category's right sides, with their counts. The root is no category."""
    found: dict[str, Rules] = {}
    for rule, count in rules.items():
        if rule[0] in found:
            found[rule[0]][rule[1:]] = count
        else:
            found[rule[0]] = {rule[1:]: count}
    del found[ROOT]
    return found


def summed(rules: Iterable[tuple[str, int]]) -> Rules:
    """Rules with equal ones made one, and without those that say ``A → A``."""
    found: Rules = {}
    for rule, count in rules:
        if rule[0] != rule[1:]:
            found[rule] = found.get(rule, 0) + count
    return found


def listing(examples: Rules, token_types: int) -> Draft:
    """The grammar that has a rule for each distinct example."""
    start = chr(FIRST_TOKEN + token_types)
    rules = {ROOT + start: sum(examples.values())}
    rules.update((start + example, count) for example, count in examples.items())
    return Draft(rules, ord(start) + 1)
