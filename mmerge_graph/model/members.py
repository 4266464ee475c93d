"""A state's members: a tuple, or runs of numbers where a corpus's copies would make it huge."""

import bisect
import numbers
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from mmerge_graph.base.arrays import Ints, places_in
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.sequences import LazySequence

Members = Sequence[int]

STATE_LIMIT = 2**31
# Runs replace a tuple that would be this many times as long as they are.
_LEAST_SAVING = 8
# The members of a corpus of at most so many tokens are tuples, which together take little room.
_SMALL_CORPUS = 100_000


class ManyMembers(LazySequence[int]):
    """Sorted numbers, held as runs. Each run has a first number, a step and a count."""

    stands_for = tuple

    def __init__(self, runs: Ints) -> None:
        self.runs = runs[:, np.argsort(runs[0], kind="stable")]
        self._length = int(runs[2].sum())

    def __len__(self) -> int:
        return self._length

    def __contains__(self, number: Any) -> bool:
        if not isinstance(number, numbers.Integral) or not 0 <= int(number) < STATE_LIMIT:
            return False
        return bool(np.any(self._below(int(number) + 1) > self._below(int(number))))

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, ManyMembers) or len(self) != len(other):
            return super().__eq__(other)
        # Only the runs that differ are spelled out.
        ours, theirs = (Counter(map(tuple, one.runs.T.tolist())) for one in (self, other))
        rests = ([*rest.elements()] for rest in (ours - theirs, theirs - ours))
        return LazySequence.__eq__(*(ManyMembers(np.reshape(rest, (-1, 3)).T) for rest in rests))

    __hash__ = LazySequence.__hash__

    def _below(self, limit: int) -> Ints:
        """How many numbers of each run are below a limit."""
        firsts, steps, counts = self.runs
        below: Ints = np.clip(-((firsts - limit) // steps), 0, counts)
        return below

    def _span(self, begin: int, end: int) -> list[int]:
        def at(place: int) -> int:
            return bisect.bisect(range(STATE_LIMIT), place, key=lambda n: self._below(n + 1).sum())

        firsts, steps, _ = self.runs
        before, through = self._below(at(begin)), self._below(at(end - 1) + 1)
        found = _listed(np.array([firsts + before * steps, steps, through - before]))
        return found[begin - before.sum() : end - before.sum()]


def check_tokens(tokens: int) -> None:
    """Refuse a corpus that has more tokens than states can have numbers, or kernels count."""
    if tokens >= STATE_LIMIT:
        raise MergeError(
            f"The counts come to {tokens:,} tokens, and the limit is {STATE_LIMIT - 1:,}. "
            f"Divide them by {10 ** len(str(tokens // STATE_LIMIT)):,}, rounding up."
        )


def from_runs(runs: Ints) -> Members:
    """The members in runs, given as three rows: first numbers, steps and counts."""
    firsts, steps, counts = runs
    is_long = counts.sum() > _LEAST_SAVING * len(counts)
    if is_long and np.max(firsts + steps * (counts - 1)) > _SMALL_CORPUS:
        return ManyMembers(runs)
    return tuple(_listed(runs))


def united(groups: Sequence[Members]) -> Members:
    """The members of states that merge."""
    many = [group.runs for group in groups if type(group) is ManyMembers]
    if not many:
        return tuple(sorted(chain.from_iterable(groups)))
    few = [number for group in groups if type(group) is not ManyMembers for number in group]
    return from_runs(np.hstack([*many, _as_runs(few)]))


def landmarks(members: Members) -> Members:
    """Enough members to tell which states of two stages overlap: all, or the first of each run."""
    return members.runs[0].tolist() if isinstance(members, ManyMembers) else members


def members_to_list(members: Members) -> list[Any]:
    """Members for JSON: each item is a number, or a run as ``[first, step, count]``."""
    if not isinstance(members, ManyMembers):
        return list(members)
    return [run if run[2] > 1 else run[0] for run in members.runs.T.tolist()]


def members_from_list(items: object) -> Members | None:
    """The inverse of `members_to_list`; None for anything that it could not have written."""
    if not isinstance(items, list | tuple):
        return None
    if set(map(type, items)) <= {int}:
        return tuple(items)
    runs = [item if isinstance(item, list) else [item, 1, 1] for item in items]
    return from_runs(np.array(runs, np.int64).T) if all(map(_is_run, runs)) else None


def _is_run(run: list[Any]) -> bool:
    if len(run) != 3 or not all(type(part) is int and 0 < part < STATE_LIMIT for part in run):
        return False
    first, step, count = run
    return bool(first + step * (count - 1) < STATE_LIMIT)


def _as_runs(few: list[int]) -> Ints:
    return np.array([few, [1] * len(few), [1] * len(few)], np.int64)


def _listed(runs: Ints) -> list[int]:
    firsts, steps, counts = runs
    places = places_in(counts)
    listed: list[int] = np.sort(firsts.repeat(counts) + places * steps.repeat(counts)).tolist()
    return listed
