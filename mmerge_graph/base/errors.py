"""The root exception, and the checks that many functions share."""

import difflib
import numbers
import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import contextmanager

# While a command runs, the keywords for which it has flags.
_commands: list[Collection[str]] = []


class MergeError(ValueError):
    """Bad input, and so a ValueError too. The message names the cause and the cure.

    Examples
    --------
    >>> try:
    ...     mm.merge([])
    ... except mm.MergeError as error:
    ...     print(error)
    The corpus is empty: give at least one sequence.
    """


def option(keyword: str, value: object = None) -> str:
    """A choice as its user would write it: a keyword in Python, and a flag in the command.

    >>> option("min_count"), option("format", "text"), option("lower", True)
    ('min_count=', "format='text'", 'lower=True')
    >>> with naming_flags():
    ...     option("min_count"), option("column", "my path"), option("lower", True)
    ('--min-count', "--column 'my path'", '--lower')
    """
    if not _commands:
        return f"{keyword}={'' if value is None else repr(value)}"
    flag = keyword.replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--no-{flag}" if value is False else f"--{flag}"
    word = str(value)
    word = word if re.fullmatch(r"[\w+:.,/@=-]+", word) else shlex.quote(word)
    return f"--{flag}{'=' if word.startswith('-') else ' '}{word}"


@contextmanager
def naming_flags(keywords: Collection[str] = ()) -> Iterator[None]:
    """Have messages name flags. The checks below do so for the `keywords` that are flags."""
    _commands.append(keywords)
    try:
        yield
    finally:
        _commands.pop()


def _named(what: str) -> str:
    return option(what) if _commands and what in _commands[-1] else what


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices, and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), choices, n=1)
    guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise MergeError(f"Unknown {what} {value!r:.60}.{guess} Choose from: {', '.join(choices)}.")


def check_whole(what: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise MergeError(
            f"{_named(what)} must be a whole number, {least} or more, not {value!r:.60}."
        )


def check_positive(what: str, value: object) -> None:
    """Refuse anything but a number above zero, whose products neither overflow nor vanish."""
    if not isinstance(value, numbers.Real) or value <= 0:
        raise MergeError(f"{_named(what)} must be a number above 0, not {value!r:.60}.")
    if value < 1e-100 or not value <= 1e100:
        raise MergeError(f"{_named(what)} must be from 1e-100 to 1e100, not {value!r:.60}.")
