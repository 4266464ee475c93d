"""The start state, the end state and the unknown token."""

import enum
import functools


@functools.total_ordering
class Symbol(enum.Enum):
    """A marker that equals no state number and no token, yet sorts among both."""

    START = -1
    END = 1
    UNKNOWN = 2

    def __lt__(self, other: object) -> bool:
        if isinstance(other, Symbol):
            return self.value < other.value
        return self is Symbol.START

    def __hash__(self) -> int:
        # An enum hashes its name, which would make the order of sets depend on the hash seed.
        return self.value - 0x5EED

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


START = Symbol.START
END = Symbol.END
UNKNOWN = Symbol.UNKNOWN
