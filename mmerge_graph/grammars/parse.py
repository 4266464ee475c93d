"""A sequence's most probable tree, or the place where it has none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import END, Symbol
from mmerge_graph.base.text import show_token
from mmerge_graph.corpus.corpus import encode
from mmerge_graph.corpus.read import SequenceLike, read_sequence
from mmerge_graph.grammars.chart import Agenda, Column, Found, Item
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.pictured import Pictured
from mmerge_graph.grammars.rules import Rule
from mmerge_graph.grammars.tables import Plain, Tables
from mmerge_graph.grammars.trees import Tree


@dataclass(frozen=True)
class Parse(Pictured):
    """A sequence's most probable parse. It prints as its tree, or says why there is none.

    Attributes
    ----------
    tree
        A DiGraph, or None where the grammar rejects the sequence.
    log_probability
        The natural log probability of this tree; ``-inf`` where there is none. The function
        `log_probability` sums over all trees.
    fails_at
        The position of the first token that cannot come there, the sequence's length where it
        cannot end there, and None where it is in the language.
    expected
        The likeliest tokens at that position, with `END` where the sequence could have ended.
    tokens
        The sequence.
    """

    tree: Tree | None
    log_probability: float
    fails_at: int | None
    expected: list[str | Symbol]
    tokens: list[str]

    def __str__(self) -> str:
        if self.fails_at is None:
            return str(self.tree)
        *others, last = (
            "the end" if token is END else f"'{show_token(str(token))}'" for token in self.expected
        )
        expected = f"{', '.join(others)} or {last}" if others else last
        if self.fails_at == len(self.tokens):
            return f"It ends too early: expected {expected}."
        culprit = show_token(self.tokens[self.fails_at])
        return f"It fails at token {self.fails_at + 1:,}, '{culprit}': expected {expected}."


def parse(grammar: Grammar, tokens: SequenceLike) -> Parse:
    """The most probable tree for a sequence, or where it fails and what was expected there.

    Examples
    --------
    >>> from mmerge_graph.grammars.building import grammar_of
    >>> grammar = grammar_of(S="a b | a S b")
    >>> print(parse(grammar, "a a b b"))
    [S a [S a b] b]
    >>> print(parse(grammar, "a a b a"))
    It fails at token 4, 'a': expected 'b'.
    """
    if not isinstance(grammar, Grammar):
        raise MergeError(
            f"parse needs a Grammar first, not a {type(grammar).__name__}: make one with "
            "learn_grammar. For a sequence's path through a graph, use viterbi."
        )
    exact = grammar._exact
    sequence = read_sequence(tokens, exact.reading, exact.index)
    stream = encode([sequence], exact.index).tolist()
    column = Column.first(exact.tables, exact.tables.maximising)
    for position, token in enumerate(stream):
        if not (column := column.read(token)).items:
            expected = exact.likeliest(exact.after(sequence[:position]))
            return Parse(None, -math.inf, position, expected, sequence)
    ((item, score),) = column.items.items()
    whole = exact.tables.best_ending(exact.tables.arcs[item[0]][exact.tables.stop])
    top = _Node(whole, [_Node()])
    _trace_back(column, item, top, [*stream, exact.tables.begin])
    tree = _tree_of(top, exact.tables)
    tree.graph["categories"] = grammar.categories
    return Parse(tree, score + whole.source.best, None, [], sequence)


@dataclass
class _Node:
    """A token, or a rule with the nodes of its items that are not empty, last first."""

    rule: Plain | None = None
    reversed_children: list["_Node"] = field(default_factory=list)


def _trace_back(column: Column, item: Item, node: _Node, stream: Sequence[int]) -> None:
    """Give a node the children that its item has read, by finding again the moves that won."""
    tables, waiting = column.tables, [(column, item, node)]
    while waiting:
        column, item, parent = waiting.pop()
        assert column.before
        column, child = column.before, _Node()
        symbol = stream[column.position]  # The mark that begins a sequence is at position -1.
        for move in _best_moves(symbol, column, item):
            for edge in pairwise(nx.dijkstra_path(tables.unit_graph, move.symbol, move.upper)):
                child = _Node(tables.unit_graph.edges[edge]["rule"], [child])
            holder = parent if move.ending is None else _Node(tables.best_ending(move.ending))
            holder.reversed_children.append(child)
            if move.source:
                waiting.append((move.column, move.source, holder))
            child = holder


class _Move(NamedTuple):
    """A symbol that began at a column is read, as `upper`, by an item or as a rule's first."""

    symbol: int
    column: Column
    upper: int
    source: Item | None
    ending: int | None  # the state where that ends a rule


def _best_moves(token: int, column: Column, goal: Item) -> list[_Move]:
    """The best way from a token to an item of the next column. All moves but the last end rules."""
    tables, final = column.tables, column.weights.final
    agenda, came_by, arrivals = Agenda(token, column), dict[Found, _Move](), []
    for (symbol, begun), inner in agenda:
        for (state, origin), score, source, upper in begun.moves(symbol):
            if (state, origin) == goal:
                arrivals.append((inner + score, _Move(symbol, begun, upper, source, None)))
            if state in final and origin.position >= goal[1].position:
                found, whole = (tables.left[state], origin), inner + score + final[state]
                if found not in agenda.scores:
                    agenda.add(found, -math.inf)
                if whole > agenda.scores[found]:
                    agenda.scores[found] = whole
                    came_by[found] = _Move(symbol, begun, upper, source, state)
    moves = [max(arrivals, key=lambda arrival: arrival[0])[1]]
    while (found := (moves[-1].symbol, moves[-1].column)) in came_by:
        moves.append(came_by[found])
    return moves[::-1]


def _tree_of(top: _Node, tables: Tables) -> Tree:
    """The tree under `top`, with the empty phrases put back."""
    tree, position = Tree(), 0
    assert top.rule
    start = top.rule.source.rule.right[1]
    root = top.reversed_children[2] if top.rule.source.kept[1] else None
    # A parent with a label and its node, which is None for an empty phrase.
    waiting = [(-1, start, root)]
    while waiting:
        parent, label, node = waiting.pop()
        tree.add_node(number := len(tree), label=label, span=(position, position + 1))
        if parent >= 0:
            tree.add_edge(parent, number)
        if isinstance(label, str):
            position += 1
            continue
        rule, children = _expansion(node) if node else (tables.empties.best[label][0], {})
        tree.nodes[number]["rule"] = rule
        places = reversed(range(len(rule.right)))
        waiting += [(number, rule.right[place], children.get(place)) for place in places]
    for number in reversed(range(len(tree))):
        if "rule" in (own := tree.nodes[number]):
            ends = [tree.nodes[child]["span"][1] for child in tree.succ[number]]
            own["span"] = own["span"][0], max(ends, default=own["span"][0])
    return tree


def _expansion(node: _Node) -> tuple[Rule, dict[int, _Node]]:
    """A node's rule as the grammar has it, and its children by their places in that rule."""
    assert node.rule
    places = [place for place, is_kept in enumerate(node.rule.source.kept) if is_kept]
    return node.rule.source.rule, dict(zip(places, node.reversed_children[::-1], strict=True))
