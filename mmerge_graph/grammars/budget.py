"""The search's limit. It is of work, not of time, so that any machine gives the same result."""

import math

from mmerge_graph.base.progress import Advance

_REPORT_EVERY = 20_000


class OutOfWorkError(Exception):
    """The budget is spent."""


class Budget:
    """Work that may be done, in units of about one step of the parser."""

    def __init__(self, units: float = math.inf, advance: Advance | None = None) -> None:
        self.left = units
        self._advance, self._unreported = advance, 0

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWorkError
        self._unreported += units
        if self._advance and self._unreported >= _REPORT_EVERY:
            self._advance(self._unreported)
            self._unreported = 0
