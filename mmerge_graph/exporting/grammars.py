"""A grammar as rules for nltk, as CSV tables, and as one graph of its networks."""

import re
from collections.abc import Callable
from typing import Any

import networkx as nx

from mmerge_graph.base.text import printable, show_token
from mmerge_graph.exporting.tables import csv_text
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.pcfg import to_pcfg
from mmerge_graph.grammars.rules import spelled
from mmerge_graph.model.graph import DiGraph, MarkovModel


def pcfg(model: MarkovModel | Grammar) -> str:
    return to_pcfg(model) + "\n"


def cfg(model: MarkovModel | Grammar) -> str:
    return re.sub(r"(?m) \[[\d.]+\]$", "", pcfg(model))


def rules_table(grammar: Grammar) -> str:
    names = frozenset(category.name for category in grammar.categories)
    rows = ((r.left.name, spelled(r.right, names), r.count, r.probability) for r in grammar.rules)
    return csv_text(["left", "right", "count", "probability"], rows)


def steps_table(grammar: Grammar) -> str:
    rows = (
        (number, step.move, spelled(step.items), step.result.name if step.result else "", step.gain)
        for number, step in enumerate(grammar.steps, 1)
    )
    return csv_text(["step", "move", "items", "result", "gain"], rows)


def networks_graph(grammar: Grammar, packed: Callable[[Any], Any]) -> DiGraph:
    """All networks side by side. A node is named as in ``NP/1``, and its tables are `packed`."""
    graph: DiGraph = nx.DiGraph()
    for category, network in grammar.networks.items():
        for state, node in network.nodes.items():
            calls, words = str(node["calls"] or ""), " ".join(map(show_token, node["outputs"]))
            graph.add_node(
                f"{category}/{state}",
                label=calls or printable(words, 40) or f"{category} {state}",
                category=str(category),
                calls=calls,
                **{name: packed(node[name]) for name in ("outputs", "counts")},
            )
        for (source, target), edge in network.edges.items():
            graph.add_edge(f"{category}/{source}", f"{category}/{target}", **edge)
    return graph
