"""Keeping a column's odd values from loosening the pattern of the rest."""

from collections import Counter
from collections.abc import Hashable

from mmerge_graph.induction.patterns.fields import Fields, Values
from mmerge_graph.induction.patterns.search import PatternSearch
from mmerge_graph.induction.patterns.shapes import Either, Listed, Shape
from mmerge_graph.induction.patterns.splits import Spelling

# A trait is rare if one value has it, or this share of them. Only a few values can be odd.
_RARE, _MOST_ODD = 0.01, 0.1


def best_pattern(fields: Fields, spelling: Spelling, values: Values) -> Shape:
    """The pattern of all values; or that of the usual ones, with the odd ones listed beside it.

    An odd value may add an option or widen one place. It is no evidence for more, such as a loop;
    and one with no kind of character in common with the rest, as ``n/a`` among dates, for nothing.
    """
    search, odd = PatternSearch(fields, spelling), _odd(spelling, values)
    whole = search.run(values).shape
    if not 0 < sum(odd.values()) <= _MOST_ODD * sum(values.values()):
        return whole
    rest = {value: count for value, count in values.items() if value not in odd}
    kinds = set(spelling.kinds("".join(rest))) - spelling.signs
    has_stranger = any(kinds.isdisjoint(spelling.kinds(value)) for value in odd)
    if whole.looseness > 1 or has_stranger:
        usual = search.run(rest).shape
        if whole.looseness > usual.looseness + 1 or has_stranger:
            return Either({False: usual, True: Listed((*odd,))}, odd.__contains__)
    return whole


def _odd(spelling: Spelling, values: Values) -> Values:
    """Those with a rare layout or kind of character, or a length that nearly all others lack."""
    usual_length = Counter(map(len, values)).most_common(1)[0][1] >= (1 - _MOST_ODD) * len(values)

    def traits(value: str) -> set[Hashable]:
        return {(spelling.layout(value),), len(value) * usual_length, *spelling.kinds(value)}

    having: Counter[Hashable] = Counter()
    for value, count in values.items():
        having.update(dict.fromkeys(traits(value), count))
    most = max(1, _RARE * sum(values.values()))
    rare = {trait for trait, count in having.items() if count <= most}
    return {value: count for value, count in values.items() if rare & traits(value)}
