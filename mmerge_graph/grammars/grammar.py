"""The probabilistic phrase-structure grammar."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.networks import Networks, network_of
from mmerge_graph.grammars.predictors import ExactGrammar, SmoothedGrammar
from mmerge_graph.grammars.printing import rules_text
from mmerge_graph.grammars.rules import (
    Category,
    Item,
    Right,
    Rule,
    RuleCounts,
    Step,
    called,
    category_named,
    is_word,
)
from mmerge_graph.scoring.predictor import Predictor, Scorable

# Within these, no rule's probability is rounded to 0.
_LEAST_COUNT, _LARGEST_COUNT = 1e-290, 1e12


class Grammar(Scorable, Pictured):
    """A probabilistic phrase-structure grammar, as `learn_grammar` or `from_pcfg` returns it.

    ``print(grammar)`` shows the rules, and ``grammar.text(probabilities=True)`` their
    probabilities too.

    Attributes
    ----------
    start
        The category of whole sequences.
    rules
        Each has ``left``, ``right``, ``count`` and ``probability``. In ``right``, a token is a
        string and a category is not.
    networks
        From each category to a DiGraph whose states emit tokens or call categories.
    steps
        The moves that led from the examples to these rules.
    reading, about
        How its text was read, and how it was made.

    Examples
    --------
    >>> grammar = mm.learn_grammar(["ab", "ab", "aabb", "aaabbb", "aaaabbbb"])
    >>> print(grammar.renamed({"S": "Pair"}))
    Pair → a b | a Pair b
    >>> grammar.rules[1].right, grammar.networks["S"]
    (('a', S, 'b'), <Network of S: 3 states>)
    """

    # What a function that takes only graphs says.
    _instead = "learn a flat graph from the same corpus with learn, or use parse for trees"

    def __init__(
        self,
        counts: RuleCounts,
        start: Category,
        steps: Sequence[Step] = (),
        reading: Reading | None = None,
        about: Mapping[str, Any] | None = None,
    ) -> None:
        self._start = start
        self._alternatives = _in_reading_order(counts, start)
        _check_ending(self.rules)
        self._steps = tuple(steps)
        self.reading = reading or Reading()
        self.about = dict(about or {})

    @property
    def start(self) -> Category:
        """The category of whole sequences."""
        return self._start

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules, in the order in which they print."""
        return tuple(rule for rules in self._alternatives.values() for rule in rules)

    @cached_property
    def networks(self) -> Networks:
        """From each category, or its name, to a DiGraph of its rules."""
        networks = Networks({c: network_of(c, rules) for c, rules in self._alternatives.items()})
        for network in networks.values():
            network.graph["categories"] = tuple(networks)
        return networks

    @property
    def steps(self) -> "Steps":
        """The moves that led from the examples to these rules."""
        return Steps(self)

    @property
    def categories(self) -> tuple[Category, ...]:
        """The start, then the other phrases, then the word classes."""
        return tuple(self._alternatives)

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """The tokens, sorted."""
        items = {item for rule in self.rules for item in rule.right}
        return tuple(sorted(item for item in items if isinstance(item, str)))

    def rules_of(self, category: Category | str) -> tuple[Rule, ...]:
        """The rules of one category, which may be given by its name."""
        return self._alternatives[self._category(category)]

    def _category(self, wanted: Category | str) -> Category:
        category = wanted if isinstance(wanted, Category) else Category(wanted)
        if not isinstance(category.name, str) or category not in self._alternatives:
            check_choice("category", category.name, [each.name for each in self._alternatives])
        return category

    def stage(self, steps: int) -> "Grammar":
        """The grammar as it was on the way from the examples.

        Parameters
        ----------
        steps : int
            How many steps had been made. Stage 0 is where the search began.

        Returns
        -------
        Grammar
        """
        if steps not in range(len(self._steps) + 1):
            raise MergeError(f"The stages are 0 to {len(self._steps)}, not {steps!r}.")
        counts = undo(counts_of(self), self._steps[int(steps) :])
        return Grammar(counts, self._start, self._steps[: int(steps)], self.reading, self.about)

    def renamed(self, names: Mapping[Any, str]) -> "Grammar":
        """A copy in which some categories have other names, in the steps too.

        Parameters
        ----------
        names : dict
            From a category, or its name, to any text without spaces.

        Returns
        -------
        Grammar
        """
        if not isinstance(names, Mapping):
            raise MergeError("Give the names as a dict, such as {'TheCat': 'NP'}.")
        new = {self._category(old): category_named(name) for old, name in names.items()}
        bearers: dict[Category, Category] = {}
        for old in self._alternatives:
            if (other := bearers.setdefault(new.setdefault(old, old), old)) != old:
                raise MergeError(
                    f"{other} and {old} would both be called {new[old]}. Give each its own name."
                )
        # A category that lived only during the steps gives way to one that takes its name.
        passing = [left for step in self._steps for left, _ in step.removed if left not in new]
        taken = {*bearers, *passing}
        for old in dict.fromkeys(passing):
            new[old] = old
            while old in bearers and new[old] in taken:
                new[old] = Category(new[old].name + "′")
            taken.add(new[old])
        steps = [_renamed_step(step, new) for step in self._steps]
        counts = _renamed_counts(counts_of(self), new)
        return Grammar(counts, new[self._start], steps, self.reading, self.about)

    def text(self, *, probabilities: bool = False, width: int = 100) -> str:
        """The rules, with a category's alternatives side by side and the word classes last.

        Parameters
        ----------
        probabilities : bool
            Whether each alternative has its probability, to three figures.
        width : int
            Longer lines are wrapped between alternatives.

        Returns
        -------
        str
            `from_pcfg` reads it back.
        """
        return rules_text(self._alternatives, probabilities, width)

    @cached_property
    def _exact(self) -> ExactGrammar:
        return ExactGrammar(self)

    def _predictor(self, smoothing: str | None, pseudocount: float = 1.0) -> Predictor:
        if smoothing is None:
            return self._exact
        return SmoothedGrammar(self, self._exact, smoothing, pseudocount)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        categories = counted(len(self._alternatives), "category", "categories")
        return f"<Grammar of {categories}, {counted(len(self.rules), 'rule')}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grammar) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return self._start, frozenset(self.rules), self.reading

    def __reduce__(self) -> tuple[Any, ...]:
        return Grammar, (counts_of(self), self._start, self._steps, self.reading, self.about)


class Steps(tuple[Step, ...], Pictured):
    """A grammar's steps, as a tuple that can draw itself."""

    grammar: Grammar

    def __new__(cls, grammar: Grammar) -> "Steps":
        steps = super().__new__(cls, grammar._steps)
        steps.grammar = grammar
        return steps

    def __reduce__(self) -> tuple[Any, ...]:
        return Steps, (self.grammar,)

    def __str__(self) -> str:
        return "\n".join(f"{number}. {step}" for number, step in enumerate(self, 1))


def counts_of(grammar: Grammar) -> dict[tuple[Category, Right], float]:
    """Each rule's count, by its left and right side."""
    return {(rule.left, rule.right): rule.count for rule in grammar.rules}


def undo(counts: RuleCounts, steps: Sequence[Step]) -> RuleCounts:
    """The rules as they were before some last steps."""
    before = dict(counts)
    for step in reversed(steps):
        if any(before.pop(rule, None) != count for rule, count in step.added.items()):
            raise MergeError("The steps do not lead to the rules: make 'steps' an empty list.")
        before.update(step.removed)
    return before


def _in_reading_order(counts: RuleCounts, start: Category) -> dict[Category, tuple[Rule, ...]]:
    """Each category's rules: phrases as a reader meets them from the start, then word classes."""
    sides: dict[Category, dict[Right, float]] = {}
    for (left, right), count in counts.items():
        if not _LEAST_COUNT <= count <= _LARGEST_COUNT:
            raise MergeError(
                f"A rule of {left} has the count {count!r:.20}, outside "
                f"{_LEAST_COUNT:g} to {_LARGEST_COUNT:g}."
            )
        sides.setdefault(left, {})[right] = count
    found: dict[Category, tuple[Rule, ...]] = {}
    waiting = [*reversed(sides), start]
    while waiting:
        if (left := waiting.pop()) in found:
            continue
        if left not in sides:
            raise MergeError(f"The category {left} is used, but has no rule.")
        total = math.fsum(sides[left].values())
        ranked = sorted(sides[left].items(), key=_short_then_common)
        found[left] = tuple(Rule(left, right, count, count / total) for right, count in ranked)
        waiting += reversed([each for right, _ in ranked for each in called(right)])
    last = {left for left in found if left != start and all(map(is_word, sides[left]))}
    return dict(sorted(found.items(), key=lambda entry: entry[0] in last))


def _check_ending(rules: Sequence[Rule]) -> None:
    """Refuse a category that no choice of rules can turn into tokens."""
    ending: set[Category] = set()
    while more := {rule.left for rule in rules if ending.issuperset(called(rule.right))}:
        ending |= more
        rules = [rule for rule in rules if rule.left not in ending]
    if rules:
        # Blame one that leads back to itself, not one that merely uses it.
        onward = {
            rule.left: next(c for c in called(rule.right) if c not in ending) for rule in rules
        }
        culprit = rules[0].left
        for _ in onward:
            culprit = onward[culprit]
        raise MergeError(
            f"The category {culprit} never ends, so it derives nothing. "
            f"Give it a rule that does not lead back to {culprit}."
        )


def _short_then_common(side: tuple[Right, float]) -> tuple[Any, ...]:
    # Names break no tie, so that renaming keeps the order.
    right, count = side
    return (
        len(right),
        not is_word(right),
        -count,
        [item if isinstance(item, str) else "" for item in right],
    )


def _renamed(right: Right, new: Mapping[Any, Item]) -> Right:
    return tuple(new.get(item, item) for item in right)


def _renamed_counts(counts: RuleCounts, new: Mapping[Category, Category]) -> RuleCounts:
    return {(new[left], _renamed(right, new)): count for (left, right), count in counts.items()}


def _renamed_step(step: Step, new: Mapping[Category, Category]) -> Step:
    return Step(
        step.move,
        _renamed(step.items, new),
        step.result and new.get(step.result, step.result),
        _renamed_counts(step.removed, new),
        _renamed_counts(step.added, new),
        step.gain,
    )
