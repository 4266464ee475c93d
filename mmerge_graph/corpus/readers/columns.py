"""Finding an event log's header, and its columns of cases, activities and times."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.corpus.lines import Document, quoted
from mmerge_graph.corpus.reading import Reading, single_spaced

_DELIMITERS = ",;\t|"
_LINES_SEARCHED = 50
_LONGEST_HEADER = 100_000
_OF_TIME = re.compile(r"^(time|date)|(timestamp|time|date)$")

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


class Header(NamedTuple):
    """A row of column names, and the number of its line."""

    line: int
    delimiter: str
    names: list[str]


class Columns(NamedTuple):
    """The columns' positions. The time may be absent, or spread over a date and a clock."""

    case: int
    activity: int
    time: list[int]


def find_header(document: Document, reading: Reading) -> Header | None:
    """The first row that names a case column and an activity column. A title may stand above."""
    for header in _possible_headers(document):
        if _matches(header, "case", reading) and _matches(header, "activity", reading):
            return header
    return None


def no_header(document: Document, reading: Reading) -> MergeError:
    """The error for a table in which `find_header` found none."""

    def likeness(header: Header) -> tuple[int, int]:
        return sum(bool(_matches(header, role, reading)) for role in _USUAL), len(header.names)

    header = max(_possible_headers(document), key=likeness, default=None)
    as_text = "For one sequence a row, use --format text, and --separator if need be."
    if header is None:
        return MergeError(f"{document.name} has no header of columns. Add one. {as_text}")
    missing = [role for role in ("case", "activity") if not _matches(header, role, reading)]
    error = _no_column(document, header, missing, reading)
    return MergeError(f"{error} {as_text}") if len(missing) == 2 else error


def choose_columns(document: Document, header: Header, reading: Reading) -> Columns:
    """The columns to read. Says so wherever there was a doubt."""
    (case,), (activity,), time = (_choose(document, header, role, reading) for role in _USUAL)
    if case == activity:
        cure = "Give --case-column and --activity-column different names."
        raise document.error(header.line, f"one column is both the case and the activity. {cure}")
    return Columns(case, activity, time)


def _choose(document: Document, header: Header, role: str, reading: Reading) -> list[int]:
    found = _matches(header, role, reading)
    given = getattr(reading, f"{role}_column")
    flag = f"--{role}-column"
    if not found and given:
        if role == "time" and (both := _date_and_clock(header, given)):
            return both
        raise _no_column(document, header, [role], reading)
    if not found:
        log.warning(f"{document.name}: found no time column ({flag}), so events keep their order.")
        return []
    name = header.names[found[0]]
    if header.names.count(name) > 1:
        raise document.error(header.line, f"two columns are called {quoted(name)}. Rename one.")
    keys = [_key(header.names[place]) for place in found]
    if not given and keys[:2] == ["time", "date"]:
        return [found[1], found[0]]
    if not given and "date" in keys[1:] and keys[0] in ("completetime", "endtime", "starttime"):
        return [found[keys.index("date")], found[0]]
    rivals = [key for key in keys[1:] if key in _USUAL[role].split()]
    if not given and (rivals or keys[0] not in _USUAL[role].split()):
        log.warning(f"{document.name}: took {quoted(name)} as the {role}; {flag} overrules that.")
    return found[:1]


def _date_and_clock(header: Header, given: str) -> list[int]:
    """The two columns that a name such as ``Day+Hour`` stands for, if it does."""
    keys = [_key(name) for name in header.names]
    for sign in re.finditer(r"[+,]", given):
        both = _key(given[: sign.start()]), _key(given[sign.end() :])
        if all(key and key in keys for key in both):
            return [keys.index(key) for key in both]
    return []


def _possible_headers(document: Document) -> Iterator[Header]:
    filled = (pair for pair in enumerate(document, 1) if pair[1].strip())
    for number, line in islice(filled, _LINES_SEARCHED):
        for delimiter in _DELIMITERS:
            if delimiter in line and len(line) <= _LONGEST_HEADER:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                names = [single_spaced(cell) for cell in cells]
                while names and not names[-1]:
                    names.pop()
                if len(names) > 1:
                    yield Header(number, delimiter, names)


def _matches(header: Header, role: str, reading: Reading) -> list[int]:
    """The columns that may have a role, the likeliest first."""
    given = getattr(reading, f"{role}_column")
    if given in header.names:
        return [header.names.index(given)]
    wanted = [_key(given)] if given else f"{_USUAL[role]} {_POSSIBLE[role]}".split()
    keys = [_key(name) for name in header.names]
    found = [keys.index(key) for key in wanted if key and key in keys]
    if role == "time" and not given and not found:
        return [place for place, key in enumerate(keys) if _OF_TIME.search(key)]
    return found


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:100]).casefold()))


def _no_column(
    document: Document, header: Header, roles: list[str], reading: Reading
) -> MergeError:
    given = {role: getattr(reading, f"{role}_column") for role in roles}
    wanted = [
        f"column {quoted(name)}" if name else f"{role} column" for role, name in given.items()
    ]
    names = ", ".join(map(quoted, header.names[:8])) + ", …" * (len(header.names) > 8)
    flags = " and ".join(f"--{role}-column" for role in roles)
    return document.error(header.line, f"no {' or '.join(wanted)} among {names}. Use {flags}.")
