"""A `Grammar` from counted rules whose categories are only numbered, as a search has them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.naming import name_categories
from mmerge_graph.grammars.rules import Category, Right, RuleCounts, Step

# Categories are numbers, and tokens are strings.
Numbered = tuple[int | str, ...]
NumberedCounts = Mapping[tuple[int, Numbered], float]


class Move(NamedTuple):
    """A step, as a search reports it.

    `items` are numbered as before the move, and `result` and `counts` as after it. `counts` is the
    whole grammar. A category that lives on keeps its number.
    """

    move: str
    items: Numbered
    result: int | None
    counts: NumberedCounts
    gain: float = 0.0


def build_grammar(
    counts: NumberedCounts,
    moves: Iterable[Move] = (),
    *,
    start: int = 0,
    reading: Reading | None = None,
    about: Mapping[str, Any] | None = None,
) -> Grammar:
    """The grammar that `moves` make of `counts`, with a telling name for each category.

    A category that stands for a single token is shown as that token, and a move that then changes
    nothing is left out.

    >>> examples = {(0, ("a", "b")): 2, (0, ("a", "a", "b", "b")): 1}
    >>> chunked = {(0, ("a", "b")): 3, (0, ("a", 0, "b")): 1}
    >>> grammar = build_grammar(examples, [Move("chunk", ("a", "b"), 0, chunked)])
    >>> print(grammar, grammar.steps, grammar.stage(0), sep="\\n")
    S → a b | a S b
    (<Step: Make a b a phrase, S>,)
    S → a b | a a b b
    """
    current, words = _with_words(counts, start)
    # Each move with the rules that it removes and adds, and the categories that it ends.
    changes: list[tuple[Move, NumberedCounts, NumberedCounts]] = []
    carried = 0.0
    for move in moves:
        items = tuple(words.get(item, item) for item in move.items)
        before, (current, words) = current, _with_words(move.counts, start)
        carried += move.gain
        if before != current:
            shown = Move(move.move, items, move.result, {}, carried)
            changes.append((shown, _lacking(before, current), _lacking(current, before)))
            carried = 0.0

    # Going backwards, each category is named for what it is when it is last seen.
    sides = _by_left(current)
    taken = {item for _, right in current for item in right if isinstance(item, str)}
    first = next(name for name in ("S", "Start", *_primed(len(taken))) if name not in taken)
    taken.add(first)
    names = {start: first} | name_categories(sides, [n for n in sides if n != start], taken)
    final, steps = _named_counts(current, names), []
    for move, removed, added in reversed(changes):
        after = _named_counts(added, names)
        result = Category(names[move.result]) if move.result in sides else None
        for left, right in added:
            del sides[left][right]
        for (left, right), count in removed.items():
            sides.setdefault(left, {})[right] = count
        for left in {left for left, _ in added if not sides[left]}:
            del sides[left], names[left]
        ended = dict.fromkeys(left for left, _ in removed if left not in names)
        names |= name_categories(sides, ended, taken)
        items = _named(tuple(i for i in move.items if isinstance(i, str) or i in names), names)
        steps.append(
            Step(move.move, items, result, _named_counts(removed, names), after, move.gain)
        )
    return Grammar(final, Category(first), steps[::-1], reading, about)


def grammar_of(**rules: str) -> Grammar:
    """A grammar that is written by hand, for examples and tests.

    The first category is the start. An alternative that is written twice has the count 2.

    >>> grammar_of(S="a b | a b | a S b").text(probabilities=True)
    'S → a b [0.667] | a S b [0.333]'
    """
    counts = Counter(
        (Category(name), tuple(Category(word) if word in rules else word for word in side.split()))
        for name, sides in rules.items()
        for side in sides.split("|")
    )
    return Grammar(counts, Category(next(iter(rules))))


def _primed(most: int) -> Iterable[str]:
    return (f"S{number}" for number in range(most))


def _with_words(counts: NumberedCounts, start: int) -> tuple[NumberedCounts, dict[Any, str]]:
    """The rules with each one-token category written as its token, and those tokens."""
    sizes = Counter(left for (left, _), count in counts.items() if count)
    words = {
        left: right[0]
        for (left, right), count in counts.items()
        if count and sizes[left] == len(right) == 1 and left != start and isinstance(right[0], str)
    }
    plain: dict[tuple[int, Numbered], float] = {}
    for (left, right), count in counts.items():
        if count and left not in words:
            rule = left, tuple(map(words.get, right, right))  # type: ignore[arg-type]
            plain[rule] = plain.get(rule, 0) + count
    return plain, words


def _lacking(counts: NumberedCounts, other: NumberedCounts) -> NumberedCounts:
    return {rule: count for rule, count in counts.items() if other.get(rule) != count}


def _by_left(counts: NumberedCounts) -> dict[int, dict[Numbered, float]]:
    sides: dict[int, dict[Numbered, float]] = {}
    for (left, right), count in counts.items():
        sides.setdefault(left, {})[right] = count
    return sides


def _named(right: Numbered, names: Mapping[int, str]) -> Right:
    return tuple(item if isinstance(item, str) else Category(names[item]) for item in right)


def _named_counts(counts: NumberedCounts, names: Mapping[int, str]) -> RuleCounts:
    return {
        (Category(names[left]), _named(right, names)): int(n) if n == int(n) else float(n)
        for (left, right), n in counts.items()
    }
