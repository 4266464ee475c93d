"""Finding an event log's header, and its columns of cases, activities, times and lifecycles."""

import re
from itertools import islice
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.part import Request
from mmerge_graph.corpus.readers.events.cases import transition_of
from mmerge_graph.corpus.readers.events.times import half_of_time
from mmerge_graph.corpus.readers.tables.delimited import Delimited, possible_tables
from mmerge_graph.corpus.readers.tables.table import Table, key_of
from mmerge_graph.corpus.reading import Reading

# Names in letters and digits alone, the likeliest first.
_USUAL = {
    "case": "caseconceptname caseid case casename casenumber caseno casekey caseidentifier "
    "traceid trace processinstanceid processinstance sequenceid sessionid session",
    "activity": "activity activityname conceptname activitylabel eventname event eventtype "
    "action task taskname",
    "time": "timetimestamp timestamp completetimestamp endtimestamp completetime endtime "
    "eventtime eventtimestamp datetime starttimestamp starttime time date",
}
_BEHAVIOUR = "behavior behaviour"
# Names that are taken only with a warning, where no usual one is there.
_POSSIBLE = {
    "case": "instanceid instance orderid order ticketid ticket incidentid patientid patient "
    "customerid customer userid user id userfullname username subject subjectid "
    "individual actor",
    "activity": f"activityid step stepname operation {_BEHAVIOUR} status state page",
    "time": "ts when created createdat occurredat complete completed end start",
}
# The columns of a table of annotations.
_ONSET = re.compile(
    r"onsets?(time)?(s|sec|ms|sample)?|[tx]min"
    r"|(start|begin)(time)?(s|secs?|seconds|ms|ssmsec|samples?|frame)"
)
_LABELS = "label labels annotation syllable calltype trialtype species name text"
_RECORDING = re.compile(
    r"observationid|recording(id|name)?|soundfiles"
    r"|(audio|sound|wav|media|video|source|notated)?(file(name|path)?|path)"
)
_ROWS_SAMPLED = 1000
_UNITS = ("year", "month", "day", "hour", "minute", "second", "millisecond")
_OF_TIME = re.compile(r"^(time|date)|(timestamp|time|date)$")
_SIDES = {
    "start": "start(ed|ing)?|beginn?(ing)?|began|opened",
    "end": "end(ed|ing|e)?|complet(ed?|ion)|finish(ed)?|stop(ped)?|closed|done",
}
# A case's own end, or a planned one, says nothing of an event.
_NOT_OF_EVENTS = frozenset(["case", "trace", "planned", "scheduled", "expected", "due"])
_ABOUT_TIME = "(time|stamp|date|day|ts|dt|at|on|utc|of|event|activity|task|actual|zeit|datum)*"
_LIFECYCLE = re.compile(r"(event|activity)?lifecycle(transition|id|state|status|stage)?")
# The transitions of XES's standard model, and an observer's events that take no time.
_TRANSITIONS = re.compile(
    r"start|complete|schedule|(re)?assign|suspend|resume|withdraw|(auto|manual)skip"
    r"|(ate|pi)_abort|unknown|point|pause"
)


class Columns(NamedTuple):
    """The columns' positions. The case and the time may each be absent, or in several columns."""

    case: list[int]
    activity: int
    time: list[int]
    lifecycle: int | None


def find_log(document: Document, reading: Reading) -> Delimited | None:
    """The first table whose header names a log's columns. One with a case column comes first."""
    tables = possible_tables(document, 1 if reading.activity_column else 2)
    caseless = None
    for table in tables:
        if not _missing(table, reading):
            if _case_matches(table, reading):
                return table
            caseless = caseless or table
    return caseless


def has_cases(table: Table) -> bool:
    """Whether a column is plainly named as one of cases."""
    return bool(_named(table, _USUAL["case"]))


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
    activity = _choose_activity(table, reading)
    case = _choose_case(table, reading, activity)
    if activity in case:
        cure = f"Give {option('case_column')} and {option('activity_column')} different names."
        raise table.error(None, f"one column is both the case and the activity. {cure}")
    time = _choose_time(table, reading, is_one_case=not case)
    lifecycle = _find_lifecycle(table, [*case, activity, *time])
    if lifecycle is None and request.insists_on("lifecycle"):
        cure = f"Call one 'lifecycle', or drop {option('lifecycle')}."
        raise table.lacks("lifecycle column", cure)
    return Columns(case, activity, time, lifecycle)


def _missing(table: Table, reading: Reading) -> list[str]:
    """The columns that a log lacks. One that is a single recording needs no case."""
    has_activity = bool(_matches(table, "activity", reading))
    is_recording = reading.activity_column or _is_annotated(table) or _named(table, _BEHAVIOUR)
    has_case = _case_matches(table, reading) or (is_recording and not reading.case_column)
    return ["case"] * (not has_case) + ["activity"] * (not has_activity)


def _named(table: Table, keys: str) -> list[int]:
    """The columns with these keys, in the order of the keys."""
    own = list(map(key_of, table.names))
    return [own.index(key) for key in keys.split() if key in own]


def _onsets(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.names) if _ONSET.fullmatch(key_of(name))]


def _is_annotated(table: Table) -> bool:
    """Whether the rows are stretches of a recording."""
    if _onsets(table):
        return True
    return bool(_named(table, _LABELS)) and set(_SIDES) <= set(map(_side, table.names))


def _case_matches(table: Table, reading: Reading) -> list[int]:
    if reading.case_column:
        return table.find_all(reading.case_column)
    found = _matches(table, "case", reading) or _matches(table, "individual", reading)
    if _is_annotated(table):
        # There an id numbers the rows, and each recording has a clock of its own.
        recordings = [at for at, one in enumerate(table.names) if _RECORDING.fullmatch(key_of(one))]
        return [at for at in found if key_of(table.names[at]) != "id"] or recordings[:1]
    return found


def _choose_case(table: Table, reading: Reading, activity: int) -> list[int]:
    found = _case_matches(table, reading)
    observation = [at for at in _named(table, "observationid") if at not in found[:1]]
    if reading.case_column:
        if observation and observation[0] not in found and _varies(table, observation[0]):
            both = option("case_column", f"{table.names[observation[0]]}+{reading.case_column}")
            table.remark(f"a case may mix several observations; {both} parts them.")
        return list(map(table.only, found))
    # BORIS leaves the subject blank where there is only one.
    found = [at for at in found if key_of(table.names[at]) != "subject" or table.sample(at)]
    if reading.activity_column or _named(table, _BEHAVIOUR):
        found = [at for at in found if not _numbers_rows(table, at)]
    if observation and (not found or key_of(table.names[found[0]]) == "subject"):
        places = observation + found[:1]
        name = quoted("+".join(table.names[at] for at in places))
        table.remark(f"took {name} as the case; {option('case_column')} overrules that.")
        return places
    if found:
        _warn_of_choice(table, "case", found[0], found[1:])
    elif len(table.names) > 1 and (not _is_annotated(table) or _may_divide(table, activity)):
        table.remark(
            f"found no case column ({option('case_column')}), so all its events are one sequence."
        )
    return list(map(table.only, found[:1]))


def _varies(table: Table, place: int) -> bool:
    return len({row[place] for _, row in table.rows()}) > 1


def _numbers_rows(table: Table, place: int) -> bool:
    """Whether this is an id of events, which no two rows share."""
    if key_of(table.names[place]) != "id":
        return False
    ids = [row[place] for _, row in table.rows()]
    return len(set(ids)) == len(ids) > 1


def _may_divide(table: Table, activity: int) -> bool:
    """Whether a column beside the labels has several names, as of animals or of tiers."""
    columns = zip(*(row for _, row in islice(table.rows(), _ROWS_SAMPLED)), strict=False)
    return any(
        len({cell for cell in cells if re.search(r"[^\W\d]", cell)}) > 1
        for at, cells in enumerate(columns)
        if at != activity
    )


def _choose_activity(table: Table, reading: Reading) -> int:
    place, *others = _matches(table, "activity", reading)
    if reading.activity_column:
        return table.only(place)
    # The Observer has an Event_Type of starts and stops beside its Behavior.
    rivals = [at for at in _named(table, f"{_USUAL['activity']} {_BEHAVIOUR}") if at != place]
    if rivals and _holds_stages(table, place):
        place, others = rivals[0], [place]
    _warn_of_choice(table, "activity", place, others)
    return table.only(place)


def _warn_of_choice(table: Table, role: str, place: int, others: list[int]) -> None:
    taken, *rivals = (key_of(table.names[at]) in _USUAL[role].split() for at in (place, *others))
    if any(rivals) or not taken:
        name, choice = quoted(table.names[place]), option(f"{role}_column")
        table.remark(f"took {name} as the {role}; {choice} overrules that.")


def _choose_time(table: Table, reading: Reading, is_one_case: bool) -> list[int]:
    if given := reading.time_column:
        if not (places := table.find_all(given)):
            raise _no_column(table, ["time"], reading)
        if len(places) == 1:
            return _pointing_to_other_half(table, table.only(places[0]))
        units = {key_of(table.names[at]).removesuffix("s"): at for at in places}
        are_units = len(units) == len(places) and set(units) <= set(_UNITS)
        return [units[unit] for unit in _UNITS if unit in units] if are_units else places
    found = _matches(table, "time", reading)
    has_both_sides = set(_SIDES) <= set(map(_side, table.names))
    is_recording = _is_annotated(table) and (is_one_case or not has_cases(table))
    if is_recording or (is_one_case and has_both_sides):
        # Annotations may overlap, and are ordered by where they begin.
        starts = [at for at in _onsets(table) or _times_of(table, "start") if table.sample(at)]
        if starts and _half(table, starts[0]) != "date":
            return starts[:1]
    if found and _side(table.names[found[0]]) == "start":
        found = _times_of(table, "end") + found
    sides = (at for side in ("end", "start") for at in _times_of(table, side))
    found = found or [at for at in sides if _is_timed(table.names[at])] or _onsets(table)
    if not found:
        table.remark(f"found no time column ({option('time_column')}), so events keep their order.")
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
    has_word = re.search(r"time|date|zeit|(at|on|ts)$", key_of(name))
    return bool(has_word) or len(_words(name) - {"t"}) == 1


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
            table.remark(
                f"ordered events by {quoted(table.names[taken])} alone. "
                f"For the date and the clock, give {option('time_column', pair)}."
            )
    return [taken]


def _find_lifecycle(table: Table, taken: list[int]) -> int | None:
    """The column that is named so, or else one that holds starts and other transitions alone."""
    free = [at for at in range(len(table.names)) if at not in taken]
    for place in free:
        if _LIFECYCLE.fullmatch(key_of(table.names[place])):
            return place
    return next((place for place in free if _holds_stages(table, place)), None)


def _holds_stages(table: Table, place: int) -> bool:
    found = set()
    for _, row in islice(table.rows(), _ROWS_SAMPLED):
        if row[place].strip():
            found.add(stage := transition_of(row[place]))
            if not _TRANSITIONS.fullmatch(stage):
                return False
    return not found.isdisjoint(["start", "complete", "point"])


def _matches(table: Table, role: str, reading: Reading) -> list[int]:
    """The columns that may have a role, the likeliest first."""
    if given := getattr(reading, f"{role}_column"):
        return [] if (place := table.find(given)) is None else [place]
    found = _named(table, f"{_USUAL.get(role, '')} {_POSSIBLE.get(role, '')}")
    if role == "activity" and _is_annotated(table):
        usual = _named(table, f"{_USUAL[role]} {_BEHAVIOUR} {_LABELS}")
        return usual + [at for at in found if at not in usual]
    if role == "time" and not found:
        return [at for at, name in enumerate(table.names) if _OF_TIME.search(key_of(name))]
    return found


def _no_column(table: Table, roles: list[str], reading: Reading) -> MergeError:
    given = {role: getattr(reading, f"{role}_column") for role in roles}
    wanted = [
        f"column {quoted(name)}" if name else f"{role} column" for role, name in given.items()
    ]
    cure = f"Give {' and '.join(option(f'{role}_column') for role in roles)}"
    if any(given.values()):
        return table.lacks(" or ".join(wanted), f"{cure} one of these.")
    return table.lacks(
        " or ".join(wanted),
        f"{cure}; without a header, give a column's number, counting from 1. If this is no event "
        f"log, {option('column', 'NAME')} takes one column's cells as the lines, "
        f"{option('count_column', 'NAME')} says how often each occurred, and "
        f"{option('format', 'wide')} takes a row's cells as its tokens.",
    )
