"""The search for the pattern with the shortest description.

A column of values is one piece, or pieces in a row, or a few groups, or a list with a sign between
its items; and each part is a column again. Plain cuts are always followed. Other splits nest ever
deeper, for as long as the budget of work lasts.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from mmerge_graph.induction.patterns.everyday import everyday_fields
from mmerge_graph.induction.patterns.pieces import Described, Pieces, Values, is_closed
from mmerge_graph.induction.patterns.shapes import Either, Joined, Listed, Repeated, Run
from mmerge_graph.induction.patterns.splits import Column, Cut, Key, Spelling
from mmerge_graph.language.classes import are_quantities
from mmerge_graph.language.fields import ORDERS, Field, Order

Describe = Callable[[Values], Described]
# One way to take a column apart. It is given the means to describe the parts.
Split = Callable[[Describe], Described]

# The search ends when so many levels in a row have gained nothing.
_PATIENCE = 2
# Python's stack bounds the nesting.
_MOST_NESTED = 40
# In characters read: a base, so many passes over the column, and the overhead of each part.
_BUDGET, _PASSES, _PER_COLUMN = 120_000, 20, 200
_DECIMAL = re.compile(r"([-+]?)(0|[1-9][0-9]*)(\.[0-9]+|)")
_cost = attrgetter("cost")
_NOTHING = Described(0.0, Listed(("",)))


class _Known(NamedTuple):
    """A column's best description, and how deep that was sought."""

    best: Described
    depth: int


class PatternSearch:
    """Describes columns, and remembers them."""

    def __init__(self, pieces: Pieces, spelling: Spelling) -> None:
        self._pieces, self._spelling, self._outline = pieces, spelling, spelling.outline
        self._known: dict[Hashable, _Known] = {}
        self._budget = self._nested = 0
        self._finds_fields = pieces.tokens is None

    def run(self, values: Values) -> Described:
        """The best pattern that is found for the values."""
        self._budget = _BUDGET + _PASSES * sum(map(len, values))
        found = [self._best(values, 0)]
        while len(found) < _PATIENCE + 1 or found[-1].cost < found[-1 - _PATIENCE].cost:
            found.append(self._best(values, len(found)))
        return found[-1]

    def _best(self, values: Values, depth: int) -> Described:
        known = self._known.get(key := (frozenset(values.items()), self._finds_fields))
        if known is None or (known.depth < depth and self._budget > 0):
            self._budget -= sum(map(len, values)) + _PER_COLUMN
            self._nested += 1
            options = [known.best] if known else []
            options += self._options(values, depth, is_new=known is None)
            self._nested -= 1
            # A search that the budget cut short is still to be done.
            reached = depth if self._budget > 0 else known.depth if known else 0
            known = self._known[key] = _Known(min(options, key=_cost), reached)
        return known.best

    def _options(self, values: Values, depth: int, is_new: bool) -> Iterator[Described]:
        describe = partial(self._best, depth=depth)
        if "" in values:
            yield self._grouped(values, bool, describe) if len(values) > 1 else _NOTHING
            return
        if is_new and is_closed(values):
            yield self._pieces.listed(values)
        if len(values) > 1 and all(map(_DECIMAL.fullmatch, values)) and "." in "".join(values):
            if _fill_a_width(values):
                yield self._grouped(values, _whole_length, describe)
            else:
                yield self._decimal(values, describe)
            return
        if self._finds_fields and (everyday := everyday_fields(values)):
            yield self._with_fields(values, *everyday, describe)
            if everyday[0].is_plain:
                return
        column = Column(values, self._spelling)
        plain = column.plain_cut() if self._nested < _MOST_NESTED else None
        if plain:
            yield self._joined(values, plain, describe)
        elif is_new:
            yield from self._pieces.runs(values)
        if depth and self._nested < _MOST_NESTED:
            for split in self._splits(values, column, has_plain=bool(plain)):
                if self._budget > 0:
                    self._budget -= sum(map(len, values))
                    cost, shape = split(partial(self._best, depth=depth - 1))
                    # Of so many ways to split, one would often gain a little by chance.
                    yield Described(cost + 2 * self._pieces.edge_cost, shape)

    def _splits(self, values: Values, column: Column, has_plain: bool) -> Iterator[Split]:
        yield from (partial(self._repeated, values, *one) for one in column.lists())
        for cut in () if column.anchor else column.cuts(has_plain):
            yield partial(self._joined, values, cut)
        yield from (partial(self._grouped, values, key) for key in column.groupings())

    def _with_fields(
        self, values: Values, order: Order, fields: Sequence[Field | None], describe: Describe
    ) -> Described:
        parts = [
            self._pieces.named(field, column) if field else describe(column)
            for field, column in zip(fields, _columns(values, order.cut), strict=True)
        ]
        cost, shape = _in_a_row(parts, order.cut)
        # Of so many orders, one may fit a few values by chance.
        return Described(cost + math.log(len(ORDERS)) * (not order.is_plain), shape)

    def _decimal(self, values: Values, describe: Describe) -> Described:
        """A measurement may be larger, smaller or more exact than any example."""

        def digits(own: Values, is_open: bool) -> Described:
            return min(self._pieces.runs(own, is_open=is_open), key=_cost)

        def fraction(own: Values) -> Described:
            if "" in own:
                return _NOTHING
            _, point, places = _columns(own, cut := lambda text: text.partition("."))
            # Where none of many fractions ends in a zero, those that would have are shorter.
            drops_zeros = len(own) > 20 and not any(text.endswith("0") for text in own)
            is_open = drops_zeros or len({*map(len, own)}) > 1
            parts = [_NOTHING, describe(point), digits(places, is_open)]
            return _in_a_row(parts, cut)

        signs, wholes, fractions = _columns(values, cut := lambda text: _DECIMAL.split(text)[1:-1])
        whole = describe(wholes) if len(wholes) == 1 and is_closed(wholes) else digits(wholes, True)
        return _in_a_row([describe(signs), whole, self._grouped(fractions, bool, fraction)], cut)

    def _joined(self, values: Values, cut: Cut, describe: Describe) -> Described:
        parts = [*map(describe, columns := _columns(values, cut))]
        for at in _steady_parts_of_a_number(columns):
            [(digits, n)] = columns[at].items()
            places = (
                self._pieces.alphabet(Counter(one * n), n, is_cautious=True) for one in digits
            )
            parts[at] = parts[at]._replace(shape=Run((*places,), (len(digits),)))
        apart = _in_a_row(parts, cut)

        # Fields between the same signs may be of one kind, and then tell each other's lengths.
        siblings = columns[::2]
        if len(siblings) < 3 or not _may_be_alike(siblings):
            return apart
        cost, shape = describe(sum(siblings, Counter[str]()))
        if not isinstance(shape, Run):
            return apart
        if len({max(map(len, one)) for one in siblings}) > 1:
            shape = Run(shape.alphabets[:1], (1,), loops=True)
        parts[::2] = [Described(cost / len(siblings), shape)] * len(siblings)
        return min(apart, _in_a_row(parts, cut), key=_cost)

    def _grouped(self, values: Values, key: Key, describe: Describe) -> Described:
        groups: dict[Hashable, dict[str, int]] = {}
        for value, count in values.items():
            groups.setdefault(key(value), {})[value] = count
        # Values that are laid out alike must all bear a field out: some always fit one by chance.
        outlines = Counter(one for own in groups.values() for one in {*map(self._outline, own)})
        options, finds_fields = {}, self._finds_fields
        for name, group in groups.items():
            is_whole = all(outlines[self._outline(value)] == 1 for value in group)
            self._finds_fields = finds_fields and is_whole
            options[name] = describe(group)
        self._finds_fields = finds_fields
        cost = self._pieces.options_cost([sum(group.values()) for group in groups.values()])
        cost += sum(option.cost for option in options.values())
        return Described(cost, Either({name: one.shape for name, one in options.items()}, key))

    def _repeated(self, values: Values, cut: Cut, sign: str, describe: Describe) -> Described:
        items: Counter[str] = Counter()
        for value, count in values.items():
            for item in cut(value):
                items[item] += count
        cost, item_shape = describe(items)
        ends = sum(values.values())
        cost += self._pieces.options_cost([ends, items.total() - ends])
        cost += self._pieces.listed({sign: 1}).cost + self._pieces.edge_cost
        return Described(cost, Repeated(item_shape, cut, sign))


def _whole_length(decimal: str) -> int:
    return len(decimal.partition(".")[0].lstrip("+-0"))


def _fill_a_width(decimals: Values) -> bool:
    """Whether most have as many significant digits: a longer whole part cuts the fraction."""
    sizes = {text: len(text.lstrip("+-0")) for text in decimals}
    widest = max(sizes.values())
    full = [text for text in decimals if sizes[text] == widest]
    return 2 * len(full) > len(decimals) and len(set(map(_whole_length, full))) > 1


def _columns(values: Values, cut: Cut) -> list[Counter[str]]:
    pieces = [cut(value) for value, count in values.items() for _ in range(count)]
    return [*map(Counter, zip(*pieces, strict=True))]


def _steady_parts_of_a_number(columns: Sequence[Values]) -> Iterator[int]:
    """In a code such as ``12-47-00``, the fields that never change, after like ones that do.

    As with the places of one number, they may only happen not to.
    """
    widths: set[int] = set()
    for at, column in enumerate(columns):
        if all(map(str.isdecimal, column)):
            if len(column) > 1 and len({*map(len, column)}) == 1:
                widths.add(len(min(column)))
            elif len(column) == 1 and len(min(column)) in widths:
                yield at


def _may_be_alike(fields: Sequence[Values]) -> bool:
    """Whether some fields vary in length, and the others are numbers that only happen not to."""
    if any("" in one for one in fields):
        return False
    fixed = [one for one in fields if len(set(map(len, one))) == 1]
    return len(fixed) < len(fields) and all(map(are_quantities, fixed))


def _in_a_row(parts: list[Described], cut: Cut) -> Described:
    shape = Joined(tuple(part.shape for part in parts), cut)
    return Described(sum(part.cost for part in parts), shape)
