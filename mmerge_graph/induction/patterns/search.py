"""The search for the pattern with the shortest description.

A column of values is one field, or pieces in a row, or a few groups, or a list with a sign between
its items; and each part is a column again. Plain cuts are always followed. Other splits nest ever
deeper, for as long as the budget of work lasts.
"""

from collections import Counter
from collections.abc import Hashable, Iterator

from mmerge_graph.induction.patterns.fields import (
    Described,
    Fields,
    Values,
    are_quantities,
    is_closed,
)
from mmerge_graph.induction.patterns.shapes import Either, Joined, Listed, Repeated, Run
from mmerge_graph.induction.patterns.splits import Column, Cut, Key, Spelling

# The search ends when so many levels in a row have gained nothing.
_PATIENCE = 2
_MOST_NESTED, _FEW = 40, 4
# In values read, with a fixed charge for each column.
_BUDGET, _BUDGET_PER_VALUE, _PER_COLUMN = 15_000, 40, 25
_LEAST_SIBLINGS = 3
_NOTHING = Described(0.0, Listed(("",)))


class PatternSearch:
    """Describes columns, and remembers them."""

    def __init__(self, fields: Fields, spelling: Spelling) -> None:
        self._fields, self._spelling = fields, spelling
        self._known: dict[Hashable, tuple[int, Described]] = {}
        self._budget = self._nested = 0

    def run(self, values: Values) -> Described:
        """The best pattern that is found for the values."""
        self._budget = _BUDGET + _BUDGET_PER_VALUE * len(values)
        found = [self._best(values, 0)]
        while len(found) < _PATIENCE + 1 or found[-1].cost < found[-1 - _PATIENCE].cost:
            found.append(self._best(values, len(found)))
        return found[-1]

    def _best(self, values: Values, depth: int) -> Described:
        key = frozenset(values.items())
        searched, best = self._known.get(key, (-1, None))
        if best is None or (searched < depth and self._budget > 0):
            self._budget -= len(values) + _PER_COLUMN
            self._nested += 1
            options = [best] if best else []
            options += self._options(values, depth, is_new=best is None)
            self._nested -= 1
            best = min(options, key=lambda option: option.cost)
            self._known[key] = depth, best
        return best

    def _options(self, values: Values, depth: int, is_new: bool) -> Iterator[Described]:
        if "" in values:
            yield self._grouped(values, bool, depth) if len(values) > 1 else _NOTHING
            return
        column = Column(values, self._spelling)
        plain = column.plain_cut() if self._nested < _MOST_NESTED else None
        if is_new and is_closed(values):
            yield self._fields.listed(values)
            if len(values) == 1 and sum(values.values()) > 1:
                return  # What the examples repeat stays as it is.
        # Runs that all values have are no accident, unless the values are very few.
        if is_new and (plain is None or len(values) < _FEW):
            yield from self._fields.runs(values)
        if plain:
            yield from self._joined(values, plain, depth)
        if depth and self._nested < _MOST_NESTED:
            for cost, shape in self._splits(values, column, depth - 1, has_plain=bool(plain)):
                # Of so many ways to split, one would often gain a little by chance.
                yield Described(cost + 2 * self._fields.edge_fee, shape)

    def _splits(
        self, values: Values, column: Column, depth: int, has_plain: bool
    ) -> Iterator[Described]:
        for sign in column.signs:
            if sign != column.anchor:
                yield from self._repeated(values, sign, depth)
        for cut in () if column.anchor else column.cuts(has_plain):
            if self._budget > 0:
                yield from self._joined(values, cut, depth)
        for key in column.groupings():
            if self._budget > 0:
                yield self._grouped(values, key, depth)

    def _joined(self, values: Values, cut: Cut, depth: int) -> Iterator[Described]:
        self._budget -= len(values)
        columns: list[dict[str, int]] = []
        for pieces in zip(*map(cut, values), strict=True):
            column: dict[str, int] = {}
            columns.append(column)
            for piece, count in zip(pieces, values.values(), strict=True):
                column[piece] = column.get(piece, 0) + count
        parts = [self._best(column, depth) for column in columns]
        yield _in_a_row(parts, cut)

        # Fields between the same signs may be of one kind, and then tell each other's lengths.
        siblings = columns[::2]
        if len(siblings) >= _LEAST_SIBLINGS and _may_be_alike(siblings):
            cost, shape = self._best(sum(map(Counter, siblings), Counter[str]()), depth)
            if isinstance(shape, Run):
                if len({max(map(len, one)) for one in siblings}) > 1:
                    shape = Run(shape.alphabets, shape.lengths, loops=True)
                share = Described(cost / len(siblings), shape)
                parts[::2] = [share] * len(siblings)
                yield _in_a_row(parts, cut)

    def _grouped(self, values: Values, key: Key, depth: int) -> Described:
        self._budget -= len(values)
        groups: dict[Hashable, dict[str, int]] = {}
        for value, count in values.items():
            groups.setdefault(key(value), {})[value] = count
        options = {name: self._best(group, depth) for name, group in groups.items()}
        cost = self._fields.choice_cost([sum(group.values()) for group in groups.values()])
        cost += sum(option.cost for option in options.values())
        return Described(cost, Either({name: one.shape for name, one in options.items()}, key))

    def _repeated(self, values: Values, sign: str, depth: int) -> Iterator[Described]:
        self._budget -= len(values)
        items: Counter[str] = Counter()
        for value, count in values.items():
            for item in value.split(sign):
                items[item] += count
        # Only a third item shows a loop.
        if "" not in items and any(value.count(sign) > 1 for value in values):
            cost, item_shape = self._best(items, depth)
            ends = sum(values.values())
            cost += self._fields.choice_cost([ends, items.total() - ends])
            cost += self._fields.listed({sign: 1}).cost + self._fields.edge_fee
            yield Described(cost, Repeated(item_shape, sign))


def _may_be_alike(fields: list[dict[str, int]]) -> bool:
    """Whether some fields vary in length, and the others are numbers that only happen not to."""
    if any("" in one for one in fields):
        return False
    fixed = [one for one in fields if len(set(map(len, one))) == 1]
    return len(fixed) < len(fields) and all(map(are_quantities, fixed))


def _in_a_row(parts: list[Described], cut: Cut) -> Described:
    shape = Joined(tuple(part.shape for part in parts), cut)
    return Described(sum(part.cost for part in parts), shape)
