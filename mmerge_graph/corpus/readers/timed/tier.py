"""What every file of annotations comes down to."""

from typing import NamedTuple

# A time, with a point or a comma before its decimals.
NUMBER = r"[-+]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[eE][-+]?\d{1,3})?"


class Mark(NamedTuple):
    """A label, which may be blank, and when it begins. One table may hold several recordings."""

    time: float
    label: str
    recording: str = ""


class Tier(NamedTuple):
    """Labels of one kind. Those that are measurements are taken only on request."""

    name: str
    marks: list[Mark]
    is_measured: bool = False


def time_of(number: str) -> float:
    return float(number.replace(",", "."))
