"""A `Grammar` from counted rules whose categories are only numbered, as a search has them."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from mmerge_graph.corpus.reading import Reading
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.naming import Numbered, name_categories
from mmerge_graph.grammars.rules import Category, Right, RuleCounts, Step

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
    1. Chunk a b into S
    S → a b | a a b b
    """
    first, changes, last = _changes(counts, moves, start)
    taken = {item for _, right in counts for item in right if isinstance(item, str)}
    whole = next(name for name in _start_names() if name not in taken)
    taken.add(whole)
    # A category that lasts is named for what it becomes, and any other for what it is at first.
    final = _by_left(last)
    lasting = {start: whole} | name_categories(final, [n for n in final if n != start], taken)
    lasts_from = {left: at for at, change in enumerate(changes, 1) for left in change.born}
    sides, names = _by_left(first), dict[int, str]()

    def christen(born: Sequence[int], stage: int) -> None:
        kept = {n: lasting[n] for n in born if n in lasting and lasts_from.get(n, 0) == stage}
        names.update(kept | name_categories(sides, [n for n in born if n not in kept], taken))

    christen(list(sides), 0)
    steps = []
    for stage, (move, removed, added, born) in enumerate(changes, 1):
        items = _named(tuple(i for i in move.items if isinstance(i, str) or sides.get(i)), names)
        before = _named_counts(removed, names)
        for left, right in removed:
            del sides[left][right]
        for (left, right), count in added.items():
            sides.setdefault(left, {})[right] = count
        christen(born, stage)
        result = (
            Category(names[move.result])
            if move.result is not None and sides.get(move.result)
            else None
        )
        steps.append(Step(move.move, items, result, before, _named_counts(added, names), move.gain))
    return Grammar(_named_counts(last, lasting), Category(whole), steps, reading, about)


class _Change(NamedTuple):
    move: Move
    removed: NumberedCounts
    added: NumberedCounts
    born: list[int]


def _changes(
    counts: NumberedCounts, moves: Iterable[Move], start: int
) -> tuple[NumberedCounts, list[_Change], NumberedCounts]:
    """The first rules, what each move changes that can be seen, and the last rules."""
    first, words = _with_words(counts, start)
    current, changes, gain = first, [], 0.0
    for move in moves:
        items = tuple(words.get(item, item) for item in move.items)
        before, (current, words) = current, _with_words(move.counts, start)
        gain += move.gain
        if before != current:
            removed, added = _lacking(before, current), _lacking(current, before)
            old = {left for left, _ in before}
            born = list(dict.fromkeys(left for left, _ in added if left not in old))
            changes.append(
                _Change(Move(move.move, items, move.result, {}, gain), removed, added, born)
            )
            gain = 0.0
    return first, changes, current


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


def _start_names() -> Iterable[str]:
    return itertools.chain(["S", "Start"], (f"S{number}" for number in itertools.count()))


def _with_words(counts: NumberedCounts, start: int) -> tuple[NumberedCounts, dict[Any, str]]:
    """The rules with each one-token category written as its token, and those tokens."""
    sizes = Counter(left for (left, _), count in counts.items() if count)
    words: dict[Any, str] = {
        left: right[0]
        for (left, right), count in counts.items()
        if count and sizes[left] == len(right) == 1 and left != start and isinstance(right[0], str)
    }
    plain: dict[tuple[int, Numbered], float] = {}
    for (left, right), count in counts.items():
        if count and left not in words:
            rule = left, tuple([words.get(item, item) for item in right])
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
