"""A pattern's states, folded into the boxes of its picture.

A box is a run of like states (``0-9 ×8``), a literal text (``INV-``), a choice of texts (``org``,
``net``), or one state. Every way into a box leads to every way out, so the picture is exact.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise, product

import networkx as nx

from mmerge_graph.base.symbols import END, START
from mmerge_graph.drawing.graphs.pruning import Edge, Excerpt
from mmerge_graph.language.classes import class_name
from mmerge_graph.language.runs import Run, runs
from mmerge_graph.model.graph import UNSEEN_EDGE, DiGraph, MarkovModel, State, visits, vocabulary_of

_LONGEST_SPELLED_RUN = 4
_MOST_LETTERS_IN_A_CHOICE = 4
_MOST_TEXTS = 300
_LONGEST_TEXT = 22


@dataclass(frozen=True)
class Fold:
    """The states in one box. They spell `texts`, each with its probability, or else are a run."""

    run: Run
    texts: dict[str, float] = field(default_factory=dict)
    inside: frozenset[Edge] = frozenset()  # the edges that the box stands for

    @property
    def states(self) -> tuple[int, ...]:
        return self.run.states


class Folding:
    """A model's boxes, as a graph that can be pruned and placed. A box goes by its first state."""

    def __init__(self, model: MarkovModel, folds: Collection[Fold] = ()) -> None:
        self.model, self.graph = model, model
        self.folds = {fold.states[0]: fold for fold in folds}
        self._boxes: dict[State, State] = {s: f.states[0] for f in folds for s in f.states}
        if folds:
            self.graph = self._quotient()

    def box(self, state: State) -> State:
        return self._boxes.get(state, state)

    def states(self, box: State) -> tuple[State, ...]:
        return self.folds[box].states if box in self.folds else (box,)

    def link(self, edge: Edge) -> Edge | None:
        """The edge between boxes that stands for an edge, unless it lies inside one."""
        tail, head = map(self.box, edge)
        return None if tail in self.folds and edge in self.folds[tail].inside else (tail, head)

    def unfolded(self, excerpt: Excerpt) -> Excerpt:
        """The model's own states and edges that an excerpt of the boxes stands for."""
        if not self.folds:
            return excerpt
        states = {state for box in excerpt.states for state in self.states(box)}
        shown = {None, *excerpt.edges}
        return Excerpt(states, {e for e in self.model.edges(states) if self.link(e) in shown})

    def _quotient(self) -> MarkovModel:
        model, graph = self.model, MarkovModel(**self.model.graph)
        graph.add_nodes_from((s, node) for s, node in model.nodes.items() if self.box(s) == s)
        for box, fold in self.folds.items():
            graph.nodes[box]["fold"] = fold
        for source, target, edge in model.edges(data=True):
            if link := self.link((source, target)):
                total = graph.get_edge_data(*link, {"count": 0, "flow": 0})
                flow = total["flow"] + _flow(model, source, target)
                graph.add_edge(*link, count=total["count"] + edge["count"], flow=flow)
        for _, edges in graph.adjacency():
            leaving = sum(edge["flow"] for edge in edges.values())
            for edge in edges.values():
                edge["weight"] = edge["flow"] / leaving
        return graph


def fold(model: MarkovModel) -> Folding:
    """Fold all that can be. A state that has a name stays on its own."""
    letters = all(len(token) == 1 for token in vocabulary_of(model))
    folds, loose = [], set[int]()
    for run in runs(model):
        outputs = model.nodes[run.states[0]]["outputs"]
        if any("name" in model.nodes[state] for state in run.states):
            continue
        if letters and _is_literal(run, outputs):
            loose.update(run.states)
        elif run.states[1:] or (run.is_open and (letters or class_name(outputs))):
            loops = ((state, state) for state in run.states)
            folds.append(Fold(run, inside=frozenset([*pairwise(run.states), *loops])))
    for states in _choices(model, loose):
        folds.append(_spelled(model, sorted(_paths(model, states))))
        loose -= states
    single = {state for state in loose if len(model.nodes[state]["outputs"]) == 1}
    folds += [_spelled(model, [chain]) for chain in _chains(model, single) if chain[1:]]
    return Folding(model, folds)


def _is_literal(run: Run, outputs: Collection[str]) -> bool:
    if run.is_open or run.lengths != (len(run.states),):
        return False
    if len(outputs) == 1:
        return len(run.states) <= _LONGEST_SPELLED_RUN
    return len(run.states) == 1 and len(outputs) <= _MOST_LETTERS_IN_A_CHOICE


def _flow(model: MarkovModel, source: State, target: State) -> float:
    """An edge's traffic, which is above 0 even where no example took it."""
    flow: float = (visits(model, source) or UNSEEN_EDGE) * model.edges[source, target]["weight"]
    return flow


def _chains(model: MarkovModel, states: set[int]) -> Iterator[list[int]]:
    """The rows of these states in which nothing joins or leaves, cut to fit a box."""
    following = {
        a: b
        for a, b in model.edges(states)
        if b in states and len(model.succ[a]) == len(model.pred[b]) == 1
    }
    for first in sorted(states - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        yield from (chain[at : at + _LONGEST_TEXT] for at in range(0, len(chain), _LONGEST_TEXT))


def _choices(model: MarkovModel, states: set[int]) -> Iterator[set[int]]:
    """The groups of these states that are alternative texts. What all of them spell stays out."""
    groups: dict[object, set[int]] = defaultdict(set)
    for part in nx.weakly_connected_components(nx.DiGraph(model.subgraph(states))):
        groups[_surroundings(model, part) or min(part)] |= part
    for group in groups.values():
        paths = _paths(model, group)
        if shared := set.intersection(*map(set, paths)) if paths else None:
            yield from _choices(model, group - shared)
        elif paths and _surroundings(model, group) and _text_count(model, paths) <= _MOST_TEXTS:
            yield group


def _surroundings(model: MarkovModel, group: set[int]) -> tuple[frozenset[State], ...] | None:
    """The states before and after a group, if all its entries agree on them, and all its exits."""
    sides = [
        {frozenset(neighbours[state]) - group for state in group} - {frozenset()}
        for neighbours in (model.pred, model.succ)
    ]
    return tuple(side.pop() for side in sides) if all(len(side) == 1 for side in sides) else None


def _paths(model: MarkovModel, group: set[int]) -> list[list[int]]:
    """Every way through a group; none if it has a ring, or too many."""
    graph: DiGraph = nx.DiGraph(
        (a if a in group else START, b if b in group else END)
        for a, b in [*model.in_edges(sorted(group)), *model.out_edges(sorted(group))]
    )
    if not nx.is_directed_acyclic_graph(graph):
        return []
    paths = [path[1:-1] for path in islice(nx.all_simple_paths(graph, START, END), _MOST_TEXTS + 1)]
    return paths if len(paths) <= _MOST_TEXTS else []


def _text_count(model: MarkovModel, paths: list[list[int]]) -> int:
    return sum(math.prod(len(model.nodes[state]["outputs"]) for state in path) for path in paths)


def _spelled(model: MarkovModel, paths: list[list[int]]) -> Fold:
    group = dict.fromkeys(state for path in paths for state in path)
    texts: dict[str, float] = defaultdict(float)
    for path in paths:
        flow = sum(_flow(model, a, path[0]) for a in model.pred[path[0]] if a not in group)
        flow *= math.prod(model.edges[edge]["weight"] for edge in pairwise(path))
        flow *= sum(edge["weight"] for b, edge in model.succ[path[-1]].items() if b not in group)
        for spelling in product(*(model.nodes[state]["outputs"].items() for state in path)):
            tokens, chances = zip(*spelling, strict=True)
            texts["".join(tokens)] += flow * math.prod(chances)
    total = sum(texts.values())
    shares = {text: round(flow / total, 12) for text, flow in texts.items()}
    ranked = dict(sorted(shares.items(), key=lambda share: (-share[1], share[0])))
    return Fold(Run(tuple(group)), ranked, frozenset(e for path in paths for e in pairwise(path)))
