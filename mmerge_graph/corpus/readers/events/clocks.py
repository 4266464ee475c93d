"""The part of a time that is not its date: a clock and a zone, or a time elapsed."""

import re
from typing import NamedTuple

SECOND = 10**12
DAY = 86_400 * SECOND

_PARTS = re.compile(
    r"(?P<digits>\d\d-\d\d-\d\d(?:[.,]\d+)?|\d[\d:.,]*)? ?"
    r"(?P<half>(?i:[ap]\.? ?m\b\.?|[ap]\b(?!/)))? ?(?P<zone>.*)"
)
# Hours, minutes and seconds, and a fraction of the last of them.
_DIGITS = [
    re.compile(pattern)
    for pattern in (
        r"(\d{1,6}):(\d\d?)(?::(\d\d?))?(?:[.,](\d+))?",
        r"(\d\d?):(\d\d?):(\d\d?):(\d{3,})",
        r"(\d\d?)[:.](\d\d)()()",
        r"(\d\d?)[.-](\d\d)[.-](\d\d)(?:[.,](\d+))?",
        r"(\d\d?)(\d\d)(\d\d)?(?:[.,](\d+))?",
        r"(\d\d?)()()(?:,(\d+))?",
    )
]
_WITH_UNITS = re.compile(
    r"(?=\d+(?:\.\d+)? ?[hms時时分秒])(?:(\d+) ?[h時时] ?)?"
    r"(?:(\d+) ?(?:min|[m分]|(?<=[h]\d\d)(?![\d.s])) ?)?(?:(\d+)(\.\d+)? ?[s秒])?(?![\da-z])"
)
_MARKED = re.compile(r"[Tt]\d\d")
_SURELY_CLOCK = re.compile(r":|\d([.-])\d\d\1\d\d")
# After a third colon come milliseconds or frames, which some programs do not pad.
_UNPADDED = re.compile(r"(\d+:\d+:\d+:)(\d\d?)")
_ELAPSED_DAYS = re.compile(r"(\d{1,6}) days?,? ?")
# GMT+2 is two hours ahead here. POSIX would have it behind, but no log means that.
_OFFSET = re.compile(r"(?:GMT|UTC)? ?([-+−])(\d\d?)(?::?([0-5]\d)(?::\d\d)?)?(?: ?\D.*)?")
_ZONE_NAME = re.compile(r"[(\[]?!?([A-Z]{1,5}|z|utc|gmt|[A-Za-z]+(?:/[\w+-]+)+)[)\]]?(?:\[.*\])?")
_HOURS_AHEAD = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0},
    **{"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}


class Clock(NamedTuple):
    """The time since midnight, less any known offset from UTC, with `SECOND` to the second.

    `zone` is empty for none, ``UTC`` for a known offset, and else the name that was given.
    """

    time: int
    zone: str


def read_clock(text: str, is_dated: bool) -> Clock:
    """Raises ValueError for what is no clock.

    >>> read_clock("1.30 p.m. +01:00", True).time / SECOND / 3600
    12.5
    """
    time = 0
    if _MARKED.match(text):
        text, is_dated = text[1:], True
    if not is_dated and (days := _ELAPSED_DAYS.match(text)):
        time, text = int(days[1]) * DAY, text[days.end() :] or "0:00"
    if (units := _WITH_UNITS.match(text)) and units[0]:
        minutes, seconds = divmod(60 * int(units[2] or 0) + int(units[3] or 0), 60)
        hours, minutes = divmod(60 * int(units[1] or 0) + minutes, 60)
        text = f"{hours}:{minutes}:{seconds}{units[4] or ''} {text[units.end() :].strip()}"
    parts = _PARTS.fullmatch(text.strip())
    if parts is None or (parts["half"] and not parts["digits"]):
        raise ValueError(text)
    if not is_dated and not (_SURELY_CLOCK.search(parts["digits"] or "") or parts["half"]):
        raise ValueError(text)
    time += _since_midnight(
        (parts["digits"] or "0").rstrip(",."), (parts["half"] or "").lower()[:1]
    )
    if is_dated and time >= DAY + 3600 * SECOND:
        raise ValueError(text)
    ahead, zone = _zone(parts["zone"])
    return Clock(time - ahead * SECOND, zone)


def _since_midnight(digits: str, half: str) -> int:
    if unpadded := _UNPADDED.fullmatch(digits):
        digits = unpadded[1] + unpadded[2].zfill(3)
    match = next(filter(None, (pattern.fullmatch(digits) for pattern in _DIGITS)), None)
    if match is None:
        raise ValueError(digits)
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if minutes > 59 or seconds > 60 or (half and hours > (12 if half == "a" else 23)):
        raise ValueError(digits)
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half == "p")
    unit = SECOND * (1 if match[3] else 60 if match[2] else 3600)
    fraction = unit * int(match[4]) // int(10 ** len(match[4])) if match[4] else 0
    if seconds == 60:
        # A leap second has to fit into the last nanosecond of its minute.
        seconds, fraction = 59, SECOND - 999 + fraction * 999 // SECOND
    return (hours * 3600 + minutes * 60 + seconds) * SECOND + fraction


def _zone(text: str) -> tuple[int, str]:
    """The seconds by which a zone is ahead of UTC, where that is known, and its `Clock.zone`."""
    if not text:
        return 0, ""
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) < 24:
        ahead = int(offset[2]) * 3600 + int(offset[3] or 0) * 60
        return ahead if offset[1] == "+" else -ahead, "UTC"
    named = _ZONE_NAME.fullmatch(text)
    if named is None:
        raise ValueError(text)
    hours = _HOURS_AHEAD.get(named[1].upper())
    return (0, named[1]) if hours is None else (hours * 3600, "UTC")
