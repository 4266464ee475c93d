"""Sequences that are too long to hold, and make their items when asked."""

import operator
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, TypeVar, overload

Item = TypeVar("Item")

_FIRST_PIECE, _LONGEST_PIECE = 64, 1 << 18


class LazySequence(Sequence[Item]):
    """It reads, compares and adds like the list or tuple that it stands for."""

    stands_for: ClassVar[Any]

    @abstractmethod
    def _span(self, begin: int, end: int) -> list[Item]:
        """The items from `begin` up to `end`, which are in range and in order."""

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...
    def __getitem__(self, index: int | slice) -> Any:
        places = range(len(self))[index]
        if isinstance(places, int):
            return self._span(places, places + 1)[0]
        if not places or abs(places.step) > _FIRST_PIECE:
            return self.stands_for(self[place] for place in places)
        first, last = sorted((places[0], places[-1]))
        return self.stands_for(self._span(first, last + 1)[:: places.step])

    def __iter__(self) -> Iterator[Item]:
        begin = 0
        while begin < len(self):
            end = min(begin + min(begin + _FIRST_PIECE, _LONGEST_PIECE), len(self))
            yield from self._span(begin, end)
            begin = end

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, self.stands_for | type(self)):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __hash__(self) -> int:
        return hash(self.stands_for(self))

    def __add__(self, other: Sequence[Item]) -> Any:
        return self.stands_for([*self, *other])

    def __radd__(self, other: Sequence[Item]) -> Any:
        return self.stands_for([*other, *self])

    def __repr__(self) -> str:
        shown = repr(self[:3])
        return f"{shown[:-1]}, ... {len(self):,} in all{shown[-1]}" if len(self) > 3 else shown
