"""Everyday fields, such as a month or an hour, and the orders in which they are written."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import product

_MONTHS = "January February March April May June July August September October November December"
_WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
MONTHS, WEEKDAYS = _MONTHS.split(), _WEEKDAYS.split()

# One place of a spelling: a set or a character, and then its count or a question mark.
_PLACE = re.compile(r"(\[[^]]+\]|\\?.)(?:\{(\d)\}|(\?))?")
# A field neither begins nor ends inside a number or a word.
_EDGE = "(?:(?<![0-9])|(?![0-9]))(?:(?<![A-Za-z])|(?![A-Za-z]))"
_WORDS = frozenset(["month-name", "weekday"])

Chain = tuple[frozenset[str], ...]


@dataclass(frozen=True)
class Field:
    """A named set of values.

    `spelling` is an expression that matches each of them in one way. It has no groups or loops.
    """

    name: str
    spelling: str

    @cached_property
    def chains(self) -> tuple[Chain, ...]:
        """The forms that a value can have, each as the characters that its places allow."""
        chains: list[Chain] = []
        for option in self.spelling.split("|"):
            places = []
            for place, times, optional in _PLACE.findall(option):
                characters = frozenset(re.findall(place, "".join(map(chr, range(128)))))
                places.append([(characters,) * int(times or 1)] + [()] * len(optional))
            chains += (sum(parts, ()) for parts in product(*places))
        return tuple(chains)

    @cached_property
    def values(self) -> frozenset[str]:
        """All that the field may hold.

        >>> sorted(Field("half", "H?[12]").values)
        ['1', '2', 'H1', 'H2']
        """
        return frozenset("".join(one) for chain in self.chains for one in product(*chain))


def _rows(name: str, *spellings: str) -> list[Field]:
    return [Field(name, spelling) for spelling in spellings]


def _names(name: str, words: list[str]) -> list[Field]:
    """In three letters and in full, each capitalised, in upper case and in lower case."""
    lists = ["|".join(word[:length] for word in words) for length in (3, None)]
    return _rows(name, *(case(one) for one in lists for case in (str, str.upper, str.lower)))


# Numbers come with a leading zero, without one, and in both ways.
_TWELVE = "0[1-9]|1[0-2]", "[1-9]|1[0-2]", "0?[1-9]|1[0-2]"

# A name has a row for each of its spellings, from the narrowest.
FIELDS = (
    *_rows("year", "19[0-9]{2}|20[0-9]{2}", "1[5-9][0-9]{2}|20[0-9]{2}"),
    *_rows("short-year", "[0-9]{2}"),
    *_rows("month", *_TWELVE),
    *_names("month-name", MONTHS),
    *_rows("day", *(first + "[1-9]|[12][0-9]|3[01]" for first in ("0", "", "0?"))),
    *_names("weekday", WEEKDAYS),
    *_rows("hour", "[01][0-9]|2[0-3]", "1?[0-9]|2[0-3]", "[01]?[0-9]|2[0-3]"),
    *_rows("clock-hour", *_TWELVE),
    *_rows("minute", "[0-5][0-9]"),
    *_rows("second", "[0-5][0-9]"),
    *_rows("am-pm", "AM|PM", "am|pm", r"a\.m\.|p\.m\."),
    *_rows("octet", "25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9]"),
)


@dataclass(frozen=True)
class Order:
    """The names of some fields in a row, and an expression for what may stand between them."""

    names: tuple[str, ...]
    between: str

    @property
    def is_plain(self) -> bool:
        """Whether other values would hardly fit it: three fields or more, set apart."""
        return bool(self.between) and len(self.names) > 2

    def is_borne_out(self, values: Collection[str]) -> bool:
        """Whether all values hold these fields, and for a better reason than chance."""
        if not all(map(self.cut, values)):
            return False
        cuts = [*map(self.cut, values)]
        if len({len(re.findall("[0-9]+", before)) for before, *_ in cuts}) > 1:
            return False  # They hold them at different places.
        if not self.between:
            # Serial numbers, such as 0001 to 0059, are no times: only their last digits vary.
            fields = zip(*(cut[1::2] for cut in cuts), strict=True)
            return "year" in self.names or all(len(set(field)) > 1 for field in fields)
        has_word = not {*_WORDS, "am-pm"}.isdisjoint(self.names)
        if has_word or self.between == ":" or {"year", "day"} <= {*self.names}:
            return True
        # In a longer row of numbers, such as 019-12-01-07-04, some will look like a date or a time.
        return not any(
            re.search(f"[0-9]{re.escape(cut[2])}$", cut[0])
            or re.match(f"{re.escape(cut[-3])}[0-9]", cut[-1])
            for cut in cuts
        )

    def cut(self, text: str) -> list[str]:
        """The fields, with the text before, between and after them. Empty if a text lacks them.

        >>> Order(("hour", "minute"), ":").cut("at 9:15.")
        ['at ', '9', ':', '15', '.']
        """
        # Most text has no digit, and need not wait for the expression to be compiled.
        if not _WORDS.issuperset(self.names) and not any(map(str.isdigit, text)):
            return []
        return [*match.groups()] if (match := self._expression.fullmatch(text)) else []

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        # With nothing between them, numbers keep their leading zeros.
        rows = 1 if not self.between and self.names[1:] else None
        fields = ("|".join(one.spelling for one in rows_of(name)[:rows]) for name in self.names)
        between = f"{_EDGE}({self.between}){_EDGE}" if self.between else "()"
        # A time, or its fractions, may follow three such numbers directly.
        end = "" if not self.between and self.names[2:] else _EDGE
        end += "(?!:[0-9])" * (self.names[-1] == "short-year")  # That would be an hour.
        # What follows a currency's sign is a price.
        middle = between.join(f"({field})" for field in fields)
        return re.compile(f"(.*?)(?<![$€£¥]){_EDGE}{middle}{end}(.*)", re.DOTALL)


def rows_of(name: str) -> list[Field]:
    """The spellings of a field."""
    return [field for field in FIELDS if field.name == name]


def _orders(between: str, *rows: str) -> list[Order]:
    return [Order(tuple(row.split()), between) for row in rows]


_DATES = "year month day", "day month year", "month day year"
_SHORT_DATES = "day month short-year", "month day short-year", "short-year month day"
_PARTS = "year month", "month year", "day month", "month day"
_CLOCKS = "clock-hour minute second am-pm", "clock-hour minute am-pm"
# Long enough for the "th of " in a date.
_TEXT = r"\D{0,6}?"


def _named(*rows: str) -> list[str]:
    return [row.replace("month", "month-name") for row in rows]


# Numbers alone cannot tell a day from an hour, but their neighbours can. Where values fit several
# orders, the first is meant, so an order stands before those that it would fit by chance.
ORDERS = (
    *_orders(r"\.", "octet octet octet octet"),
    *_orders(r"[:.\s]?", *_CLOCKS),
    *_orders(":", "hour minute second", "hour minute", "minute second"),
    *_orders(_TEXT, *_DATES, *_named(*_DATES, *_SHORT_DATES, *_PARTS), *_SHORT_DATES),
    *_orders("", *_DATES, *reversed(_SHORT_DATES)),
    *_orders(r"\D{1,3}", "hour minute second"),
    *_orders("[-/ 年月M]", *_PARTS),
    *_orders("/", "month short-year"),
    *_orders(r"\s?", "clock-hour am-pm"),
    *_orders("[.h時]| h ", "hour minute"),
    *_orders("", "year month", "year", "hour minute second", "hour minute"),
    *_orders("", "month-name", "weekday"),
)
