"""Keeping samples to real dates.

A graph takes a date's fields as independent, which keeps it and its expression small. So a learned
model notes the orders of its examples' dates, and `sample` draws again where one is impossible.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from mmerge_graph.language.fields import MONTHS, ORDERS, WEEKDAYS, Order
from mmerge_graph.model.graph import MarkovModel

_DATES = [one for one in ORDERS if "day" in one.names]
_YEAR = re.compile(r"(?<![0-9.,:+-])(19|20)[0-9]{2}(?![0-9])")
_WEEKDAY = re.compile(rf"\b({'|'.join(day[:3] for day in WEEKDAYS)})[a-z]*\W*$", re.IGNORECASE)
_DIGIT = re.compile("[0-9]")
_ANY_LEAP_YEAR = 2000
_MOST_LAYOUTS = 12  # for the cost


def date_orders(sequences: Iterable[Sequence[str]]) -> list[str]:
    """The orders in which some lines write their dates. Lines of one layout must all agree.

    >>> date_orders(["2024-03-15", "n/a", "15 Mar 2024", "2023-11-02", "2 Nov 2023"])
    ['day month-name year', 'year month day']
    """
    layouts: dict[str, list[str]] = {}
    for line in filter(_DIGIT.search, map(_line, sequences)):
        layouts.setdefault(re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", line)), []).append(line)
    commonest = sorted(sorted(layouts.values(), key=min), key=len, reverse=True)[:_MOST_LAYOUTS]
    found = []
    for own in commonest:
        order = next((one for one in _DATES if one.is_borne_out(own)), None)
        # Where the examples themselves break the calendar, samples may too.
        if order and 10 * sum(not _is_real(order, line) for line in own) < len(own):
            found.append(" ".join(order.names))
    return list(dict.fromkeys(found))


def orders_in(model: MarkovModel) -> list[str]:
    """The orders that a model has noted."""
    noted = model.about.get("dates")
    return noted if isinstance(noted, list) else []


def has_real_dates(orders: Collection[str], tokens: Sequence[str]) -> bool:
    """Whether the calendar has each date that a line writes in one of these orders.

    >>> [has_real_dates(["year month day"], f"{year}-02-29") for year in (1900, 2000, 2023)]
    [False, True, False]
    """
    return all(_is_real(one, _line(tokens)) for one in _DATES if " ".join(one.names) in orders)


def _line(tokens: Sequence[str]) -> str:
    return ("" if all(len(token) == 1 for token in tokens) else " ").join(tokens)


def _is_real(order: Order, line: str) -> bool:
    while cut := order.cut(line):
        fields, line = dict(zip(order.names, cut[1::2], strict=True)), cut[-1]
        year, weekday = _year(fields, line), _WEEKDAY.search(cut[0])
        month = fields.get("month") or 1 + _place(fields["month-name"], MONTHS)
        try:
            day = date(year or _ANY_LEAP_YEAR, int(month), int(fields["day"]))
        except ValueError:
            return False
        if year and weekday and day.weekday() != _place(weekday[1], WEEKDAYS):
            return False
    return True


def _year(fields: dict[str, str], rest: str) -> int | None:
    """Two digits are read as by POSIX. A year may also come last: ``Dec 5 12:40 2005``."""
    if short := fields.get("short-year"):
        return 1969 + (int(short) - 69) % 100
    if "year" in fields:
        return int(fields["year"])
    return int(later[0]) if (later := _YEAR.search(rest)) else None


def _place(name: str, names: list[str]) -> int:
    return [one[:3] for one in names].index(name[:3].title())
