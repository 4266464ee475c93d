"""Sorted tokens in short: a class of characters may have thousands of members."""

from itertools import groupby

from mmerge_graph.base.errors import MergeError

_SHORTEST_RANGE = 3


def to_ranges(tokens: list[str]) -> list[str | list[str]]:
    """Sorted tokens, with each run of consecutive characters as its first and last.

    >>> to_ranges(["0", "1", "2", "3", "7", "Paris"])
    [['0', '3'], '7', 'Paris']
    """
    items: list[str | list[str]] = []
    # Along a run, a character's code and its place go up together.
    for offset, placed in groupby(
        enumerate(tokens), lambda pair: ord(pair[1]) - pair[0] if len(pair[1]) == 1 else None
    ):
        run = [token for _, token in placed]
        items += run if offset is None or len(run) < _SHORTEST_RANGE else [[run[0], run[-1]]]
    return items


def from_ranges(items: list[object]) -> list[str]:
    """The inverse of `to_ranges`."""
    tokens = []
    for item in items:
        match item:
            case str():
                tokens.append(item)
            case [str(first), str(last)] if len(first) == len(last) == 1 and first <= last:
                tokens += map(chr, range(ord(first), ord(last) + 1))
            case _:
                raise MergeError(f"{item!r:.60} is no token, and no range of characters.")
    return tokens
