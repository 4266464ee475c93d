"""What every file of annotations comes down to."""

from typing import NamedTuple

# A time, with a point or a comma before its decimals.
NUMBER = r"[-+]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[eE][-+]?\d{1,3})?"


class Tier(NamedTuple):
    """Labels, each after the time at which it begins. A label may be blank."""

    name: str
    marks: list[tuple[float, str]]


def time_of(number: str) -> float:
    return float(number.replace(",", "."))
