"""Finding an event log's header, and its columns of cases, activities, times and lifecycles."""

import re
from itertools import islice
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.readers.events.cases import transition_of
from mmerge_graph.corpus.readers.events.times import half_of_time
from mmerge_graph.corpus.readers.request import Request
from mmerge_graph.corpus.readers.tables.delimited import Delimited, possible_tables
from mmerge_graph.corpus.readers.tables.table import Table, key_of
from mmerge_graph.corpus.reading import Reading

OTHER_TABLES = (
    "If this is no event log, --column NAME takes one column's cells as the lines, "
    "--count-column NAME says how often each occurred, and --format wide takes a row's cells as "
    "its tokens. For rows with no header, use --format text and --separator."
)

# Names in letters and digits alone, the likeliest first.
_USUAL = {
    "case": "caseconceptname caseid case casename casenumber caseno casekey caseidentifier "
    "traceid trace processinstanceid processinstance sequenceid sessionid session",
    "activity": "activity activityname conceptname activitylabel eventname event eventtype "
    "action task taskname",
    "time": "timetimestamp timestamp completetimestamp endtimestamp completetime endtime "
    "eventtime eventtimestamp datetime starttimestamp starttime time date",
}
# Names that are taken only with a warning, where no usual one is there.
_POSSIBLE = {
    "case": "instanceid instance orderid order ticketid ticket incidentid patientid patient "
    "customerid customer userid user id",
    "activity": "activityid step stepname operation status state page",
    "time": "ts when created createdat occurredat complete completed end start",
}
_OF_TIME = re.compile(r"^(time|date)|(timestamp|time|date)$")
_SIDES = {
    "start": "start(ed|ing)?|beginn?(ing)?|began|opened",
    "end": "end(ed|ing|e)?|complet(ed?|ion)|finish(ed)?|stop(ped)?|closed|done",
}
# A case's own end, or a planned one, says nothing of an event.
_NOT_OF_EVENTS = frozenset(["case", "trace", "planned", "scheduled", "expected", "due"])
_ABOUT_TIME = "(time|stamp|date|day|ts|dt|at|on|utc|of|event|activity|task|actual|zeit|datum)*"
_LIFECYCLE = re.compile(r"(event|activity)?lifecycle(transition|id|state|status|stage)?")
# The transitions of XES's standard model, and the plain word for an end.
_TRANSITIONS = re.compile(
    r"start|complete|schedule|(re)?assign|suspend|resume|withdraw|(auto|manual)skip"
    r"|(ate|pi)_abort|unknown|end"
)


class Columns(NamedTuple):
    """The columns' positions. The time may be absent, or spread over a date and a clock."""

    case: int
    activity: int
    time: list[int]
    lifecycle: int | None


def find_log(document: Document, reading: Reading) -> Delimited | None:
    """The first table whose header names a case column and an activity column."""
    return next((one for one in possible_tables(document) if not _missing(one, reading)), None)


def no_log(document: Document, reading: Reading) -> Delimited | None:
    """The table that comes nearest to a log, in a file where `find_log` found none."""

    def likeness(table: Table) -> tuple[int, int]:
        return sum(bool(_matches(table, role, reading)) for role in _USUAL), len(table.names)

    return max(possible_tables(document), key=likeness, default=None)


def choose_columns(table: Table, request: Request) -> Columns:
    """The columns to read. Says so wherever there was a doubt."""
    reading = request.reading
    if missing := _missing(table, reading):
        raise _no_column(table, missing, reading)
    case, activity = (_choose(table, role, reading) for role in ("case", "activity"))
    if case == activity:
        cure = "Give --case-column and --activity-column different names."
        raise table.error(None, f"one column is both the case and the activity. {cure}")
    time = _choose_time(table, reading)
    lifecycle = _find_lifecycle(table, [case, activity, *time])
    if lifecycle is None and request.insists_on("lifecycle"):
        raise table.lacks("lifecycle column", "Call one 'lifecycle', or drop --lifecycle.")
    return Columns(case, activity, time, lifecycle)


def _missing(table: Table, reading: Reading) -> list[str]:
    return [role for role in ("case", "activity") if not _matches(table, role, reading)]


def _choose(table: Table, role: str, reading: Reading) -> int:
    place, *others = _matches(table, role, reading)
    if not getattr(reading, f"{role}_column"):
        _warn_of_choice(table, role, place, others)
    return table.only(place)


def _warn_of_choice(table: Table, role: str, place: int, others: list[int]) -> None:
    taken, *rivals = (key_of(table.names[at]) in _USUAL[role].split() for at in (place, *others))
    if any(rivals) or not taken:
        name = quoted(table.names[place])
        log.warning(f"{table.name}: took {name} as the {role}; --{role}-column overrules that.")


def _choose_time(table: Table, reading: Reading) -> list[int]:
    found = _matches(table, "time", reading)
    if given := reading.time_column:
        if found:
            return _pointing_to_other_half(table, table.only(found[0]))
        for sign in re.finditer(r"[+,]", given):
            date, clock = table.find(given[: sign.start()]), table.find(given[sign.end() :])
            if date is not None and clock is not None:
                return [date, clock]
        raise _no_column(table, ["time"], reading)
    if found and _side(table.names[found[0]]) == "start":
        found = _times_of(table, "end") + found
    found = found or [
        at
        for side in ("end", "start")
        for at in _times_of(table, side)
        if _is_timed(table.names[at])
    ]
    if not found:
        log.warning(
            f"{table.name}: found no time column (--time-column), so events keep their order."
        )
        return []
    place = table.only(found[0])
    if both := _with_other_half(table, place, found):
        return both
    _warn_of_choice(table, "time", place, [at for at in found if at != place])
    return _pointing_to_other_half(table, place)


def _words(name: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name[:100])}


def _side(name: str) -> str | None:
    """Whether a name speaks of an event's ``"start"`` or of its ``"end"``."""
    words = _words(name)
    for side, pattern in _SIDES.items() if words.isdisjoint(_NOT_OF_EVENTS) else ():
        spelling = re.compile(f"{_ABOUT_TIME}({pattern}){_ABOUT_TIME}")
        if any(map(spelling.fullmatch, (key_of(name), *words))):
            return side
    return None


def _is_timed(name: str) -> bool:
    """Whether a name has a word for a time, or nothing but a word for a start or an end."""
    return bool(re.search(r"time|date|zeit|(at|on|ts)$", key_of(name))) or len(_words(name)) == 1


def _times_of(table: Table, side: str) -> list[int]:
    """The columns of starts or of ends, without those that hold a flag, a place or an amount."""

    def holds_times(place: int) -> bool:
        cells = set(table.sample(place)) - {"0", "1"}
        if _is_timed(table.names[place]):
            return any(re.search(r"\d", cell) for cell in cells)
        return any(":" in cell or half_of_time(cell) for cell in cells if cell[-1].isdigit())

    return [at for at, name in enumerate(table.names) if _side(name) == side and holds_times(at)]


def _half(table: Table, place: int) -> str | None:
    halves = set(map(half_of_time, table.sample(place)))
    return halves.pop() if len(halves) == 1 else None


def _with_other_half(table: Table, place: int, found: list[int]) -> list[int]:
    """The date and the clock, where their names show that they belong together."""
    keys = [key_of(table.names[at]) for at in found]
    if keys[:2] == ["time", "date"]:
        return [found[1], place]
    side, half = _side(table.names[place]), _half(table, place)
    if side and half:
        for other in _times_of(table, side):
            if _half(table, other) not in (half, None):
                return [place, other] if half == "date" else [other, place]
    if side and "date" in keys[1:] and (half == "clock" or keys[0].endswith("time")):
        return [found[keys.index("date")], place]
    return []


def _pointing_to_other_half(table: Table, taken: int) -> list[int]:
    """Point out a clock beside the date that orders the events, or a date beside the clock."""
    if half := _half(table, taken):
        others = (at for at in range(len(table.names)) if _half(table, at) not in (half, None))
        if (other := next(others, None)) is not None:
            places = (taken, other) if half == "date" else (other, taken)
            pair = "+".join(table.names[place] for place in places)
            log.warning(
                f"{table.name}: ordered events by {quoted(table.names[taken])} alone. "
                f"For the date and the clock, give --time-column {quoted(pair)}."
            )
    return [taken]


def _find_lifecycle(table: Table, taken: list[int]) -> int | None:
    """The column that is named so, or else one that holds starts and other transitions alone."""
    free = [at for at in range(len(table.names)) if at not in taken]
    for place in free:
        if _LIFECYCLE.fullmatch(key_of(table.names[place])):
            return place
    rows = [row for _, row in islice(table.rows(), 1000)]
    for place in free:
        found = {transition_of(cell) for cell in {row[place] for row in rows} if cell.strip()}
        if found & {"start", "complete"} and all(map(_TRANSITIONS.fullmatch, found)):
            return place
    return None


def _matches(table: Table, role: str, reading: Reading) -> list[int]:
    """The columns that may have a role, the likeliest first."""
    if given := getattr(reading, f"{role}_column"):
        return [] if (place := table.find(given)) is None else [place]
    keys = list(map(key_of, table.names))
    found = [keys.index(key) for key in f"{_USUAL[role]} {_POSSIBLE[role]}".split() if key in keys]
    if role == "time" and not found:
        return [place for place, key in enumerate(keys) if _OF_TIME.search(key)]
    return found


def _no_column(table: Table, roles: list[str], reading: Reading) -> MergeError:
    given = {role: getattr(reading, f"{role}_column") for role in roles}
    wanted = [
        f"column {quoted(name)}" if name else f"{role} column" for role, name in given.items()
    ]
    cure = f"Use {' and '.join(f'--{role}-column' for role in roles)}."
    return table.lacks(
        " or ".join(wanted), cure if any(given.values()) else f"{cure} {OTHER_TABLES}"
    )
