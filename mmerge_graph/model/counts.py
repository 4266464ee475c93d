"""The model as arrays: the form that searches and scorers work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mmerge_graph.base.arrays import Ints, offsets, renumber, totals
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.graph import MarkovModel, State, build_model, check_model, reading_of

# Row 0 stands for both ends of a sequence: edges leave it as `START` and enter it as `END`.
BOUNDARY = 0


class Cells(NamedTuple):
    """The non-zero cells of a matrix of counts, sorted by row and then by column."""

    rows: Ints
    columns: Ints
    values: Ints

    def transposed(self) -> "Cells":
        order = np.argsort(self.columns, kind="stable")
        return Cells(self.columns[order], self.rows[order], self.values[order])

    def as_lists(self) -> list[tuple[int, int, int]]:
        return list(zip(*(part.tolist() for part in self), strict=True))


def tally(rows: Ints, columns: Ints, values: Ints | None = None) -> Cells:
    """Add up the values (1 each, by default) that fall in the same cell."""
    keys = rows << 32 | columns
    if values is None:
        distinct, sums = np.unique(keys, return_counts=True)
    else:
        distinct, inverse = np.unique(keys, return_inverse=True)
        sums = totals(inverse, values, len(distinct))
    return Cells(distinct >> 32, distinct & 0xFFFFFFFF, sums)


@dataclass(frozen=True, eq=False)
class Counts:
    """A model's counts. Row `i` is the state numbered ``numbers[i]``; row 0 is the boundary."""

    numbers: Ints
    transitions: Cells  # row, next row, count
    outputs: Cells  # row, token id, count
    vocabulary: tuple[str, ...]
    reading: Reading

    @property
    def size(self) -> int:
        """The number of rows, the boundary included."""
        return len(self.numbers)

    @property
    def states(self) -> int:
        """The number of emitting states."""
        return self.size - 1

    @cached_property
    def visits(self) -> Ints:
        """Each row's visits; for the boundary, the number of sequences."""
        return totals(self.transitions.rows, self.transitions.values, self.size)

    @cached_property
    def loops(self) -> Ints:
        """The count of each row's self-loop."""
        sources, targets, crossings = self.transitions
        return totals(sources, crossings * (sources == targets), self.size)

    @property
    def token_count(self) -> int:
        return int(self.outputs.values.sum())

    @property
    def log_likelihood(self) -> float:
        """The corpus's natural log probability along its kept paths."""
        return sum(
            float(np.sum(cells.values * np.log(cells.values / self.visits[cells.rows])))
            for cells in (self.transitions, self.outputs)
        )

    def grouped(self, labels: Ints) -> Self:
        """Merge the rows that share a label. The boundary must have a label of its own."""
        leaders, rows = renumber(labels)
        sources, targets, crossings = self.transitions
        emitters, tokens, emissions = self.outputs
        return replace(
            self,
            numbers=self.numbers[leaders],
            transitions=tally(rows[sources], rows[targets], crossings),
            outputs=tally(rows[emitters], tokens, emissions),
        )

    def output_sets(self) -> list[tuple[int, ...]]:
        """The token ids that each row emits."""
        tokens = self.outputs.columns.tolist()
        bounds = offsets(self.outputs.rows, self.size).tolist()
        return [tuple(tokens[bounds[row] : bounds[row + 1]]) for row in range(self.size)]

    def to_model(self, members: dict[int, tuple[int, ...]] | None = None) -> MarkovModel:
        """The graph with these counts."""
        numbers: list[int] = self.numbers.tolist()
        counts: dict[int, dict[str, int]] = {number: {} for number in numbers[1:]}
        for row, token, count in self.outputs.as_lists():
            counts[numbers[row]][self.vocabulary[token]] = count
        sources: list[State] = [START, *numbers[1:]]
        targets: list[State] = [END, *numbers[1:]]
        edges = [(sources[a], targets[b], count) for a, b, count in self.transitions.as_lists()]
        return build_model(counts, edges, members, self.reading)

    @classmethod
    def from_model(cls, model: MarkovModel) -> Self:
        """The counts of a graph."""
        check_model(model)
        states = model.states
        row: dict[State, int] = {state: place for place, state in enumerate(states, 1)}
        row[START] = row[END] = BOUNDARY
        try:
            counts = {state: model.nodes[state]["counts"] for state in states}
            edges = [(row[a], row[b], edge["count"]) for a, b, edge in model.edges(data=True)]
            return cls.checked(counts, edges, reading_of(model))
        except (KeyError, MergeError) as error:
            cause = error if isinstance(error, MergeError) else f"A part has no {error}."
            raise MergeError(f"{cause} Pass an edited graph through mm.as_model.") from None

    @classmethod
    def checked(
        cls, counts: dict[int, dict[str, int]], edges: list[tuple[int, int, int]], reading: Reading
    ) -> Self:
        """Counts from sorted states' outputs and edges between rows, if paths could have made them.

        The kernels trust this: they look counts up in tables, with no check of their own.
        """
        vocabulary = tuple(sorted({token for tokens in counts.values() for token in tokens}))
        index = index_of(vocabulary)
        outputs = [
            (place, index[token], count)
            for place, tokens in enumerate(counts.values(), 1)
            for token, count in tokens.items()
        ]
        numbers = np.array([0, *counts], dtype=np.int64)
        result = cls(numbers, cells_of(edges), cells_of(outputs), vocabulary, reading)
        (_, targets, crossings), (emitters, _, emissions) = result.transitions, result.outputs
        left, entered = result.visits, totals(targets, crossings, result.size)
        emitted = totals(emitters, emissions, result.size)
        emitted[BOUNDARY] = left[BOUNDARY]
        for row in np.flatnonzero((left != entered) | (left != emitted) | (left == 0))[::-1]:
            if row == BOUNDARY:
                raise MergeError("No sequence leads from the start to the end.")
            raise MergeError(
                f"State {numbers[row]} is entered {entered[row]} times, emits {emitted[row]} "
                f"tokens and is left {left[row]} times; these must be equal, and above 0."
            )
        return result


def cells_of(triples: list[tuple[int, int, int]]) -> Cells:
    """Cells from (row, column, count) triples in any order."""
    cells = np.array(triples or np.empty((0, 3), dtype=np.int64))
    if cells.dtype.kind != "i" or not np.all((cells[:, 2] > 0) & (cells[:, 2] < 2**48)):
        raise MergeError("Every count must be a whole number above 0.")
    return tally(*cells.astype(np.int64).T)
