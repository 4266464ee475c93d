"""Ways to take a column of values apart: into pieces in a row, or into groups."""

import os
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import accumulate, groupby, pairwise

from mmerge_graph.induction.patterns.pieces import Values
from mmerge_graph.language.classes import is_digit, kind_of

Cut = Callable[[str], Sequence[str]]
Key = Callable[[str], Hashable]

# More alternatives would not be read, and a column's rarer signs seldom give it its layout.
_MOST_GROUPS, _MOST_SIGNS = 12, 4
# The number, or the share, of values that two pieces may form in layouts that no example has.
_MOST_MISSED, _MOST_MISSED_SHARE = 3, 0.2


class Spelling:
    """Respells values with one character for each kind: all digits alike, and each sign itself."""

    def __init__(self, vocabulary: Iterable[str]) -> None:
        firsts: dict[str, str] = {}
        stands_for = {
            token: firsts.setdefault(kind_of(token) or token, token) for token in vocabulary
        }
        table = str.maketrans(stands_for)
        self.has_fields = len(firsts) > 1
        self.signs = frozenset(token for token in stands_for if kind_of(token) is None)
        self.kinds: Callable[[str], str] = cache(lambda value: value.translate(table))
        self._outline = cache(lambda kinds: "".join(kind for kind, _ in groupby(kinds)))
        self._frame = cache(lambda kinds: "".join(filter(self.signs.__contains__, kinds)))

    def outline(self, value: str) -> str:
        """The kinds of a value's runs: the same for ``AB-12`` and ``C-345``."""
        return self._outline(self.kinds(value))

    def frame(self, value: str) -> str:
        """A value's signs alone."""
        return self._frame(self.kinds(value))


class Column:
    """Some values, none of them empty."""

    def __init__(self, values: Values, spelling: Spelling) -> None:
        self._values, self._spelling = values, spelling
        self._spelled = Counter(map(spelling.kinds, Counter(values).elements()))

    @cached_property
    def signs(self) -> list[str]:
        """The signs that most values have."""
        having = Counter(sign for one in self._spelled for sign in dict.fromkeys(one))
        signs = (sign for sign, _ in having.most_common() if sign in self._spelling.signs)
        return list(signs)[:_MOST_SIGNS]

    @cached_property
    def anchor(self) -> str | None:
        """A sign that all values have equally often, and are not all made of; the rarest such."""
        first = next(iter(self._spelled))
        steady = [
            sign
            for sign in dict.fromkeys(self._spelling.frame(first))
            if all(one.count(sign) == first.count(sign) for one in self._spelled)
        ]
        return min(steady, key=first.count) if steady and [*self._spelled] != steady else None

    def plain_cut(self) -> Cut | None:
        """The cut that needs no search: at the anchor, or between runs that all values have."""
        if self.anchor is not None:
            # A label before numbers, as in ``v1.2.3``, would make the first unlike the others.
            label = _beginning([*self._values]).rstrip("0123456789")
            if label.isalpha() and all(is_digit(one[len(label) :][:1]) for one in self._values):
                return lambda value: (label, value[len(label) :])
            return re.compile(f"({re.escape(self._with_space(self.anchor))})").split
        outlines = set(map(self._spelling.outline, self._values))
        if len(outlines) > 1:
            return self._first_field(outlines)
        return self._between_runs if len(outlines.pop()) > 1 else None

    def _between_runs(self, value: str) -> list[str]:
        ends = accumulate(len([*run]) for _, run in groupby(self._spelling.kinds(value)))
        return [value[begin:end] for begin, end in pairwise([0, *ends])]

    def _with_space(self, sign: str) -> str:
        """A sign together with the space that always follows it, as in ``1, 2``."""
        spaced = sign + " "
        is_spaced = all(one.count(spaced) == one.count(sign) for one in self._spelled)
        return spaced if is_spaced and spaced not in self._spelled else sign

    def _first_field(self, outlines: set[str]) -> Cut | None:
        """The cut around the first sign, if all values are laid out alike up to it."""
        sign = self._spelling.frame(_beginning([*outlines]))[:1]
        return (lambda value: value.partition(sign)) if sign else None

    def lists(self) -> Iterator[tuple[Cut, str]]:
        """Cuts into a list's items, and the sign between them."""
        for sign in self.signs:
            rows = [one.split(sign) for one in self._spelled]
            if _show_a_loop(set(map(len, rows))) and all(map(all, rows)):
                yield partial(str.split, sep=sign), sign
        # With no sign, items all begin with one kind and go on with others, as in ``C6H12O6``.
        outlines = set(map(self._spelling.outline, self._values))
        first = min(outlines)[0]
        is_regular = not self.signs and all(one[0] == first != one[-1] for one in outlines)
        if is_regular and _show_a_loop({one.count(first) for one in outlines}):
            yield partial(self._items, first), ""

    def _items(self, first: str, value: str) -> list[str]:
        runs = re.finditer(f"{re.escape(first)}+", self._spelling.kinds(value))
        begins = [run.start() for run in runs]
        return [value[begin:end] for begin, end in pairwise([*begins, len(value)])]

    def cuts(self, has_plain: bool) -> Iterator[Cut]:
        """Cuts in two, measured from either end."""
        found: set[tuple[int, ...]] = set()
        for step in 1, -1:
            for length in self._lengths(step, has_plain):
                places = {
                    one: length(one[::step]) if step > 0 else len(one) - length(one[::step])
                    for one in self._spelled
                }
                is_inner = any(0 < at < len(one) for one, at in places.items())
                # Two pieces of varying length would not keep the one length that all values have.
                keeps_length = len({*map(len, places)}) > 1 or len({*places.values()}) == 1
                if is_inner and keeps_length and (signature := tuple(places.values())) not in found:
                    found.add(signature)
                    if self._combine_freely(places):
                        yield partial(self._cut_at, places)

    def _combine_freely(self, places: dict[str, int]) -> bool:
        """Whether the signs before a cut go with any after it, unless chance explains a gap."""
        frame, firsts, lasts, pairs = self._spelling.frame, Counter[str](), Counter[str](), set()
        for one, count in self._spelled.items():
            pairs.add((first := frame(one[: places[one]]), last := frame(one[places[one] :])))
            firsts[first] += count
            lasts[last] += count
        if len(pairs) == len(firsts) == len(lasts) > 1:
            return False  # No example shows that they do, as with ``n/a`` among codes.
        seen = sum(firsts[first] * lasts[last] for first, last in pairs) / firsts.total()
        return firsts.total() - seen <= max(_MOST_MISSED, _MOST_MISSED_SHARE * firsts.total())

    def _cut_at(self, places: dict[str, int], value: str) -> tuple[str, str]:
        place = places[self._spelling.kinds(value)]
        return value[:place], value[place:]

    def _lengths(self, step: int, has_plain: bool) -> Iterator[Callable[[str], int]]:
        """Rules for how much of a respelled value, read in one direction, is its first piece."""
        spelled = [one[::step] for one in self._spelled]
        for sign in self.signs:
            yield lambda one, sign=sign: len(one.partition(sign)[0])  # type: ignore[misc]
        kinds = set().union(*spelled) - self._spelling.signs
        letters = "".join(kind for kind in kinds if not is_digit(kind))
        leading = list(dict.fromkeys(one[0] for one in spelled))[:_MOST_SIGNS]
        for run in [letters] if has_plain else [*leading, letters, "".join(kinds)]:
            yield lambda one, run=run: len(one) - len(one.lstrip(run))  # type: ignore[misc]
        literal = _beginning([value[::step] for value in self._values]).rstrip("0123456789")
        yield lambda _: len(literal)
        # A few places of one kind, before a mixture of digits and letters, or a letter that marks.
        steady, is_mixed = len(_beginning(spelled)), bool(letters) and len(kinds) > 1
        is_marked = letters and self._spelling.has_fields and max(map(len, spelled)) <= 2
        if not has_plain and not self.signs and (is_mixed or is_marked):
            yield lambda _: steady

    def groupings(self) -> Iterator[Key]:
        """Ways to group the values by shape."""
        spelling, found = self._spelling, set()
        keys: list[Key] = [spelling.frame, spelling.outline, lambda one: spelling.kinds(one)[0]]
        # Lengths tell codes apart. Those of words or of plain numbers are chance.
        if len(kinds := set("".join(self._spelled))) > 1 and any(map(is_digit, kinds)):
            keys += spelling.kinds, len
        for key in keys:
            # Values that are spelled alike have the same key, so one can stand for all.
            sizes = Counter(map(key, self._spelled.elements()))
            several = [group for group, size in sizes.most_common(_MOST_GROUPS) if size > 1]
            # All groups; all but those seen once; and the largest against the rest.
            for kept in [*sizes] * (len(sizes) <= _MOST_GROUPS), several, several[:1]:
                grouped, numbers = _kept(key, frozenset(kept)), dict[Hashable, int]()
                groups = tuple(numbers.setdefault(grouped(v), len(numbers)) for v in self._spelled)
                if len(numbers) > 1 and groups not in found:
                    found.add(groups)
                    yield grouped


def _show_a_loop(items: set[int]) -> bool:
    """Whether lists of so many items do. It takes a third item, and no fixed number."""
    return len(items) > 1 and max(items) > 2


def _beginning(texts: list[str]) -> str:
    return os.path.commonprefix(texts)  # noqa: RUF071 (these are no paths)


def _kept(key: Key, kept: frozenset[Hashable]) -> Key:
    return lambda value: group if (group := key(value)) in kept else None
