"""Rules without the empty sequence, which a chart cannot read."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from mmerge_graph.base.errors import MergeError
from mmerge_graph.grammars.rules import Category, Item, Right, Rule

_MOST_OPTIONAL = 14
_NEWTON_STEPS = 60


class Variant(NamedTuple):
    """A rule in which some categories are empty. `right` holds the other items."""

    rule: Rule
    kept: tuple[bool, ...]
    right: Right
    probability: float  # given that the rule's category is not empty
    best: float  # the log probability of the rule, and of the best trees for the empty categories


class Empties:
    """The categories that can be empty.

    Attributes
    ----------
    probability
        How often each one is.
    best
        The top rule of its most probable empty tree, and that tree's log probability.
    """

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self.best = _best_empty_trees(rules)
        self._filled = _with_tokens(rules)
        self.probability = _empty_probabilities(rules, list(self.best))
        self.probability |= {left: 1.0 for left in self.best if left not in self._filled}

    def variants(self) -> Iterator[Variant]:
        """The rules of a grammar that has the same sequences, apart from the empty one."""
        for rule in self._rules:
            choices = [self._choices(item) for item in rule.right]
            if sum(len(choice) > 1 for choice in choices) > _MOST_OPTIONAL:
                raise MergeError(
                    f"A rule of {rule.left} has more than {_MOST_OPTIONAL} parts that may be "
                    "empty, which is too many to parse. Leave the empty sequences out."
                )
            for kept in filter(any, product(*choices)):
                yield self._variant(rule, kept)

    def _choices(self, item: Item) -> tuple[bool, ...]:
        if item not in self.best:
            return (True,)
        return (True, False) if item in self._filled else (False,)

    def _variant(self, rule: Rule, kept: tuple[bool, ...]) -> Variant:
        if (filled := 1 - self.probability.get(rule.left, 0)) <= 0:
            raise too_rare(rule.left)
        probability = rule.probability / filled
        best = math.log(rule.probability)
        for item, is_kept in zip(rule.right, kept, strict=True):
            if item in self.best:
                probability *= abs(is_kept - self.probability[item])
                best += 0 if is_kept else self.best[item][1]
        right = tuple(item for item, is_kept in zip(rule.right, kept, strict=True) if is_kept)
        return Variant(rule, kept, right, probability, best)


def too_rare(category: Item) -> MergeError:
    """The error for a category whose chance of giving a token is lost in rounding."""
    return MergeError(
        f"{category} almost never gives a token, so its probabilities cannot be computed. "
        "Raise those of its rarest rules above 1e-15."
    )


def _best_empty_trees(rules: Sequence[Rule]) -> dict[Item, tuple[Rule, float]]:
    """Knuth's algorithm: the best candidate cannot be bettered, as every rule costs something."""
    best: dict[Item, tuple[Rule, float]] = {}
    while candidates := [
        (rule, math.log(rule.probability) + sum(best[item][1] for item in rule.right))
        for rule in rules
        if rule.left not in best and all(item in best for item in rule.right)
    ]:
        winner = max(candidates, key=lambda candidate: candidate[1])
        best[winner[0].left] = winner
    return best


def _with_tokens(rules: Sequence[Rule]) -> set[Category]:
    """The categories that can have a token in them."""
    found: set[Category] = set()
    while more := {
        rule.left
        for rule in rules
        if rule.left not in found and any(isinstance(i, str) or i in found for i in rule.right)
    }:
        found |= more
    return found


def _empty_probabilities(rules: Sequence[Rule], empty: list[Item]) -> dict[Item, float]:
    """The least solution of one polynomial equation for each category, by Newton's method."""
    place: Mapping[Item, int] = {category: number for number, category in enumerate(empty)}
    terms = [
        (place[rule.left], rule.probability, [place[item] for item in rule.right])
        for rule in rules
        if all(item in place for item in rule.right)
    ]
    guess = np.zeros(len(empty))
    for _ in range(_NEWTON_STEPS * bool(empty)):
        value, slope = np.zeros(len(empty)), np.zeros((len(empty), len(empty)))
        for left, probability, right in terms:
            value[left] += probability * guess[right].prod()
            for position, item in enumerate(right):
                slope[left, item] += probability * np.delete(guess[right], position).prod()
        if np.all(value - guess <= 1e-15 * value):
            break
        guess += np.linalg.lstsq(np.eye(len(empty)) - slope, value - guess)[0]
    return dict(zip(empty, guess.tolist(), strict=True))
