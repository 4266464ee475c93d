"""The parse tree, as a networkx graph."""

from dataclasses import dataclass, field

import networkx as nx

from mmerge_graph.base.display import Pictured
from mmerge_graph.base.text import counted
from mmerge_graph.grammars.rules import Category, Item, Rule, spelled
from mmerge_graph.grammars.tables import Plain, Tables
from mmerge_graph.model.graph import DiGraph


class Tree(DiGraph, Pictured):
    """A parse tree. It prints in brackets, and draws itself in a notebook.

    Nodes are numbered from 0, the root, each before its children, and children from left to right.
    A node has a ``label``, which is a category or a token, and the ``span`` of positions that it
    covers. A category's node also has the ``rule`` that expands it, and ``guessed`` is True where
    that rule is not the grammar's.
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


@dataclass
class Node:
    """A token, or a rule with the nodes of its items that are not empty, last first."""

    rule: Plain | None = None
    reversed_children: list["Node"] = field(default_factory=list)


def tree_of(start: Category, root: Node | None, tables: Tables) -> Tree:
    """The tree under `root`, with the empty phrases put back."""
    tree, position = Tree(), 0
    # A parent with a label and its node, which is None for an empty phrase.
    waiting: list[tuple[int, Item, Node | None]] = [(-1, start, root)]
    while waiting:
        parent, label, node = waiting.pop()
        tree.add_node(number := len(tree), label=label, span=(position, position + 1))
        if parent >= 0:
            tree.add_edge(parent, number)
        if isinstance(label, str):
            position += 1
            continue
        rule, children = _expansion(node) if node else (tables.empties.best[label][0], {})
        tree.nodes[number].update({"rule": rule} | ({} if rule.count else {"guessed": True}))
        places = reversed(range(len(rule.right)))
        waiting += [(number, rule.right[place], children.get(place)) for place in places]
    for number in reversed(range(len(tree))):
        if "rule" in (own := tree.nodes[number]):
            ends = [tree.nodes[child]["span"][1] for child in tree.succ[number]]
            own["span"] = own["span"][0], max(ends, default=own["span"][0])
    return tree


def _expansion(node: Node) -> tuple[Rule, dict[int, Node]]:
    """A node's rule as the grammar has it, and its children by their places in that rule."""
    assert node.rule
    places = [place for place, is_kept in enumerate(node.rule.source.kept) if is_kept]
    return node.rule.source.rule, dict(zip(places, node.reversed_children[::-1], strict=True))
