"""The date in a time: its fields, and the layouts that they may have."""

import functools
import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

# The year of a date that has none. It is a leap year, and before any log.
NO_YEAR = 4

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    r"(?<![a-z])(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_FILLERS = re.compile(
    r"\b((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?|at|on|of|uhr)(?![\w/])"
    r"|(?<=\d)(st|nd|rd|th)\b",
    re.IGNORECASE,
)
_FIRST = r"(?<![\d:])(?<!\dh)"
_SHORT = r"(\d\d?)"
_YEAR = r"([12]\d{3})(?!\d)"
# A number after a space that goes on like a clock is no field of the date.
_LAST = r"((?<! )\d\d?(?!\d)|\d\d?(?!\d|[:.h]\d| ?[ap]\.?m\b))"
_GAP = r"[-/., ']{0,3}"
_SIGN = r"[-/.年月] ?"
_END = r"(?=$|[T ,;:_-]|\d{4}(?:\d\d)?$)"

Layouts = tuple[tuple[str, str], ...]


def _layouts(**letters: str) -> Layouts:
    return tuple((f"{order}-first", fields) for order, fields in letters.items())


# The letters name the fields: year, month, day, week, weekday (u), day of the year (j), quarter.
# Where a spelling has several layouts, each goes with a value of `dates`, the likeliest first.
_SPELLINGS: list[tuple[str, str | Layouts]] = [
    (rf"{_FIRST}(\d{{4}}){_SIGN}{_SHORT}{_SIGN}{_LAST}日?", "ymd"),
    (rf"{_FIRST}{_SHORT}{_SIGN}{_SHORT}{_SIGN}(\d{{4}})(?!\d)", _layouts(day="dmy", month="mdy")),
    (rf"^(\d{{4}})[:_]{_SHORT}[:_]{_SHORT}(?!\d)", "ymd"),
    (rf"(?<![^ ]){_YEAR} {_SHORT} {_LAST}", "ymd"),
    (rf"(?<![^ ]){_SHORT} {_SHORT} {_YEAR}", _layouts(day="dmy", month="mdy")),
    (rf"{_FIRST}{_YEAR}{_GAP}{_MONTH}{_GAP}{_LAST}", "ymd"),
    (rf"{_FIRST}{_SHORT}{_GAP}{_MONTH}{_GAP}{_YEAR}", "dmy"),
    (rf"{_FIRST}{_SHORT}{_GAP}{_MONTH}{_GAP}{_LAST}", _layouts(day="dmy", month="dmy", year="ymd")),
    (rf"{_MONTH}{_GAP}{_SHORT}(?!\d){_GAP}{_YEAR}", "mdy"),
    (rf"{_MONTH}{_GAP}{_SHORT}(?!\d){_GAP}{_LAST}", "mdy"),
    (rf"^{_MONTH}{_GAP}{_YEAR}", "my"),
    (rf"^{_YEAR}{_GAP}{_MONTH}", "ym"),
    (rf"^{_MONTH}(?:[-/]| ?')(\d\d)$", _layouts(year="my", month="md", day="md")),
    (rf"^{_MONTH}{_GAP}(\d\d)$", _layouts(month="md", day="md", year="my")),
    (rf"^(\d\d){_GAP}{_MONTH}$", _layouts(day="dm", month="dm", year="ym")),
    (rf"{_MONTH}{_GAP}{_LAST}", "md"),
    (rf"{_FIRST}{_SHORT}{_GAP}{_MONTH}", "dm"),
    (rf"^{_MONTH}$", "m"),
    (
        rf"{_FIRST}{_SHORT}{_SIGN}{_SHORT}{_SIGN}{_LAST}日?",
        _layouts(day="dmy", month="mdy", year="ymd"),
    ),
    (r"^(\d{4})-?W(\d\d)-?([1-7])(?!\d)", "ywu"),
    (r"^(\d{4})-?W(\d\d?)(?!\d)", "yw"),
    (r"^(\d{4})[- ]?Q([1-4])$", "yq"),
    (r"^Q([1-4])[-/ ]?(\d{4})$", "qy"),
    (rf"(?<![^ ])((?:19|20|21)\d\d)(0\d|1[0-2])(\d\d){_END}", "ymd"),
    (rf"^{_SHORT}(\d\d)((?:19|20)\d\d){_END}", _layouts(day="dmy", month="mdy")),
    (r"^(\d{4})-?(\d{3})(?!\d)", "yj"),
    (r"^(\d\d)(\d\d)(\d\d)(?=[T ,_-]+\d|$)", _layouts(year="ymd", day="dmy", month="mdy")),
    (rf"^{_YEAR}{_SIGN}{_SHORT}月?$", "ym"),
    (rf"^{_SHORT}{_SIGN}{_YEAR}$", "my"),
    (rf"^{_SHORT}[-/](\d\d)$", _layouts(day="dm", month="md", year="my")),
    (
        rf"(?<![^ ]){_SHORT}(?:[-/]|\.(?=\d\d?\.(?!\d))){_SHORT}\.?(?=[T ,;]|$)",
        _layouts(day="dm", month="md"),
    ),
]
# A clock with no date, whose digits might pass for one: T140530, 2.05.30 PM.
_BARE_CLOCK = re.compile(
    r"(t\d\d[\d:.,-]*|\d\d?([.-]\d\d){1,2}([.,]\d+)? ?[ap]\.? ?m\b\.?)(?!.*\d[-/.]\d)(?!.* \d{4}$)",
    re.IGNORECASE,
)
# As in Wed Jan 31 10:30:00 CET 2024.
_YEAR_AT_THE_END = re.compile(r"(.*\d:\d\d.*) ([12]\d{3})")


class Spelled(NamedTuple):
    """A date's fields, and its one layout or those between which the column must decide."""

    fields: tuple[str, ...]
    layouts: str | Layouts

    def letters(self, order: str) -> str:
        """The layout under an order of dates, or nothing if it has none."""
        return self.layouts if isinstance(self.layouts, str) else dict(self.layouts).get(order, "")


@functools.cache
def _patterns() -> list[tuple[re.Pattern[str], str | Layouts]]:
    return [(re.compile(pattern, re.IGNORECASE), layouts) for pattern, layouts in _SPELLINGS]


def split_date(cell: str) -> tuple[Spelled | None, str]:
    """A time's date, if it has one, and the rest.

    >>> split_date("Wed, 31st Jan 2024 at 9:15")
    (Spelled(fields=('31', 'Jan', '2024'), layouts='dmy'), '9:15')
    """
    text = " ".join(_FILLERS.sub("", cell).split()).strip(", ")
    for pattern, layouts in () if _BARE_CLOCK.match(text) else _patterns():
        if match := pattern.search(text):
            fields = match.groups()
            rest = f"{text[: match.start()]} {text[match.end() :]}".strip(" ,.:;_-")
            if layouts in ("md", "dm") and (late := _YEAR_AT_THE_END.fullmatch(rest)):
                fields, layouts, rest = (*fields, late[2]), f"{layouts}y", late[1]
            return Spelled(fields, layouts), re.sub(r"^[Tt](?=\d)", "", rest)
    return None, text


def day_numbers(dates: Iterable[Spelled], order: str) -> dict[Spelled, int | None]:
    """Each date's ordinal under one order of dates, or None where that makes no date of it."""
    fields = {one: dict(zip(one.letters(order), one.fields, strict=False)) for one in dates}
    years = {named["y"] for named in fields.values() if "y" in named}

    def span(pivot: int) -> tuple[int, int]:
        full = [_year(year, pivot) for year in years]
        return max(full, default=0) - min(full, default=0), -pivot

    # Two-digit years begin at 69, or as early as 30 where that keeps the column closer together.
    pivot = min(range(30, 70), key=span)
    return {one: _day_number(named, pivot) for one, named in fields.items()}


def _year(text: str, pivot: int) -> int:
    return int(text) + (0 if len(text) == 4 else 1900 if int(text) >= pivot else 2000)


def _day_number(fields: dict[str, str], pivot: int) -> int | None:
    if not fields:
        return None
    try:
        year = _year(fields["y"], pivot) if "y" in fields else NO_YEAR
        if "w" in fields:
            return date.fromisocalendar(year, int(fields["w"]), int(fields.get("u", 1))).toordinal()
        if "j" in fields:
            number = date(year, 1, 1).toordinal() + int(fields["j"]) - 1
            return number if date.fromordinal(number).year == year else None
        name = fields.get("m") or str(3 * int(fields["q"]) - 2)
        month = int(name) if name.isdecimal() else _MONTHS.index(name[:3].lower()) + 1
        return date(year, month, int(fields.get("d", 1))).toordinal()
    except ValueError:
        return None
