"""The parse tree, as a networkx graph."""

import networkx as nx

from mmerge_graph.base.text import counted
from mmerge_graph.grammars.pictured import Pictured
from mmerge_graph.grammars.rules import Category, spelled
from mmerge_graph.model.graph import DiGraph


class Tree(DiGraph, Pictured):
    """A parse tree. It prints in brackets, and draws itself in a notebook.

    Nodes are numbered from 0, the root, each before its children, and children from left to right.
    A node has a ``label``, which is a category or a token, and the ``span`` of positions that it
    covers. A category's node also has the ``rule`` that expands it.
    """

    def is_whole(self) -> bool:
        """Whether it is still one tree, labelled and numbered as `parse` made it."""
        is_labelled = all(type(node) is int and "label" in own for node, own in self.nodes.items())
        return (
            bool(self)
            and is_labelled
            and nx.is_arborescence(self)
            and all(a < b for a, b in self.edges)
        )

    def __str__(self) -> str:
        if not self.is_whole():
            return repr(self)
        parts: list[str] = []
        waiting: list[int | None] = [min(self)]
        while waiting:
            if (node := waiting.pop()) is None:
                parts[-1] += "]"
            elif isinstance(label := self.nodes[node]["label"], Category):
                parts.append(f"[{label}")
                waiting += [None, *sorted(self.succ[node], reverse=True)]
            else:
                parts.append(spelled((label,), frozenset([label] * bool({"[", "]"} & set(label)))))
        return " ".join(parts)

    def __repr__(self) -> str:
        tokens = sum(isinstance(node.get("label"), str) for node in self.nodes.values())
        return f"<Tree of {counted(tokens, 'token')}>"
