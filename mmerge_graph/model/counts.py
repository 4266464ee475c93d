"""The model as arrays: the form that searches and scorers work on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from mmerge_graph.base.arrays import Floats, Ints, Mask, Numbers, offsets, renumber, totals
from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, START
from mmerge_graph.corpus.corpus import index_of
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.graph import (
    TOLERANCE,
    UNSEEN_EDGE,
    MarkovModel,
    ModelLike,
    State,
    build_model,
    censored_in,
    check_intact,
    edited,
    model_of,
    reading_of,
    unbalanced,
)
from mmerge_graph.model.members import Members
from mmerge_graph.model.names import joined, numbered, state_names

# Row 0 stands for both ends of a sequence: edges leave it as `START` and enter it as `END`.
BOUNDARY = 0
_SMALLEST, _LARGEST = 1e-100, 2**48


class Cells(NamedTuple):
    """Some cells of a matrix of counts, sorted by row and then by column."""

    rows: Ints
    columns: Ints
    values: Numbers

    @property
    def keys(self) -> Ints:
        """One number for each cell, in the cells' order."""
        return self.rows << 32 | self.columns

    def transposed(self) -> "Cells":
        order = np.argsort(self.columns, kind="stable")
        return Cells(self.columns[order], self.rows[order], self.values[order])

    def where(self, is_kept: Mask) -> "Cells":
        return Cells(*(part[is_kept] for part in self))

    def as_lists(self) -> list[tuple[int, int, Any]]:
        return list(zip(*(part.tolist() for part in self), strict=True))


NO_CELLS = Cells(*np.empty((3, 0), dtype=np.int64))


def tally(rows: Ints, columns: Ints, values: Numbers | None = None) -> Cells:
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
    """A model's counts. Row `i` is the state numbered ``numbers[i]``; row 0 is the boundary.

    Every count in `transitions` and `outputs` is above 0. What a state emits with the count 0 is
    in `unseen`, and in the vocabulary. Edges with the count 0 are in `unseen_edges`.

    A sequence that was cut off takes no edge from its last state, and is counted in `censored`.
    So a row may have no edge, and no edge need lead to the boundary.
    """

    numbers: Ints
    transitions: Cells  # row, next row, count
    outputs: Cells  # row, token id, count
    vocabulary: tuple[str, ...]
    reading: Reading
    unseen: Cells = NO_CELLS  # row, token id, 0
    unseen_edges: Cells = NO_CELLS  # row, next row, 0
    names: Mapping[int, str] | None = None  # by state number
    censored: Cells = NO_CELLS  # row, the boundary, count

    @property
    def size(self) -> int:
        """The number of rows, the boundary included."""
        return len(self.numbers)

    @property
    def states(self) -> int:
        """The number of emitting states."""
        return self.size - 1

    @property
    def is_fractional(self) -> bool:
        """Whether the counts are floats, as a re-estimated model's are."""
        return "f" in (self.transitions.values.dtype.kind, self.outputs.values.dtype.kind)

    @property
    def has_unseen(self) -> bool:
        """Whether any output or edge has the count 0."""
        return bool(len(self.unseen.rows) or len(self.unseen_edges.rows))

    @property
    def is_censored(self) -> bool:
        """Whether any sequence was cut off."""
        return bool(len(self.censored.rows))

    @property
    def has_ends(self) -> bool:
        """Whether any sequence can end. If not, all were cut off."""
        return not self.is_censored or BOUNDARY in self.all_transitions.columns

    @cached_property
    def departures(self) -> Numbers:
        """How often each row was left along an edge."""
        return totals(self.transitions.rows, self.transitions.values, self.size)

    @cached_property
    def visits(self) -> Numbers:
        """Each row's visits; for the boundary, the number of sequences."""
        return self.departures + totals(self.censored.rows, self.censored.values, self.size)

    @cached_property
    def loops(self) -> Numbers:
        """The count of each row's self-loop."""
        sources, targets, crossings = self.transitions
        return totals(sources, crossings * (sources == targets), self.size)

    @property
    def token_count(self) -> int:
        return round(float(self.outputs.values.sum()))

    @property
    def log_likelihood(self) -> float:
        """The corpus's natural log probability along its kept paths, by relative frequencies."""
        return sum(
            float(np.sum(cells.values * np.log(cells.values / total[cells.rows])))
            for cells, total in ((self.transitions, self.departures), (self.outputs, self.visits))
        )

    def as_ended(self) -> Self:
        """The counts if each cut-off were an end. Every row is then left as often as entered."""
        ended = _together(self.transitions, self.censored)
        return replace(self, transitions=ended, censored=NO_CELLS)

    @property
    def censored_shares(self) -> Floats:
        """Of the sequences that stop in each row, the share that were cut off."""
        rows, targets, crossings = self.transitions
        ended = totals(rows, crossings * (targets == BOUNDARY), self.size)
        cut = totals(self.censored.rows, self.censored.values, self.size)
        shares: Floats = cut / np.where(cut > 0, cut + ended, 1)
        return shares

    def with_censoring(self, shares: Floats) -> Self:
        """The inverse of `as_ended`: this share of each row's ends become cut-offs."""
        rows, targets, crossings = self.transitions
        share = shares[rows] * (targets == BOUNDARY)
        cut = crossings * share
        if not self.is_fractional:  # Rounding may not take away a row's last end.
            cut = np.minimum(np.rint(cut), crossings - (share < 1)).astype(np.int64)
        kept = Cells(rows, targets, crossings - cut).where(crossings > cut)
        return replace(self, transitions=kept, censored=Cells(rows, targets, cut).where(cut > 0))

    def grouped(self, labels: Ints) -> Self:
        """Merge the rows that share a label. The boundary must have a label of its own."""
        leaders, rows = renumber(labels)
        sources, targets, crossings = self.transitions
        emitters, tokens, emissions = self.outputs
        merged = replace(
            self,
            numbers=self.numbers[leaders],
            transitions=tally(rows[sources], rows[targets], crossings),
            outputs=tally(rows[emitters], tokens, emissions),
            names=self.names and self._names_in(self.numbers[leaders][rows]),
            censored=tally(rows[self.censored.rows], *self.censored[1:]),
        )
        if not self.has_unseen:
            return merged
        (emitters, tokens, _), (sources, targets, _) = self.unseen, self.unseen_edges
        return replace(
            merged,
            unseen=_zeros(rows[emitters], tokens, merged.outputs),
            unseen_edges=_zeros(rows[sources], rows[targets], merged.transitions),
        )

    def _names_in(self, homes: Ints) -> dict[int, str]:
        groups: dict[int, list[str]] = {}
        for number, home in zip(self.numbers.tolist(), homes.tolist(), strict=True):
            if self.names and number in self.names:
                groups.setdefault(home, []).append(self.names[number])
        return {home: joined(names) for home, names in groups.items()}

    def with_unseen(self, emitted: Mapping[int, Iterable[str]]) -> Self:
        """These counts, where some rows also emit these tokens. Any that were seen stay as seen."""
        tokens = {row: list(members) for row, members in emitted.items()}
        vocabulary = tuple(sorted(set(self.vocabulary).union(*tokens.values())))
        index = index_of(vocabulary)
        ids = np.array([index[token] for token in self.vocabulary], dtype=np.int64)
        outputs = self.outputs._replace(columns=ids[self.outputs.columns])
        rows = [row for row, members in tokens.items() for _ in members]
        columns = [index[token] for members in tokens.values() for token in members]
        unseen = _zeros([*self.unseen.rows, *rows], [*ids[self.unseen.columns], *columns], outputs)
        return replace(self, outputs=outputs, vocabulary=vocabulary, unseen=unseen)

    def with_unseen_edges(self, edges: Iterable[tuple[int, int]]) -> Self:
        """These counts, with these edges between rows too. Any that were seen stay as seen."""
        pairs = np.array([*zip(*self.unseen_edges[:2], strict=True), *edges]).reshape(-1, 2)
        return replace(self, unseen_edges=_zeros(pairs[:, 0], pairs[:, 1], self.transitions))

    @cached_property
    def all_transitions(self) -> Cells:
        """`transitions` and `unseen_edges` together."""
        return _together(self.transitions, self.unseen_edges)

    def moves(self) -> tuple[Ints, Ints, Floats]:
        """The row, next row and probability of every edge, sorted by row and then by next row."""
        rows, targets, values = self.all_transitions
        padded = np.where(values > 0, values, UNSEEN_EDGE)
        return rows, targets, padded / totals(rows, padded, self.size)[rows]

    @cached_property
    def all_outputs(self) -> Cells:
        """`outputs` and `unseen` together."""
        return _together(self.outputs, self.unseen)

    def emissions(self) -> tuple[Ints, Ints, Floats]:
        """The row, token id and probability of every output, sorted by row and then by token."""
        rows, tokens, values = self.all_outputs
        padded = values + np.isin(rows, self.unseen.rows)
        return rows, tokens, padded / totals(rows, padded, self.size)[rows]

    def output_sets(self) -> list[tuple[int, ...]]:
        """The token ids that each row emits."""
        tokens = self.all_outputs.columns.tolist()
        bounds = offsets(self.all_outputs.rows, self.size).tolist()
        return [tuple(tokens[bounds[row] : bounds[row + 1]]) for row in range(self.size)]

    def to_model(self, members: Mapping[int, Members] | None = None) -> MarkovModel:
        """The graph with these counts."""
        numbers: list[int] = self.numbers.tolist()
        counts: dict[int, dict[str, float]] = {number: {} for number in numbers[1:]}
        for row, token, count in self.all_outputs.as_lists():
            counts[numbers[row]][self.vocabulary[token]] = count
        sources: list[State] = [START, *numbers[1:]]
        targets: list[State] = [END, *numbers[1:]]
        edges = [(sources[a], targets[b], count) for a, b, count in self.all_transitions.as_lists()]
        censored = {sources[row]: count for row, _, count in self.censored.as_lists()}
        return build_model(counts, edges, members, self.reading, self.names, censored)

    @classmethod
    def from_model(cls, model: ModelLike) -> Self:
        """The counts of a graph. Relabelled states get the numbers that `numbered` gives them."""
        check_intact(model := model_of(model))
        model = numbered(model)
        states = model.states
        row: dict[State, int] = {state: place for place, state in enumerate(states, 1)}
        row[START] = row[END] = BOUNDARY
        counts = {state: model.nodes[state]["counts"] for state in states}
        edges = [(row[a], row[b], edge["count"]) for a, b, edge in model.edges(data=True)]
        censored = [(row[state], BOUNDARY, count) for state, count in censored_in(model).items()]
        try:
            return cls.checked(counts, edges, reading_of(model), state_names(model), censored)
        except MergeError as error:
            raise edited(str(error)) from None

    @classmethod
    def checked(
        cls,
        counts: Mapping[int, Mapping[str, float]],
        edges: Sequence[tuple[int, int, float]],
        reading: Reading,
        names: Mapping[Any, str] | None = None,
        censored: Sequence[tuple[int, int, float]] = (),
    ) -> Self:
        """Counts from sorted states' outputs and edges between rows, if paths could have made them.

        The kernels trust this: they look counts up in tables, with no check of their own.
        """
        distinct = {token for tokens in counts.values() for token in tokens}
        if not all(isinstance(token, str) for token in distinct):
            raise MergeError("Every token must be a string.")
        vocabulary = tuple(sorted(distinct))
        index = index_of(vocabulary)
        outputs = [
            (place, index[token], count)
            for place, tokens in enumerate(counts.values(), 1)
            for token, count in tokens.items()
        ]
        numbers = np.array([0, *counts], dtype=np.int64)
        (moved, unmoved), (seen, unseen) = _cells_of(edges), _cells_of(outputs)
        cut = _cells_of(censored)[0]
        # One 4.0 among whole counts makes no re-estimated model, whose counts are all floats.
        has_int = any(count and isinstance(count, int) for *_, count in [*edges, *outputs])
        values = np.concatenate([moved.values, seen.values, cut.values])
        kind = np.int64 if has_int and not np.any(values % 1) else values.dtype
        moved, seen, cut = (Cells(*part[:2], part[2].astype(kind)) for part in (moved, seen, cut))
        result = cls(numbers, moved, seen, vocabulary, reading, unseen, unmoved, names or None, cut)
        _check_balance(result.as_ended())
        return result


def _check_balance(counts: Counts) -> None:
    (_, targets, crossings), (emitters, _, emissions) = counts.transitions, counts.outputs
    left, entered = counts.visits, totals(targets, crossings, counts.size)
    emitted = totals(emitters, emissions, counts.size)
    slack = TOLERANCE * left * counts.is_fractional
    emitted[BOUNDARY] = left[BOUNDARY]
    is_unused = left == 0
    # A state that no example visits may still be there for what is unseen.
    allowed = reduce(np.intersect1d, [counts.unseen.rows, *counts.unseen_edges[:2]])
    is_unused[allowed] = False
    is_off = (abs(left - entered) > slack) | (abs(left - emitted) > slack) | is_unused
    for row in np.flatnonzero(is_off)[::-1]:
        if row == BOUNDARY:
            raise MergeError("No sequence leads from the start to the end.")
        raise MergeError(unbalanced(counts.numbers[row], entered[row], emitted[row], left[row]))


def _cells_of(triples: Sequence[tuple[int, int, float]]) -> tuple[Cells, Cells]:
    """Cells from (row, column, count) triples in any order: those above 0, and the others."""
    if not triples:
        return NO_CELLS, NO_CELLS
    rows, columns, values = map(np.array, zip(*triples, strict=True))
    is_numeric = values.dtype.kind in "if" and values.ndim == 1
    if not is_numeric or not np.all((values == 0) | (values > _SMALLEST) & (values < _LARGEST)):
        raise MergeError("Every count must be a number, 0 or more.")
    seen = tally(rows[values > 0], columns[values > 0], values[values > 0])
    return seen, _zeros(rows[values == 0], columns[values == 0], seen)


def _zeros(rows: ArrayLike, columns: ArrayLike, seen: Cells) -> Cells:
    """Cells of 0 in those of these places that `seen` leaves empty."""
    keys = np.setdiff1d(np.asarray(rows, np.int64) << 32 | np.asarray(columns, np.int64), seen.keys)
    return Cells(keys >> 32, keys & 0xFFFFFFFF, np.zeros_like(keys))


def _together(cells: Cells, more: Cells) -> Cells:
    return tally(*map(np.append, cells, more)) if len(more.rows) else cells
