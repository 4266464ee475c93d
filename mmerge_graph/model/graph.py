"""The Markov model as a networkx graph."""

import math
import numbers
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

import networkx as nx

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.symbols import END, START, Symbol
from mmerge_graph.base.text import counted
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.model.members import STATE_LIMIT, ManyMembers, Members

State = int | Symbol

# An edge that no example took weighs as if it had this count.
UNSEEN_EDGE = 0.05
# The share by which fractional counts may fail to balance, and a probability may be rounded.
TOLERANCE = 1e-6

if TYPE_CHECKING:
    DiGraph = nx.DiGraph[Any]
else:
    DiGraph = nx.DiGraph


_FLAT_WRITERS = {f"networkx.readwrite.{name}": name for name in ("graphml", "gexf", "gml")}


class _UnwritableError(MergeError, nx.NetworkXError, TypeError):
    """Also of the kinds that networkx's writers raise by themselves."""


class MarkovModel(DiGraph, Pictured):
    """A directed graph whose nodes carry output distributions.

    The nodes are `START`, `END` and integers from 1. Each has ``outputs`` (token to probability),
    ``counts`` (token to count) and ``members`` (the starting states merged into it). Each edge has
    ``weight`` (its probability), ``count`` and ``cost`` (``-ln weight``, for shortest paths).
    Counts are the truth, and probabilities follow from them. They are whole, unless the model was
    re-estimated. A state that emits a class lists its unseen members with the count 0, and then
    its probabilities are those of its counts with one added to each. An edge with the count 0
    weighs as if it had 0.05. A state that no example visits has only counts of 0.

    A state in which sequences were cut off has their number as ``censored``. They take no edge, so
    a state may have no way on, and nothing need lead to `END`.

    ``members`` is a tuple. Where a corpus's copies would make it huge, it only reads like one.

    A state may be given a ``name``, or any other label with ``networkx.relabel_nodes``.

    `about` says how the model was made, and ``graph["reading"]`` how its text was read.

    Examples
    --------
    >>> import networkx as nx
    >>> model = mm.ngram_model(["a b", "a c", "a b a c"], 2)
    >>> model.states, model.nodes[3]["outputs"]
    ([1, 2, 3], {'c': 1.0})
    >>> nx.shortest_path(model, mm.START, mm.END, weight="cost")
    [START, 1, 3, END]
    """

    @property
    def states(self) -> list[int]:
        """The emitting states, sorted: every node but `START` and `END`. Names follow numbers."""
        states = [node for node in self if not isinstance(node, Symbol)]
        return sorted(states, key=lambda state: state if _is_whole(state) else math.inf)

    @property
    def about(self) -> dict[str, Any]:
        """How the model was made. The same as ``graph["about"]``."""
        about: dict[str, Any] = self.graph.setdefault("about", {})
        return about

    def mean_stay(self, state: Any) -> float:
        """The mean number of tokens in a row that a state emits: ``1 / (1 - loop probability)``.

        >>> mm.ngram_model(["a a a a b", "a a b"], 2).mean_stay(1)
        3.0
        """
        if isinstance(state, Symbol) or state not in self:
            raise MergeError(f"The model has no emitting state {state!r:.60}: see model.states.")
        counts = {target: edge["count"] or UNSEEN_EDGE for target, edge in self.succ[state].items()}
        loop, leaving = counts.pop(state, 0), math.fsum(counts.values())
        return float(1 + loop / leaving) if leaving else math.inf if loop else 1.0

    def is_directed(self) -> bool:
        """True. It also tells networkx's writers of flat attributes where to go instead.

        They cannot write a state's tables, and offer no hook; but each asks this first.
        """
        caller = sys._getframe(1)
        format = _FLAT_WRITERS.get(caller.f_globals.get("__name__", ""))
        if format and not caller.f_locals.get("stringizer") and self._has_tables():
            raise _UnwritableError(
                f"networkx cannot write a model's tables as {format}. Use mm.export(model, "
                f"'model.{format}'), which networkx reads, and mm.as_model makes a model again."
            )
        return True

    def _has_tables(self) -> bool:
        return any(isinstance(node.get("outputs"), dict) for node in self.nodes.values())

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<MarkovModel of {size_text(self)}>"


class HasModel(ABC):
    """What stands for its `model` wherever one is wanted: a history."""

    @property
    @abstractmethod
    def model(self) -> MarkovModel:
        """The graph."""


ModelLike = MarkovModel | HasModel


def _is_whole(label: object) -> TypeGuard[int]:
    return type(label) is int or isinstance(label, numbers.Integral)


def is_number(label: object) -> TypeGuard[int]:
    """Whether a node's label can be a state's number."""
    return _is_whole(label) and 0 < label < STATE_LIMIT


def output_probabilities(counts: Mapping[str, float]) -> dict[str, float]:
    """What a state emits. Where one of its counts is 0, one is added to each.

    >>> output_probabilities({"a": 3, "b": 1}), output_probabilities({"a": 2, "b": 0})
    ({'a': 0.75, 'b': 0.25}, {'a': 0.75, 'b': 0.25})
    """
    added = int(not all(counts.values()))
    total = sum(counts.values()) + added * len(counts)
    return {token: (count + added) / total for token, count in counts.items()}


def build_model(
    counts: Mapping[int, Mapping[str, float]],
    edges: Iterable[tuple[State, State, float]],
    members: Mapping[int, Members] | None = None,
    reading: Reading | None = None,
    names: Mapping[int, str] | None = None,
    censored: Mapping[State, float] | None = None,
) -> MarkovModel:
    """A model from each state's output counts and each edge's count.

    Nodes and edges are sorted, and outputs are listed most frequent first, so that equal counts
    give equal graphs. A state without `members` is its own only member.
    """
    model = MarkovModel(reading=reading or Reading(), about={})
    model.add_node(START, outputs={}, counts={}, members=())
    for state in sorted(counts):
        ranked = dict(sorted(counts[state].items(), key=lambda item: (-item[1], item[0])))
        merged = members.get(state, (state,)) if members else (state,)
        model.add_node(state, outputs=output_probabilities(ranked), counts=ranked, members=merged)
        if names and state in names:
            model.nodes[state]["name"] = names[state]
    model.add_node(END, outputs={}, counts={}, members=())
    for node, count in (censored or {}).items():
        model.nodes[node]["censored"] = count

    place = {node: position for position, node in enumerate(model)}
    ordered = sorted(edges, key=lambda edge: (place[edge[0]], place[edge[1]]))
    leaving: dict[State, float] = dict.fromkeys(model, 0)
    for source, _, count in ordered:
        leaving[source] += count or UNSEEN_EDGE
    for source, target, count in ordered:
        total, amount = leaving[source], count or UNSEEN_EDGE
        model.add_edge(
            source, target, weight=amount / total, count=count, cost=math.log(total / amount)
        )
    return model


def model_of(thing: ModelLike) -> MarkovModel:
    """A model as it is, and a history's result. Anything else is refused."""
    model = thing.model if isinstance(thing, HasModel) else thing
    check_model(model)
    return model


def check_model(model: object) -> None:
    """Refuse anything but a `MarkovModel`."""
    if not isinstance(model, MarkovModel):
        cure = "pass history.model" if hasattr(model, "steps") else "make one with learn or merge"
        cure = "pass it through mm.as_model" if isinstance(model, nx.DiGraph) else cure
        cure = "open a saved file with mm.load" if isinstance(model, str | os.PathLike) else cure
        cure = getattr(model, "_instead", cure)
        raise MergeError(f"This needs a MarkovModel, not a {type(model).__name__}: {cure}.")


def check_intact(model: MarkovModel) -> None:
    """Refuse a model that an edit, or taking a subgraph, has left at odds with itself.

    Some functions read a model's counts and some its probabilities. Every one that takes a model
    passes through here, so that none uses an edit that another would drop.
    """
    check_model(model)
    if START not in model or END not in model:
        raise MergeError(
            "This graph lacks START or END, so it is only a part of a model. Use the whole model, "
            f"and relabel only its states; draw shows a part of it with {option('around')} or "
            f"{option('max_states')}."
        )
    try:
        fault = _fault_of_counts(model) or _fault_of_probabilities(model)
    except KeyError as error:
        fault = f"A state or an edge has no {error}."
    except (AttributeError, TypeError, ValueError, ArithmeticError):
        fault = "Counts and probabilities must be numbers, and a state's must be dicts by token."
    if fault:
        raise edited(fault)


def edited(cause: str) -> MergeError:
    """The refusal of an edited model."""
    return MergeError(
        f"{cause} Pass an edited graph through mm.as_model, "
        "with ignore_counts=True if you edited its probabilities."
    )


def _fault_of_counts(model: MarkovModel) -> str | None:
    """Why no paths could have made these counts. Each test is written so that NaN fails it."""
    if model.pred[START] or model.succ[END]:
        return "No edge may leave END or enter START."
    entered: dict[State, float] = dict.fromkeys(model, 0)
    left = entered.copy()
    for state, edges in model.adjacency():
        for target, edge in edges.items():
            if not 0 <= (count := edge["count"]) < math.inf:
                return f"The edge from {state} to {target} has the count {count}."
            left[state] += count
            entered[target] += count
    for state, count in censored_in(model).items():
        if state is END or not 0 < count < math.inf:
            return f"State {state} cannot have {count} censored sequences."
        left[state] += count
    for state, node in model.nodes(data=True):
        counts, visited = node["counts"], left[state]
        if isinstance(state, Symbol):
            if counts or node["outputs"]:
                return f"{state} cannot emit tokens."
            continue
        if not all(isinstance(token, str) and count >= 0 for token, count in counts.items()):
            return f"The counts of state {state} must map strings to numbers, 0 or more."
        emitted = sum(counts.values())
        slack = TOLERANCE * visited * isinstance(visited + entered[state] + emitted, float)
        if not (abs(visited - entered[state]) <= slack and abs(visited - emitted) <= slack):
            return unbalanced(state, entered[state], emitted, visited)
        if not visited and not (counts and model.succ[state] and model.pred[state]):
            return f"State {state} needs an output, an edge that enters and one that leaves."
    return None if left[START] else "No sequence leads from the start to the end."


def _fault_of_probabilities(model: MarkovModel) -> str | None:
    for state, edges in model.adjacency():
        total = sum([edge["count"] or UNSEEN_EDGE for edge in edges.values()])
        for edge in edges.values():
            weight = (edge["count"] or UNSEEN_EDGE) / total
            if not abs(edge["weight"] - weight) <= TOLERANCE * weight:
                return f"The weights of the edges from {state} do not follow from their counts."
            if not abs(edge["cost"] + math.log(weight)) <= TOLERANCE:
                return f"The costs of the edges from {state} do not follow from their counts."
    for state, node in model.nodes(data=True):
        outputs, true = node["outputs"], output_probabilities(node["counts"])
        if outputs != true and not (
            outputs.keys() == true.keys()
            and all(abs(outputs[token] - p) <= TOLERANCE * p for token, p in true.items())
        ):
            return f"The outputs of state {state} do not follow from its counts."
    return None


def unbalanced(state: object, entered: float, emitted: float, left: float) -> str:
    """What is wrong with a state whose counts no paths could have made."""
    return (
        f"State {state} is entered {entered} times, emits {emitted} tokens and is left {left} "
        "times; these must be equal, and above 0."
    )


def reading_of(model: MarkovModel) -> Reading:
    """How the model's training corpus was read."""
    reading: Reading = model.graph.get("reading", Reading())
    return reading


def vocabulary_of(model: MarkovModel) -> set[str]:
    """The tokens that the model's states emit."""
    return {token for node in model.nodes.values() for token in node["outputs"]}


def size_text(model: MarkovModel) -> str:
    """Such as ``2 states, 4 edges``."""
    return f"{counted(len(model.states), 'state')}, {counted(model.number_of_edges(), 'edge')}"


def members_of(model: MarkovModel, state: int) -> Members:
    """The starting states that were merged into a state; itself, where it names none."""
    members = model.nodes[state].get("members") or (state,)
    if isinstance(members, ManyMembers):
        return members
    if not isinstance(members, Collection) or not all(map(_is_whole, members)):
        raise MergeError(f"State {state!r}: members must be a list of state numbers, or left out.")
    return tuple(map(int, members))


def visits(model: MarkovModel, state: State) -> Any:
    """How often the training sequences pass through a state: an int, or a re-estimated float."""
    edges = model.pred[state] if state is END else model.succ[state]
    return sum(edge["count"] for edge in edges.values()) + model.nodes[state].get("censored", 0)


def censored_in(model: MarkovModel) -> dict[State, Any]:
    """The number of sequences that were cut off in each state where any was."""
    return {state: node["censored"] for state, node in model.nodes.items() if node.get("censored")}


def is_censored(model: MarkovModel) -> bool:
    """Whether any training sequence was cut off."""
    return bool(censored_in(model))


def censoring_text(model: MarkovModel) -> str:
    """A sentence that says how many sequences were cut off; empty if none was."""
    cut, total = round(sum(censored_in(model).values())), round(visits(model, START))
    some = f"{cut:,} of {total:,} sequences" if has_ends(model) else "every sequence"
    return f"Censored: {some}. A cut-off does not count as an end." * is_censored(model)


def has_ends(model: MarkovModel) -> bool:
    """Whether any sequence can end. A model without ends takes every sequence as a prefix."""
    return bool(model.pred[END])
