"""A criterion's table that goes on without end, for counts too large to fill a table for."""

import math
from typing import Any, NamedTuple

import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.base.compiling import subroutine


@subroutine()
def _item(f: "Formula", index: int) -> int:
    count = f.first + index
    if count < len(f.table):
        tabled: int = f.table[count]
        return tabled
    # With `stirling` 0 this is z ln z. With 1 it is ln Γ(z), by Stirling's series, less a constant.
    z = f.base + count
    nats = (z - f.stirling / 2) * math.log(z) + f.stirling * (1 / (12 * z) - z)
    return 2 * int(nats * f.scale) + f.constant


@subroutine()
def _rest(f: "Formula", first: int) -> "Formula":
    return Formula(f.table, f.first + first, f.base, f.stirling, f.scale, f.constant)


class Formula(NamedTuple):
    """It is indexed like a table, by Python and by kernels."""

    table: Ints  # the scores of small counts
    first: int  # the count at index 0
    base: float
    stirling: float
    scale: float
    constant: int

    @property
    def compiled_item(self) -> Any:
        return _item

    @property
    def compiled_rest(self) -> Any:
        return _rest

    @classmethod
    def beyond(cls, table: Ints, base: float | None, scale: int) -> "Formula":
        """A table of ``ln Γ(base + x)``, or without a base of ``x ln x``, and its continuation."""
        bare = cls(table[:0], 0, float(base or 0), float(base is not None), float(scale), 0)
        gap = 0 if base is None else int(table[-1]) - _item(bare, len(table) - 1)
        return bare._replace(table=table, constant=gap)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _rest(self, index.start)
        if isinstance(index, np.ndarray):
            counts, places = np.unique(index, return_inverse=True)
            return np.array([_item(self, count) for count in counts.tolist()], np.int64)[places]
        return _item(self, index)
