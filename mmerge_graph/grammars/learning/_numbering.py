"""A hash table that numbers pairs of whole numbers. Tries, runs and gaps are all made of it."""

from typing import NamedTuple

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import subroutine

MISSING = -1
_MASK, _NEXT = range(2)


class Numbering(NamedTuple):
    keys: Ints
    numbers: Ints
    state: Ints  # the mask of the part in use, and the next number


@subroutine()
def clear(table: Numbering, room: int, first: int) -> None:
    """Make room for so many pairs, which are numbered from `first`. It takes 4 slots for each."""
    size = 2
    while size < 2 * room:
        size *= 2
    for slot in range(size):
        table.keys[slot] = MISSING
    table.state[_MASK] = size - 1
    table.state[_NEXT] = first


@subroutine()
def _slot(table: Numbering, one: int, other: int) -> int:
    key, mask = (one << 30) + other, table.state[_MASK]
    slot = ((one * 0x9E3779B1 + other * 0x85EBCA77) >> 11) & mask
    while table.keys[slot] != key and table.keys[slot] != MISSING:
        slot = (slot + 1) & mask
    return int(slot)


@subroutine()
def look_up(table: Numbering, one: int, other: int) -> int:
    """A pair's number, or `MISSING`."""
    slot = _slot(table, one, other)
    return MISSING if table.keys[slot] == MISSING else table.numbers[slot]


@subroutine()
def number(table: Numbering, one: int, other: int) -> int:
    """A pair's number, which is the next one if the pair is new."""
    slot = _slot(table, one, other)
    if table.keys[slot] == MISSING:
        table.keys[slot] = (one << 30) + other
        table.numbers[slot] = table.state[_NEXT]
        table.state[_NEXT] += 1
    return int(table.numbers[slot])


@subroutine()
def next_number(table: Numbering) -> int:
    return int(table.state[_NEXT])
