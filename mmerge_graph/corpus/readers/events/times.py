"""The times of an event log. One layout is settled for the whole column."""

import functools
import re
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from operator import gt, lt
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Source, quoted
from mmerge_graph.corpus.readers.events.clocks import DAY, SECOND, Clock, read_clock
from mmerge_graph.corpus.readers.events.dates import NO_YEAR, Spelled, day_numbers, split_date
from mmerge_graph.corpus.reading import DATES, single_spaced

_LONGEST = 100
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?\d{1,3},\d{3}")
# Dates that pass for numbers, but do not sort like them: 31012024, 01.2024.
_YEAR_LAST = re.compile(
    r"((0?[1-9]|[12]\d|3[01])(0[1-9]|1[0-2])|(0?[1-9]|1[0-2])(0[1-9]|[12]\d|3[01]))(19|20)\d\d"
    r"(([01]\d|2[0-3])([0-5]\d){1,2})?|(0[1-9]|1[0-2])\.(19|20)\d\d"
)
_SIX_DIGITS = re.compile(r"\d\d[0-3]\d{3}")
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6}0*)?)?(Z|[-+]\d\d:\d\d)?)?")
# What spreadsheets and data frames put beside a date with no clock, and a clock with no date.
_MIDNIGHT = re.compile(r"[T ](00?:00(:00(\.0+)?)?|12:00(:00)? AM)$")
_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-01|1970-01-01|12/30/1899|30[./]12[./]1899)[T ]")
_DAY_AND_CLOCK = re.compile(r"(\d+[-/.]\w+[-/.]\d+) (\d\d?:\d\d[\d:.]*(?: [AP]M)?)")
# A time in three or more columns of numbers, the largest unit first.
_AND = " + "
_WHOLE = re.compile(r"\d+(\.\d+)?")
_NUMBERS = re.compile(rf"{_WHOLE.pattern}({re.escape(_AND)}{_WHOLE.pattern})+")
_DOTTED = re.compile(r"\d\d?([.-])[0-5]\d\1[0-5]\d([.,]\d+)?")
_FIELDS = {"y": "year", "m": "month", "d": "day"}
_YEAR = 366

Cases = list[list[int]]


class TimeColumn:
    """The time of each event, as it is spelled."""

    def __init__(self, source: Source, dates: str) -> None:
        self._source, self._dates = source, dates
        self._cells: list[str] = []
        self._first_line: dict[str, int] = {}

    def add(self, line: int, cell: str = "", clock: str = "", *more: str) -> None:
        """Take an event's time, whole or in pieces. A clock with a date needs no other."""
        if more:
            cell, clock = _joined([cell, clock, *more]), ""
        if clock := _DAY_ZERO.sub("", clock.strip()) if clock else "":
            is_dated = len(clock) > 11 and ":" in clock and split_date(clock[:_LONGEST])[0]
            cell = clock if is_dated else f"{_MIDNIGHT.sub('', cell.strip())} {clock}"
        self._cells.append(cell := single_spaced(cell))
        if cell:
            self._first_line.setdefault(cell, line)

    def ordered(self, cases: Cases, may_run_backwards: bool = False) -> Cases:
        """Each case's events in order of time. One with an event that has none stays as it is."""
        if not self._first_line:
            return cases
        values = self._values(cases, self._dates)
        result = self._sorted(cases, values)
        if not may_run_backwards:
            return result
        times = [values[cell] for cell in self._cells]
        is_newest_first = _is_newest_first(cases, times)
        if not is_newest_first and _falls(times, times[1:]) < 2:
            return result
        backwards = self._sorted([case[::-1] for case in cases], values)
        if backwards != result:
            verdict = (
                "so events with the same time were taken as newest first too"
                if is_newest_first
                else "but only between cases, so events with the same time keep their order. "
                "If those run backwards too, reverse the rows"
            )
            self._source.remark(f"the times fall from row to row, {verdict}.")
        return backwards if is_newest_first else result

    def _values(self, cases: Cases, dates: str) -> Mapping[str, Any]:
        """For each cell, something that sorts like its time."""
        cells = self._first_line
        if len(longest := max(cells, key=len)) > _LONGEST:
            raise self._no_time(longest, "auto")
        if all(map(_NUMBER.fullmatch, cells)) and not _are_dates(cells, dates):
            return self._numbers()
        if all(map(_NUMBERS.fullmatch, cells)):
            return {cell: list(map(Decimal, cell.split(_AND))) for cell in cells}
        if moments := self._iso_moments():
            return moments
        if dates == "auto" and (clocks := _dotted_clocks(cells)):
            self._check_turn(self._sorted(cases, clocks), clocks)
            return clocks
        return self._by_layout(cases, dates)

    def _sorted(self, cases: Cases, values: Mapping[str, Any]) -> Cases:
        keys: list[Any] = list(map(values.get, self._cells))
        untimed = {event for event, cell in enumerate(self._cells) if not cell}
        return [
            sorted(case, key=keys.__getitem__) if untimed.isdisjoint(case) else case
            for case in cases
        ]

    def _numbers(self) -> dict[str, Decimal]:
        commas = [cell for cell in self._first_line if "," in cell]
        if 0 < len(commas) < len(self._first_line) and all(map(_GROUPED.fullmatch, commas)):
            raise self._error(commas[0], "may hold thousands or decimals. Write it with no comma.")
        return {cell: Decimal(cell.replace(",", ".")) for cell in self._first_line}

    def _iso_moments(self) -> dict[str, datetime] | None:
        """The quick way, for the commonest layout, with offsets throughout or with none."""
        if not all(map(_PLAIN_ISO.fullmatch, self._first_line)):
            return None
        try:
            moments = {cell: datetime.fromisoformat(cell) for cell in self._first_line}
        except ValueError:
            return None
        return moments if len({not moment.tzinfo for moment in moments.values()}) == 1 else None

    def _by_layout(self, cases: Cases, dates: str) -> dict[str, int]:
        times = self._split()
        first_cell = {date: cell for cell, (date, _) in reversed(times.items()) if date}
        days = self._possible_orders(first_cell, dates)
        moments = {order: self._moments(times, numbers) for order, numbers in days.items()}
        results = {order: self._sorted(cases, moments[order]) for order in days}
        taken, *others = days
        if rivals := [order for order in others if results[order] != results[taken]]:
            doubtful = {cell: date for date, cell in reversed(first_cell.items())}
            taken = self._settle(doubtful, days, results, taken, rivals)
        if taken == dates or "year-first" not in days or len(days) == 1 or not rivals:
            self._check_turn(results[taken], moments[taken])
        return moments[taken]

    def _split(self) -> dict[str, tuple[Spelled | None, Clock]]:
        clock_of, date_of = functools.cache(read_clock), functools.cache(split_date)
        shared: dict[Spelled | None, Spelled | None] = {}
        times = {}
        for cell in self._first_line:
            # Most cells are a day that many share, and then a plain clock.
            usual = _DAY_AND_CLOCK.fullmatch(cell)
            date, rest = date_of(usual[1]) if usual else (None, "")
            date, rest = (date, usual[2]) if usual and date and not rest else split_date(cell)
            try:
                times[cell] = shared.setdefault(date, date), clock_of(rest, date is not None)
            except ValueError:
                raise self._no_time(cell, "auto") from None
        return times

    def _possible_orders(
        self, first_cell: dict[Spelled, str], dates: str
    ) -> dict[str, dict[Spelled, int]]:
        """The days under each order that makes a date of every cell, the likeliest first."""
        choices = [date.layouts for date in reversed(first_cell) if type(date.layouts) is tuple]
        orders = list(dict(choices[0])) if choices and dates == "auto" else [dates]
        possible, misfits = {}, []
        for order in orders:
            days = day_numbers(first_cell, order)
            if unfit := [first_cell[date] for date, day in days.items() if day is None]:
                misfits.append(min(unfit, key=self._first_line.__getitem__))
            else:
                possible[order] = {date: day or 0 for date, day in days.items()}
        if possible:
            return possible
        cell = max(misfits, key=self._first_line.__getitem__)
        if len(set(misfits)) == 1:
            raise self._no_time(cell, dates)
        raise self._error(cell, "is no date in the order of day and month above it. Mend it.")

    def _settle(
        self,
        dates: dict[str, Spelled],
        days: dict[str, dict[Spelled, int]],
        results: dict[str, Cases],
        taken: str,
        rivals: list[str],
    ) -> str:
        """Choose between orders that disagree about the events, or refuse to."""
        doubtful = [cell for cell, date in dates.items() if type(date.layouts) is tuple]
        cell = next((one for one in doubtful if len(set(dates[one].fields[:2])) == 2), doubtful[0])
        spans = {order: max(one.values()) - min(one.values()) for order, one in days.items()}
        letters = {order: dates[cell].letters(order) for order in days}
        with_years = [order for order in rivals if "y" in letters[order]]
        closest = min(with_years, key=spans.__getitem__, default=taken)
        # Days that are taken for years scatter a log over decades.
        if spans[taken] > max(5 * _YEAR, 10 * spans[closest]):
            taken, rivals = closest, [taken]
        year_last = {str(results[order]) for order in days if order != "year-first"}
        if taken != "year-first" and len(year_last) > 1:
            raise self._error(
                cell,
                "may have the day or the month first, and the order of events depends on it. "
                f"Give {option('dates', 'day-first')} or {option('dates', 'month-first')}.",
            )
        if "y" not in letters[taken] and spans[closest] < 5 * _YEAR:
            raise self._error(
                cell,
                "may hold a day or a year, and the order of events depends on it. "
                f"Give {option('dates', taken)} for a day, "
                f"or {option('dates', 'year-first')} for a year.",
            )
        layout = ", ".join(_FIELDS[letter] for letter in letters[taken])
        self._source.remark(
            f"read dates like {quoted(cell)} as {layout}; "
            f"{option('dates', rivals[0])} overrules that."
        )
        return taken

    def _moments(
        self, times: dict[str, tuple[Spelled | None, Clock]], days: dict[Spelled, int]
    ) -> dict[str, int]:
        moments: dict[str, int] = {}
        kinds = set()
        for cell, (date, (time, zone)) in times.items():
            day = days[date] if date else 0
            if "/" in zone and day and (ahead := _ahead(zone, day, time)) is not None:
                time, zone = time - ahead, "UTC"
            moments[cell] = day * DAY + time
            kinds.add((day > 0, day > NO_YEAR * _YEAR or day < (NO_YEAR - 1) * 365, zone))
            if len(kinds) > 1:
                cause = f"cannot be compared with {quoted(next(iter(times)))}."
                cure = "Give every time a date and a UTC offset, or none."
                raise self._error(cell, f"{cause} {cure}")
        return moments

    def _check_turn(self, cases: Cases, moments: dict[str, int]) -> None:
        """Look for a case that may run through a New Year or a midnight that it does not show."""
        latest = max(moments.values())
        if latest > NO_YEAR * _YEAR * DAY:
            return
        has_days = latest > (NO_YEAR - 1) * 365 * DAY
        longest = (_YEAR * DAY if has_days else DAY) * 3 // 4
        for case in cases if has_days or latest < DAY else ():
            for before, after in pairwise(filter(None, map(self._cells.__getitem__, case))):
                if moments[after] - moments[before] > longest:
                    doubt = f"may come before {quoted(before)} or after it, as it has no"
                    if has_days:
                        raise self._error(after, f"{doubt} year. Add the years.")
                    log.warning(f"{self._error(after, doubt)} date. Took it to come after.")
                    return

    def _no_time(self, cell: str, order: str) -> MergeError:
        what = "a date or a time" if order == "auto" else f"a {order} date"
        cure = f"Write it like 2024-01-31 14:05, or name another {option('time_column')}"
        cure += ", or several joined by +."
        return self._error(cell, f"is not {what}. {cure}")

    def _error(self, cell: str, message: str) -> MergeError:
        return self._source.error(self._first_line[cell], f"{quoted(cell)} {message}")


def _joined(pieces: list[str]) -> str:
    """One time from three or more columns."""
    pieces = [_MIDNIGHT.sub("", _DAY_ZERO.sub("", piece.strip())) for piece in pieces]
    is_date = len(pieces[2]) == 4 and len(pieces[0]) <= 2 and pieces[2].startswith(("19", "20"))
    if all(map(_WHOLE.fullmatch, pieces)) and not is_date:
        return _AND.join(pieces)
    for size in range(1, len(pieces) - 1):
        # Numbers after a whole date are its hour, minute and second.
        date, clock = " ".join(pieces[:size]), pieces[size:]
        if all(map(_WHOLE.fullmatch, clock)) and half_of_time(date) == "date":
            return f"{date} {':'.join(clock)}"
    return " ".join(pieces)


def _falls(before: list[Any], after: list[Any]) -> int:
    """How often the time falls, or 0 if it rises more than seldom."""
    count = sum(map(gt, before, after))
    return count if count and count >= 20 * sum(map(lt, before, after)) else 0


def _is_newest_first(cases: Cases, times: list[Any]) -> bool:
    """Whether times nearly only fall: through the whole file, or through most of its cases."""
    in_cases = _falls(
        [times[event] for case in cases for event in case[:-1]],
        [times[event] for case in cases for event in case[1:]],
    )
    if in_cases and 2 * in_cases >= sum(len(case) > 1 for case in cases):
        return True
    # A few cases may be listed newest first by chance.
    return _falls(times, times[1:]) >= (1 if in_cases else 4)


def _dotted_clocks(cells: Collection[str]) -> dict[str, int] | None:
    """The times of cells such as 14.05.30, if they cannot all be dates."""
    if not all(map(_DOTTED.fullmatch, cells)):
        return None
    split = list(map(split_date, cells))
    spelled = [date for date, rest in split if date and not rest]
    if len(spelled) == len(cells) and any(all(day_numbers(spelled, one).values()) for one in DATES):
        return None
    return {cell: read_clock(cell, False).time for cell in cells}


def _are_dates(numbers: Collection[str], dates: str) -> bool:
    """Whether numbers spell dates, which may not sort like them. Six digits must lie close."""
    if all(map(_YEAR_LAST.fullmatch, numbers)):
        return True
    if not all(map(_SIX_DIGITS.fullmatch, numbers)):
        return False
    spelled = [date for date, _ in map(split_date, numbers) if date]
    for order in DATES if dates == "auto" else [dates]:
        days = list(filter(None, day_numbers(spelled, order).values()))
        if len(days) == len(numbers) and (order == dates or max(days) - min(days) < 5 * _YEAR):
            return True
    return False


def _ahead(zone: str, day: int, time: int) -> int | None:
    """How far a zone such as Europe/Paris is ahead of UTC at a local time, if it is known."""
    import zoneinfo

    try:
        local = datetime.fromordinal(day) + timedelta(seconds=time // SECOND)
        offset = zoneinfo.ZoneInfo(zone).utcoffset(local) or timedelta()
    except (KeyError, ValueError, OSError, OverflowError):
        return None
    return int(offset.total_seconds()) * SECOND


def half_of_time(cell: str) -> str | None:
    """Whether a cell holds only a ``"date"``, or only a ``"clock"``."""
    cell = _DAY_ZERO.sub("", cell[:_LONGEST])
    if _NUMBER.fullmatch(cell):
        return None
    date, rest = split_date(_MIDNIGHT.sub("", cell))
    if date:
        return "date" if len(date.fields) == 3 and not rest else None
    try:
        read_clock(rest, False)
    except ValueError:
        return None
    return "clock" if ":" in rest else None
