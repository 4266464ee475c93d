"""Describing one piece of a pattern: as a list, an everyday field, or a run of characters.

Costs are the posterior's terms, in nats. A closed set is offered only where the examples make it
unlikely that anything is missing, since a pattern that refuses new values is of no use.
"""

import math
import string
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mmerge_graph.base.evidence import dirichlet_evidence
from mmerge_graph.induction.patterns.shapes import Graph, Listed, Named, Run, Shape
from mmerge_graph.induction.posterior import log_evidence
from mmerge_graph.induction.prior import Prior
from mmerge_graph.language.classes import are_quantities, classes_within, is_digit
from mmerge_graph.language.fields import Field

Values = Mapping[str, int]

# The share of values seen only once estimates the share of new ones that will be unseen (Good).
_MOST_MISSING = 0.07
# Numbers come in clusters and have rare extremes, so that a set of digits or of lengths counts as
# complete only when its members were seen this often on average.
_ENOUGH = 12
# Edges are priced before the size of the model is known.
_TYPICAL_STATES = 16
# More letters, of several lengths, are words.
_LONGEST_INITIALS = 3
_DIGITS = frozenset(string.digits)


class Described(NamedTuple):
    cost: float
    shape: Shape


@dataclass(frozen=True)
class Pieces:
    """Describes pieces under a prior. Only `tokens`, if given, may be emitted."""

    prior: Prior
    tokens: frozenset[str] | None = None

    @cached_property
    def edge_cost(self) -> float:
        return self.prior.choice_cost(_TYPICAL_STATES)

    def options_cost(self, counts: Collection[int]) -> float:
        """For the edges to some options, and for taking each so often."""
        return (len(counts) - 1) * 2 * self.edge_cost - log_evidence(list(counts), len(counts))

    def listed(self, values: Values) -> Described:
        """The piece as a list of its values."""
        shape, graph = Listed((*values,)), Graph()
        first, last, *_ = shape.lay_out(values, graph)
        costs = math.fsum(map(self.prior.set_cost, graph.alphabets[1:]))
        costs += (len(graph.edges) + len(first) + len(last) - 1) * self.edge_cost
        return Described(costs - log_evidence([*values.values()], len(values)), shape)

    def named(self, field: Field, values: Values) -> Described:
        """The piece as an everyday field. The octets that name a network stay literal."""
        if field.name == "octet" and len(values) == 1 and is_closed(values):
            return self.listed(values)
        cost = self._entry_cost(field.values) - _clustered(values.values(), len(field.values))
        return Described(cost, Named(field))

    def runs(self, values: Values, *, is_open: bool = False) -> Iterator[Described]:
        """The piece as a run of one alphabet; or, if its length is fixed, place by place."""
        texts = [*Counter(values).elements()]
        lengths, seen = Counter(map(len, texts)), Counter("".join(texts))
        if len(lengths) == 1 and not is_open:
            yield self._by_place(texts)
            return
        alphabet = self.alphabet(seen, len(texts), is_cautious=is_open)
        cost = self._entry_cost(alphabet) - log_evidence([*seen.values()], len(alphabet))
        # Spaces, and a number's signs, have their places, even where a few examples do not pay.
        is_number = 2 * sum(seen[token] for token in seen if is_digit(token)) >= seen.total()
        stray = [token for token in seen if not token.isalnum() and (is_number or token == " ")]
        cost += _ENOUGH * self.edge_cost * len(stray)
        allowed, is_open = _allowed_lengths(lengths, values, is_open)
        width = min(len(allowed), max(lengths) - min(lengths) + 1) + is_open
        fit = log_evidence([*lengths.values()], width)
        costs = (allowed[-1] - 1) * self.prior.choice_cost(2) + self.edge_cost
        yield Described(cost + costs - fit, Run((alphabet,) * allowed[-1], allowed, is_open))
        if is_open:
            fit = log_evidence([len(texts), seen.total() - len(texts)], 2)
            yield Described(cost + 4 * self.edge_cost - fit, Run((alphabet,), (1,), loops=True))

    def alphabet(
        self, seen: Counter[str], examples: int, *, is_cautious: bool = False
    ) -> frozenset[str]:
        """The most probable set for some examples' characters: each kind's class, or its own."""
        alphabet: set[str] = set()
        for own, classes in classes_within(frozenset(seen)):
            counts = [seen[token] for token in sorted(own)]
            options = [own | one.members for one in classes]
            is_sign = not any(map(str.isalnum, own))
            # What a class lacks is listed beside it, so that must not be open-ended either.
            options = [
                option
                for option, one in zip(options, classes, strict=True)
                if sum(seen[t] == 1 for t in own - one.members) <= max(1, _MOST_MISSING * examples)
            ] or options[-1:]
            if self.tokens is not None:
                options = [option & self.tokens for option in options]
            is_number = is_digit(min(own)) or any(len(one.members) < 10 for one in classes)
            # A few letters, as in DNA, are soon complete. Many are more likely part of the class.
            often: float = _ENOUGH if is_number or len(own) > (2 if is_cautious else 8) else 0
            # One place of a number keeps to a few digits for long, until the numbers move on.
            often *= 1 + 3 * (is_number and is_cautious) / len(own)
            if is_sign or not options or _is_complete(counts, examples, often):
                options.append(own)
            # Hexadecimal letters are cheap only beside digits.
            named = _DIGITS if not _DIGITS.isdisjoint(seen.keys() - own) else frozenset()
            alphabet |= min(
                options,
                key=lambda one: self.prior.set_cost(one | named) - log_evidence(counts, len(one)),
            )
        return frozenset(alphabet)

    def _entry_cost(self, alphabet: frozenset[str]) -> float:
        return self.prior.set_cost(alphabet) + self.edge_cost

    def _by_place(self, texts: list[str]) -> Described:
        """The best alphabet for each place, where a change of alphabet has its cost."""
        places, total = [*map(Counter, zip(*texts, strict=True))], len(texts)
        own = [self.alphabet(seen, total, is_cautious=len(places) > 1) for seen in places]
        unsettled = (
            seen for seen, alone in zip(places, own, strict=True) if len(alone) > len(seen)
        )
        varied = sum(unsettled, Counter[str]())
        pooled = [self.alphabet(varied, total)] if varied else []
        offered = list(dict.fromkeys(own + pooled))

        best: dict[frozenset[str], tuple[float, tuple[frozenset[str], ...]]] = {}
        for seen, alone in zip(places, own, strict=True):
            cost, chosen = min(best.values(), key=lambda way: way[0], default=(0.0, ()))
            before, best = best, {}
            for alphabet in offered:
                if alphabet >= alone or (alphabet in pooled and alphabet >= seen.keys()):
                    way = cost + self._entry_cost(alphabet), chosen
                    if alphabet in before and len(alphabet) > 1:
                        so_far, kept = before[alphabet]
                        way = min(
                            way, (so_far + self.prior.choice_cost(2), kept), key=lambda w: w[0]
                        )
                    best[alphabet] = way[0] + _place_cost(alphabet, seen), (*way[1], alphabet)
        cost, chosen = min(best.values(), key=lambda way: way[0])
        return Described(cost, Run(chosen, (len(places),)))


def is_closed(values: Values) -> bool:
    """Whether some values are likely to be all that there are."""
    counts = list(values.values())
    if not any(map(is_digit, "".join(values))):
        return len(counts) == 1 or _is_complete(counts, sum(counts))
    if len(counts) == 1:
        return counts[0] >= _ENOUGH * 2 / 3
    return _is_complete(counts, sum(counts), _ENOUGH)


def _is_complete(counts: list[int], examples: int, often: float = 0) -> bool:
    if often:
        return min(counts) > 1 and sum(counts) > often * len(counts)
    # So many draws would show each of as many equals, nine times in ten.
    is_repeated = sum(counts) >= len(counts) * math.log(10 * len(counts)) or len(counts) == 1
    return is_repeated and counts.count(1) <= _MOST_MISSING * examples


def _allowed_lengths(
    seen: Counter[int], values: Values, is_open: bool
) -> tuple[tuple[int, ...], bool]:
    """The lengths that a run may have, and whether any greater one goes too.

    An end of the range holds where it is no thin tail, or the examples are many. The lengths of
    words have long tails.
    """
    least, most, total = min(seen), max(seen), seen.total()
    width = most - least + 1
    is_open = is_open or (most > _LONGEST_INITIALS and all(map(str.isalpha, values)))

    def holds(end: int) -> bool:
        is_thick = seen[end] >= max(2, min(total / 10, _ENOUGH)) and total >= 3 * width
        return total > _ENOUGH * max(width, _ENOUGH * is_open) or (is_thick and not is_open)

    if len(seen) == 2 < width and min(seen.values()) >= _ENOUGH / 2:
        return tuple(sorted(seen)), False
    first = least if holds(least) else 1
    # Numbers with one digit less are a tenth as many. Decimals lose their last zeros likewise.
    are_numbers = are_quantities(values) or are_quantities([one[::-1] for one in values])
    if are_numbers and first > 1 and seen[least] < 3 * _ENOUGH:
        first -= 1
    return tuple(range(first, most + 1)), not holds(most)


def _place_cost(alphabet: frozenset[str], seen: Counter[str]) -> float:
    # A class's members are about equally likely, but a sign among them need not be.
    even = seen.total() * math.log(len(alphabet))
    return min(even, math.log(_ENOUGH) - _clustered(seen.values(), len(alphabet)))


def _clustered(counts: Collection[int], width: int) -> float:
    """The evidence of a class or a field, whose values may keep to a few of its members."""
    return max(log_evidence(list(counts), width), dirichlet_evidence(counts, width, 1 / width))
