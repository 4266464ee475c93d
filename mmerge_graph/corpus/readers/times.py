"""The times of an event log, read as a whole column so that day and month can be told apart."""

import functools
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.reading import DATES, single_spaced

_LONGEST = 100
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?\d{1,3},\d{3}")
_DATE = re.compile(
    r"(?<![\d:])(\d{4}|\d\d?)[-/.年] ?(\d\d?)[-/.月] ?(\d{4}|\d\d?)(?!\d|:\d\d(?!:\d\d:))日?"
)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_DOTTED_CLOCK = re.compile(r"\A(\d\d?)\.(\d\d)(?:\.(\d\d))?")
_WEB_SERVER_COLON = re.compile(r"(?<=/\d{4}):")
# dateutil would take GMT+2 for two hours behind, as POSIX does; no log means that.
_ZONE_PREFIX = re.compile(r"(GMT|UTC)(?=[-+]\d)")
_HOURS_AHEAD = {
    **{"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
# The date of a time that has none. It is a leap year, and before any log.
_UNDATED = datetime(4, 1, 1)

Cases = list[list[int]]


class TimeColumn:
    """The time of each event, as it is spelled."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._cells: list[str] = []
        self._first_line: dict[str, int] = {}

    def add(self, line: int, cell: str, clock: str = "") -> None:
        """Take an event's time, or its date and its clock. A clock with a date needs no other."""
        is_dated = ":" in clock and _DATE.search(clock)
        cell = single_spaced(clock if is_dated else f"{cell} {clock}")
        self._cells.append(cell)
        self._first_line.setdefault(cell, line)

    def ordered(self, cases: Cases, dates: str) -> Cases:
        """Each case's events, by their positions in this column, in order of time."""
        if all(len(cell) <= _LONGEST and _NUMBER.fullmatch(cell) for cell in self._first_line):
            return self._sorted(cases, self._numbers())
        if moments := self._iso_moments():
            return self._sorted(cases, moments)
        doubtful = [cell for cell in self._first_line if _is_doubtful(cell)]
        if dates != "auto" or not doubtful:
            return self._sorted(cases, self._moments(dates))
        orders = self._possible_orders(doubtful)
        results = {order: self._sorted(cases, self._moments(order)) for order in orders}
        rivals = [order for order in orders if results[order] != results[orders[0]]]
        if "month-first" in rivals:
            raise self._error(
                next(cell for cell in doubtful if len(set(_date_parts(cell)[:2])) == 2),
                "may have the day or the month first, and the order of events depends on it. "
                "Use --dates day-first or --dates month-first.",
            )
        if rivals:
            log.warning(
                f"{self._document.name}: read dates like {quoted(doubtful[0])} as {orders[0]}; "
                "--dates year-first overrules that."
            )
        return results[orders[0]]

    def _sorted(self, cases: Cases, values: dict[str, Any]) -> Cases:
        keys = [values[cell] for cell in self._cells]
        return [sorted(case, key=keys.__getitem__) for case in cases]

    def _numbers(self) -> dict[str, Decimal]:
        commas = [cell for cell in self._first_line if "," in cell]
        if 0 < len(commas) < len(self._first_line) and all(map(_GROUPED.fullmatch, commas)):
            raise self._error(commas[0], "may hold thousands or decimals. Write it with no comma.")
        return {cell: Decimal(cell.replace(",", ".")) for cell in self._first_line}

    def _iso_moments(self) -> dict[str, datetime] | None:
        """The quick way, for a column in ISO 8601 with offsets throughout or with none."""
        try:
            moments = {cell: datetime.fromisoformat(cell) for cell in self._first_line}
        except ValueError:
            return None
        return moments if len({not moment.tzinfo for moment in moments.values()}) == 1 else None

    def _possible_orders(self, doubtful: list[str]) -> list[str]:
        """The orders of day, month and year that make a date of every cell, the usual first."""
        misfits = {
            order: next((cell for cell in doubtful if not _is_date(cell, order)), None)
            for order in DATES
        }
        if orders := [order for order in DATES if misfits[order] is None]:
            return orders
        cell = max(filter(None, misfits.values()), key=self._first_line.__getitem__)
        raise self._error(cell, "is no date in the order of day and month above it. Mend it.")

    def _moments(self, order: str) -> dict[str, datetime]:
        clock = functools.cache(_clock)
        moments: dict[str, datetime] = {}
        kinds = set()
        for cell in self._first_line:
            try:
                moments[cell] = moment = _moment(cell, order, clock)
                kinds.add(_kind(moment))
            except (ValueError, ArithmeticError):
                what = "a date or a time" if order == "auto" else f"a {order} date"
                cure = "Write it like 2024-01-31 14:05, or name another --time-column."
                raise self._error(cell, f"is not {what}. {cure}") from None
            if len(kinds) > 1:
                first = quoted(next(iter(moments)))
                cure = "Give every time a date and a UTC offset, or none."
                raise self._error(cell, f"cannot be compared with {first}. {cure}")
        return moments

    def _error(self, cell: str, message: str) -> MergeError:
        return self._document.error(self._first_line[cell], f"{quoted(cell)} {message}")


def half_of_time(cell: str) -> str | None:
    """Whether a cell holds only a ``"date"``, or only a ``"clock"``."""
    cell = cell.strip()
    return "date" if _DATE.fullmatch(cell) else "clock" if _CLOCK.fullmatch(cell) else None


def _date_parts(cell: str) -> tuple[str, ...]:
    match = _DATE.search(cell, 0, _LONGEST)
    return match.groups() if match else ()


def _is_doubtful(cell: str) -> bool:
    parts = _date_parts(cell)
    return bool(parts) and len(parts[0]) < 4


def _is_date(cell: str, order: str) -> bool:
    try:
        _date(_date_parts(cell), order)
    except ValueError:
        return False
    return True


@functools.lru_cache(4096)
def _date(parts: tuple[str, ...], order: str) -> date:
    if len(parts[0]) == 4 or order == "year-first":
        year, month, day = parts
    elif order == "day-first":
        day, month, year = parts
    else:
        month, day, year = parts
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return date(century + int(year), int(month), int(day))


def _moment(cell: str, order: str, clock: Callable[[str], time]) -> datetime:
    if len(cell) > _LONGEST or _NUMBER.fullmatch(cell):
        raise ValueError(cell)
    if match := _DATE.search(cell):
        rest = f"{cell[: match.start()]} {cell[match.end() :]}".strip(" ,:_-").removeprefix("T")
        return datetime.combine(_date(match.groups(), order), clock(rest))
    return _parse(_WEB_SERVER_COLON.sub(" ", cell))


def _clock(text: str) -> time:
    text = _DOTTED_CLOCK.sub(lambda match: ":".join(filter(None, match.groups())), text)
    try:
        return time.fromisoformat(text or "00:00")
    except ValueError:
        if _NUMBER.fullmatch(text):
            raise
        return _parse(text).timetz()


def _parse(text: str) -> datetime:
    from dateutil import parser

    return parser.parse(_ZONE_PREFIX.sub("", text), default=_UNDATED, tzinfos=_zone)


def _zone(name: str | None, offset: int | None) -> timezone | None:
    """A zone that does not depend on this machine's. An unknown one keeps its name."""
    if offset is not None:
        return timezone(timedelta(seconds=offset))
    if name in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[name]))
    return timezone(timedelta(), f"?{name}") if name else None


def _kind(moment: datetime) -> tuple[bool, str | None]:
    """What times must share to be compared: having a year, and having a zone or the same one."""
    zone = moment.tzname()
    return moment.year == _UNDATED.year, zone and (zone if zone.startswith("?") else "known")
