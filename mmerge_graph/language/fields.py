"""Everyday fields, such as a month or an hour."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import product

_MONTHS = "January February March April May June July August September October November December"
_WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"

# A place of a spelling: a set or one character, and how often it comes.
_PLACE = re.compile(r"(\[[^]]+\]|\\?.)(?:\{(\d)\})?")


@dataclass(frozen=True)
class Field:
    """A named set of values.

    `spelling` is an expression that matches each of them in one way. It has alternatives, sets and
    counts, and no groups.
    """

    name: str
    spelling: str

    @cached_property
    def chains(self) -> tuple[tuple[frozenset[str], ...], ...]:
        """For each alternative, the characters that each of its places allows."""
        return tuple(
            tuple(
                frozenset(filter(re.compile(place).fullmatch, map(chr, range(128))))
                for place, times in _PLACE.findall(option)
                for _ in range(int(times or 1))
            )
            for option in self.spelling.split("|")
        )

    @cached_property
    def values(self) -> frozenset[str]:
        """All that the field may hold.

        >>> sorted(Field("quarter", "Q[1-4]").values)
        ['Q1', 'Q2', 'Q3', 'Q4']
        """
        return frozenset("".join(one) for chain in self.chains for one in product(*chain))


def _names(name: str, words: str) -> list[Field]:
    """Names in full and in three letters, each in three kinds of case."""
    lists = ["|".join(word[:length] for word in words.split()) for length in (3, None)]
    return [Field(name, case(one)) for one in lists for case in (str, str.upper, str.lower)]


# A name has a row for each spelling. Numbers with a leading zero come before those without.
FIELDS = (
    Field("year", "19[0-9]{2}|20[0-9]{2}"),
    Field("year", "1[0-9]{3}|20[0-9]{2}"),
    Field("short year", "[0-9]{2}"),
    Field("month", "0[1-9]|1[0-2]"),
    Field("month", "[1-9]|1[0-2]"),
    Field("day", "0[1-9]|[12][0-9]|3[01]"),
    Field("day", "[1-9]|[12][0-9]|3[01]"),
    Field("hour", "[01][0-9]|2[0-3]"),
    Field("hour", "[0-9]|1[0-9]|2[0-3]"),
    Field("minute", "[0-5][0-9]"),
    Field("octet", "[0-9]|[1-9][0-9]|1[0-9]{2}|2[0-4][0-9]|25[0-5]"),
    *_names("month name", _MONTHS),
    *_names("weekday", _WEEKDAYS),
)
