"""Describing one field of a pattern: as a list of values, or as a run of characters.

Costs are the posterior's terms, in nats. A closed set is offered only where the examples make it
unlikely that anything is missing, since a pattern that refuses new values is of no use.
"""

import math
import string
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mmerge_graph.induction.lists import list_paths
from mmerge_graph.induction.patterns.shapes import Listed, Run, Shape
from mmerge_graph.induction.posterior import log_evidence
from mmerge_graph.induction.prior import Prior
from mmerge_graph.language.classes import classes_within, is_digit

Values = Mapping[str, int]

# The share of values seen only once estimates the share of new ones that will be unseen (Good).
_MOST_MISSING = 0.07
# Numbers come in clusters and have rare extremes, so that a set of digits or of lengths counts as
# complete only when its members were seen this often on average.
_OFTEN = 12
_LONGEST_LIST = 100
_TYPICAL_STATES = 16
_STRAY_SIGN = 12  # in edges
_DIGITS = frozenset(string.digits)


class Described(NamedTuple):
    cost: float
    shape: Shape


@dataclass(frozen=True)
class Fields:
    """Describes fields under a prior. Only `tokens`, if given, may be emitted."""

    prior: Prior
    tokens: frozenset[str] | None = None
    state_fee: float = 0.0  # for each field, where there are too many to read

    @cached_property
    def edge_fee(self) -> float:
        return self.prior.choice_fee(_TYPICAL_STATES)

    def choice_cost(self, counts: Collection[int]) -> float:
        """For the edges to some options, and for taking each so often."""
        return (len(counts) - 1) * 2 * self.edge_fee - log_evidence(list(counts), len(counts))

    def listed(self, values: Values) -> Described:
        """The field as a list of its values."""
        tokens: dict[int, set[str]] = {}
        edges: set[tuple[int, int]] = set()
        for value, path in list_paths(values).items():
            edges.update(pairwise([-1, *path, -1]))
            for state, token in zip(path, value, strict=True):
                tokens.setdefault(state, set()).add(token)
        fees = math.fsum(self.prior.set_fee(frozenset(own)) for own in tokens.values())
        fees += (len(edges) - 1) * self.edge_fee + (len(edges) - len(tokens)) * self.state_fee
        return Described(fees - log_evidence([*values.values()], len(values)), Listed((*values,)))

    def runs(self, values: Values) -> Iterator[Described]:
        """The field as a run of one alphabet; and, if its length is fixed, place by place."""
        lengths: Counter[int] = Counter()
        by_count: dict[int, list[str]] = {}
        for value, count in values.items():
            lengths[len(value)] += count
            by_count.setdefault(count, []).append(value)
        # Two words may be equally long by chance.
        are_words = (len(one) > 2 and one.isalpha() and one.islower() for one in values)
        if len(lengths) == 1 and (lengths.total() > 2 or not all(are_words)):
            yield self._by_place(by_count)
            return
        seen = _tallied({count: "".join(own) for count, own in by_count.items()})
        alphabet = self.alphabet(seen, lengths.total())
        cost = self._alphabet_cost(alphabet, seen)
        if 2 * sum(seen[token] for token in seen if is_digit(token)) >= seen.total():
            # A number's signs have their places, even where a few examples do not pay for them.
            cost += _STRAY_SIGN * self.edge_fee * sum(not token.isalnum() for token in seen)
        # Decimals lose their last zeros, as whole numbers do their first.
        are_numbers = are_quantities(values) or are_quantities([one[::-1] for one in values])
        allowed, is_open = _allowed_lengths(lengths, are_numbers)
        if lengths.total() < _OFTEN and min(lengths) > 2 and min(seen).isalpha():
            allowed, is_open = tuple(range(1, max(lengths) + 1)), True  # A few words show no limit.
        fit = log_evidence([*lengths.values()], max(lengths) - min(lengths) + 1 + is_open)
        if not is_open:
            fit = log_evidence([*lengths.values()], len(allowed))
        fees = (allowed[-1] - 1) * self.prior.choice_fee(2) + self.edge_fee
        yield Described(cost + fees - fit, Run((alphabet,) * allowed[-1], allowed, is_open))
        if is_open:
            fit = log_evidence([lengths.total(), seen.total() - lengths.total()], 2)
            yield Described(cost + 4 * self.edge_fee - fit, Run((alphabet,), (1,), loops=True))

    def alphabet(
        self, seen: Counter[str], examples: int, *, is_wary: bool = False
    ) -> frozenset[str]:
        """The most probable set for some examples' characters: each kind's class, or its own."""
        alphabet: set[str] = set()
        for own, classes in classes_within(frozenset(seen)):
            counts = [seen[token] for token in sorted(own)]
            options = [own | one.members for one in classes]
            is_sign = not any(map(str.isalnum, own))
            # What a class lacks is listed beside it, so that must not be open-ended either.
            sure = [
                option
                for option, one in zip(options, classes, strict=True)
                if sum(seen[token] == 1 for token in own - one.members) <= max(1, examples / 28)
            ]
            options = sure or options[-1:]
            if self.tokens is not None:
                options = [option & self.tokens for option in options]
            is_number = is_digit(min(own)) or any(len(one.members) < 10 for one in classes)
            often = _OFTEN if is_number or len(own) > (2 if is_wary else 8) else 0
            if is_digit(min(own)) and int(min(own)) > 1 and len(own) > 1:
                often *= 2  # Digits from the middle of the range may have a tail on either side.
            if is_sign or not options or _is_complete(counts, examples, often):
                options.append(own)
            # Hexadecimal letters are cheap only beside digits.
            named = _DIGITS if not _DIGITS.isdisjoint(seen.keys() - own) else frozenset()
            alphabet |= min(
                options,
                key=lambda one: self.prior.set_fee(one | named) - log_evidence(counts, len(one)),
            )
        return frozenset(alphabet)

    def _alphabet_cost(self, alphabet: frozenset[str], seen: Counter[str]) -> float:
        return self._entry_fee(alphabet) - log_evidence([*seen.values()], len(alphabet))

    def _entry_fee(self, alphabet: frozenset[str]) -> float:
        return self.prior.set_fee(alphabet) + self.edge_fee + self.state_fee * (len(alphabet) > 1)

    def _by_place(self, by_count: Mapping[int, list[str]]) -> Described:
        """The best alphabet for each place, where a change of alphabet has its fee."""
        texts = {count: "".join(own) for count, own in by_count.items()}
        length = len(next(iter(by_count.values()))[0])
        places = [
            _tallied({count: text[place::length] for count, text in texts.items()})
            for place in range(length)
        ]
        total = places[0].total()
        own = [self.alphabet(seen, total, is_wary=length > 1) for seen in places]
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
                # A place may take its neighbours' digits where they are a range, as octal ones are.
                if alone != alphabet < _DIGITS and "".join(sorted(alphabet)) not in string.digits:
                    continue
                if alphabet >= alone or (alphabet in pooled and alphabet >= seen.keys()):
                    way = cost + self._entry_fee(alphabet), chosen
                    if alphabet in before and len(alphabet) > 1:
                        fee, kept = before[alphabet]
                        way = min(way, (fee + self.prior.choice_fee(2), kept), key=lambda w: w[0])
                    best[alphabet] = way[0] + _place_cost(alphabet, seen), (*way[1], alphabet)
        cost, chosen = min(best.values(), key=lambda way: way[0])
        return Described(cost, Run(chosen, (length,)))


def is_closed(values: Values, *, is_whole: bool = False) -> bool:
    """Whether some values are likely to be all that there are, of a field or of whole examples."""
    counts = list(values.values())
    if len(counts) > _LONGEST_LIST:
        return False
    if not any(map(is_digit, "".join(values))):
        return len(counts) == 1 or _is_complete(counts, sum(counts))
    if is_whole:
        return len(counts) == 1 or (min(counts) > 1 and sum(counts) >= _OFTEN / 3 * len(counts))
    if len(counts) == 1:
        return counts[0] >= _OFTEN * 2 / 3
    return _is_complete(counts, sum(counts), _OFTEN)


def _is_complete(counts: list[int], examples: int, often: int = 0) -> bool:
    if often:
        return min(counts) > 1 and sum(counts) > often * len(counts)
    # So many draws would show each of as many equals, nine times in ten.
    is_repeated = sum(counts) >= len(counts) * math.log(10 * len(counts)) or len(counts) == 1
    return is_repeated and counts.count(1) <= _MOST_MISSING * examples


def are_quantities(values: Collection[str]) -> bool:
    """Whether some values are whole numbers that are not padded with zeros."""
    return all(value.isdecimal() and (value[0] != "0" or value == "0") for value in values)


def _allowed_lengths(seen: Counter[int], are_numbers: bool) -> tuple[tuple[int, ...], bool]:
    """The lengths that a run may have, and whether any greater one goes too.

    An end of the range holds where it is no thin tail, or the examples are many.
    """
    least, most, total = min(seen), max(seen), seen.total()
    width = most - least + 1

    def holds(end: int) -> bool:
        is_thick = seen[end] >= max(2, min(total / 10, _OFTEN)) and total >= 3 * width
        return is_thick or total > _OFTEN * width

    if min(seen.values()) > 1 and total >= _OFTEN:
        counts = [*seen.values()]
        gained = log_evidence(counts, len(seen)) - log_evidence(counts, width)
        if gained > math.log(_OFTEN * 5):
            return tuple(sorted(seen)), False
    first = least if holds(least) else max(1, least - width)
    if are_numbers and first == least > 1 and seen[least] < 3 * _OFTEN:
        first -= 1  # Numbers with one digit less are a tenth as many, and so easily missed.
    return tuple(range(first, most + 1)), not holds(most)


def _place_cost(alphabet: frozenset[str], seen: Counter[str]) -> float:
    # A class's members are about equally likely, but a sign among them need not be.
    even = seen.total() * math.log(len(alphabet))
    return min(even, math.log(_OFTEN) - log_evidence([*seen.values()], len(alphabet)))


def _tallied(texts: Mapping[int, str]) -> Counter[str]:
    """The characters of some texts, each of which counts so many times."""
    seen: Counter[str] = Counter()
    for count, text in texts.items():
        seen.update({token: times * count for token, times in Counter(text).items()})
    return seen
