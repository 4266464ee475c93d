"""The root exception, and the checks that many functions share."""

import difflib
import numbers
from collections.abc import Collection


class MergeError(Exception):
    """Bad input. The message names the cause and the cure.

    Examples
    --------
    >>> try:
    ...     mm.merge([])
    ... except mm.MergeError as error:
    ...     print(error)
    The corpus is empty: give at least one sequence.
    """


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices, and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), choices, n=1)
    guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise MergeError(f"Unknown {what} {value!r}.{guess} Choose from: {', '.join(choices)}.")


def check_whole(what: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise MergeError(f"{what} must be a whole number, {least} or more, not {value!r}.")


def check_positive(what: str, value: object) -> None:
    """Refuse anything but a finite number above zero."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < float("inf"):
        raise MergeError(f"{what} must be a number above 0, not {value!r}.")
