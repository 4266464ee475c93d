"""Placing states on a grid with the shape of a slide.

Graphviz's layers put every step of the longest path in a column of its own, which makes a ribbon
too wide to read. Here the grid is fixed, and seeded annealing looks for short edges that run left
to right and seldom cross. States can start from their places in an earlier picture.

A place is a complex number: column + row · i.
"""

import math
from collections.abc import Mapping
from itertools import permutations

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from mmerge_graph.base.arrays import Floats
from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs._annealing import Sketch, Spots, cool
from mmerge_graph.drawing.graphs.pruning import Edge
from mmerge_graph.model.graph import State

Places = dict[State, complex]
Points = NDArray[np.complex128]

TRIES = 6

_CELLS_PER_STATE = 1.65
_COLUMNS_PER_ROW = 1.6
_COLUMN_WIDTH = 1.4  # in rows
_MOST_EDGES_TO_UNTANGLE = 160
_FIXED = 1_000_000
_RING_SIZES, _RING_DENSITY = range(5, 8), 0.8


def place(
    states: list[State],
    weights: Mapping[Edge, float],
    earlier: Places | None = None,
    tries: int = TRIES,
    width: float = 1,
) -> Places:
    """A place for each state, given each edge's importance from 0 to 1.

    States are sorted. Where they have more than the usual `width`, there are fewer columns.
    """
    graph = nx.DiGraph([edge for edge in weights if edge[0] != edge[1]])
    graph.add_nodes_from(states)
    if chains := _as_chains(graph):
        return chains
    known = {state: earlier[state] for state in states[1:-1] if earlier and state in earlier}
    count = len(states) - 2
    cells = count * _CELLS_PER_STATE
    columns = max(min(count, 4), round(math.sqrt(cells * _COLUMNS_PER_ROW / max(width, 1))))
    if 2 * len(known) <= count:
        ring = _as_ring(states[1:-1], weights)
        return ring or _Grid(states, weights, _depths(graph), columns).annealed(tries)
    # While the earlier columns are about enough, no state has to change its own.
    used = int(max(cell.real for cell in known.values()))
    columns = used if 0.6 * columns <= used <= min(columns + 1, count) else columns
    return _Grid(states, weights, _depths(graph), columns).adjusted(known)


def extended(states: list[State], weights: Mapping[Edge, float], known: Places) -> Places:
    """A place for each state. Those that have one keep it, as the start and the end must."""
    places = {state: known[state] for state in states if state in known}
    if len(places) == len(states):
        return places
    graph = nx.DiGraph(list(weights))
    graph.add_nodes_from(states)
    height = 2 * max(abs(cell.imag) for cell in places.values())
    grid = _Grid(states, weights, _depths(graph), int(known[END].real) - 1, math.ceil(height) + 1)
    return grid.around(places)


def _as_chains(graph: "nx.DiGraph[State]") -> Places | None:
    """One row for each path, as in the paper's trivial model, if the graph is nothing else."""
    inner = graph.subgraph(set(graph) - {START, END})
    if any(graph.in_degree(state) != 1 or graph.out_degree(state) > 1 for state in inner):
        return None
    firsts = sorted(state for state in graph[START] if state is not END)
    places: Places = {
        state: complex(column, -row)
        for row, first in enumerate(firsts)
        for column, state in enumerate(nx.dfs_preorder_nodes(inner, first), 1)
    }
    columns = max((cell.real for cell in places.values()), default=0)
    if len(places) < len(inner) or columns > 12:
        return None
    middle = (1 - max(len(firsts), 1)) / 2
    return {START: complex(0, middle), **places, END: complex(columns + 1, middle)}


def _as_ring(states: list[State], weights: Mapping[Edge, float]) -> Places | None:
    """A few states in a ring, if nearly all are joined: on a grid, some would hide others."""
    size = len(states)
    pairs = {frozenset(edge) for edge in weights if len({*edge} - {START, END}) == 2}
    if size not in _RING_SIZES or len(pairs) < _RING_DENSITY * math.comb(size, 2):
        return None
    rows = (math.sin(math.tau * (n + 0.5) / size) * size / 4 for n in range(size))
    cells = [complex(min(n + 1, size - n), round(2 * row) / 2) for n, row in enumerate(rows)]
    ends: Places = {START: 0j, END: complex((size + 3) // 2)}

    def length(places: Places) -> float:
        return round(sum(w * abs(places[a] - places[b]) for (a, b), w in weights.items()), 6)

    rings = (dict(zip(states, order, strict=True)) | ends for order in permutations(cells))
    return min(rings, key=length)


def _depths(graph: "nx.DiGraph[State]") -> dict[State, int]:
    return dict(nx.single_source_shortest_path_length(graph, START))


class _Grid:
    """The cells, and the cost of having a state in each."""

    def __init__(
        self,
        states: list[State],
        weights: Mapping[Edge, float],
        depths: dict[State, int],
        columns: int,
        rows: int = 2,
    ) -> None:
        self._states, self._chance = states, np.random.RandomState(0)
        index = {state: number for number, state in enumerate(states)}
        edges = sorted(edge for edge in weights if edge[0] != edge[1])
        self._ends = np.array([(index[a], index[b]) for a, b in edges], int).reshape(-1, 2).T
        self._weights = np.array([0.3 + 1.2 * weights[edge] for edge in edges])
        self._depths = [depths.get(state, 0) for state in states]
        self._columns = max(columns, 1)
        self._rows = max(rows, math.ceil((len(states) - 2) * _CELLS_PER_STATE / self._columns))
        # States may sit on half rows, so that fewer of them line up behind one another.
        heights = np.arange(2 * self._rows - 1) / 2 - (self._rows - 1) / 2
        self._cells = np.arange(self._columns + 2)[:, None] * _COLUMN_WIDTH + 1j * heights
        self._anchors: dict[int, complex] = {}
        self._hold = 1

    def annealed(self, tries: int) -> Places:
        """The best of a few rough layouts, untangled."""
        large = not self._affordable
        sweeps = min(max(2 * len(self._states), 22), 60)
        trials: list[tuple[float, int, Points]] = []
        for _ in range(1 if large else tries):
            places = self._filled(self._by_depth())
            self._cool(places, np.geomspace(3.0, 0.3, 30), untangle=False)
            total = self._cool(places, np.append(np.geomspace(2.0, 0.15, sweeps), 0), not large)
            trials.append((round(total, 6), len(trials), places))
        return self._finished(min(trials)[2])

    def adjusted(self, known: Places) -> Places:
        """A layout that moves states from their known places only for a clear gain."""
        last = max(self._columns, *(cell.real for cell in known.values()))
        rows = [cell.imag for cell in known.values()]
        middle = round(max(rows) + min(rows)) / 2
        squeeze = (self._columns - 1) / max(last - 1, 1)
        self._anchors = {
            number: complex((1 + (cell.real - 1) * squeeze) * _COLUMN_WIDTH, cell.imag - middle)
            for number, state in enumerate(self._states)
            if (cell := known.get(state)) is not None
        }
        return self._settled()

    def around(self, known: Places) -> Places:
        """A layout that moves no state from its known place."""
        cells = ((n, known[state]) for n, state in enumerate(self._states) if state in known)
        self._anchors = {n: complex(cell.real * _COLUMN_WIDTH, cell.imag) for n, cell in cells}
        self._hold = _FIXED
        return self._settled()

    def _settled(self) -> Places:
        newcomers = {n: wish for n, wish in self._by_depth().items() if n not in self._anchors}
        places = self._filled(self._anchors | newcomers)
        self._cool(places, np.geomspace(1.6, 0.1, 24), untangle=self._affordable)
        return self._finished(places)

    @property
    def _affordable(self) -> bool:
        return len(self._weights) <= _MOST_EDGES_TO_UNTANGLE

    def _finished(self, places: Points) -> Places:
        self._cool(places, np.geomspace(0.05, 1e-6, 4), untangle=self._affordable)
        cells = [complex(round(point.real / _COLUMN_WIDTH), point.imag) for point in places]
        return dict(zip(self._states, cells, strict=True))

    def _by_depth(self) -> dict[int, complex]:
        scale = self._columns * _COLUMN_WIDTH / max(*self._depths, 1)
        return {number: complex(depth * scale) for number, depth in enumerate(self._depths)}

    def _filled(self, wishes: dict[int, complex]) -> Points:
        """Each state in the free cell nearest to its wish, first come, first served."""
        places = np.full(len(self._states), -9 + 0j)
        for number, wish in wishes.items():
            free = self._free(places, number)
            places[number] = free[np.argmin(np.abs(free - wish))]
        return places

    def _free(self, places: Points, number: int) -> Points:
        """The cells that a state can take. The first and last columns are the start's and end's."""
        if number in (0, len(places) - 1):
            column: Points = self._cells[-1 if number else 0]
            return column
        others = np.delete(places, number)
        others = others[others.real > 0]
        columns = np.rint(others.real / _COLUMN_WIDTH).astype(int)
        rows = np.rint(2 * others.imag).astype(int) + self._rows - 1
        taken = np.zeros((self._columns + 2, 2 * self._rows + 1), bool)
        taken[columns[:, None], rows[:, None] + np.arange(3)] = True
        free: Points = self._cells[1:-1][~taken[1:-1, 1:-1]]
        return free

    def _cool(self, places: Points, temperatures: Floats, untangle: bool) -> float:
        """Move each state in turn, once at each temperature, and return the last sweep's costs."""
        cells, moves = self._cells.ravel(), len(temperatures) * len(places)
        anchors = np.array([self._anchors.get(n, 0j) for n in range(len(places))])
        sketch = Sketch(
            _spots(cells),
            self._cells.shape[1],
            np.abs(places[:, None] - cells).argmin(axis=1),
            _spots(places),
            _spots(anchors),
            np.array([self._hold * (n in self._anchors) for n in range(len(places))], np.int64),
            self._ends[0].copy(),
            self._ends[1].copy(),
            self._weights,
            np.zeros(len(cells), np.int64),
            np.zeros(len(self._weights), np.int64),
        )
        noise = self._chance.gumbel(size=len(cells) + moves)
        skips = self._chance.randint(moves, size=moves).astype(np.int64)
        run = cool.sized(moves * (8 * len(cells) + 32 * untangle * len(self._weights)))
        total = run(sketch, temperatures, noise, skips, untangle)
        places[:] = cells[sketch.cell]
        return total


def _spots(points: Points) -> Spots:
    return Spots(points.real.copy(), points.imag.copy())
