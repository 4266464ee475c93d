"""Ways to take trees apart, which undo early mistakes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

import networkx as nx
import numpy as np

from mmerge_graph.base.arrays import Ints
from mmerge_graph.grammars.learning.forest import PHRASE, ROOT, Forest, Mask, Node

# Agreement is looked for among so many places of a rule.
_MOST_PLACES = 6
# In real text, a rule that is used no more often than this is there by chance.
_RARE = 4


def perturbations(forest: Forest, named: int) -> Iterator[Forest]:
    """Finer or flatter trees, the mildest changes first. The language does not grow.

    Given brackets and names stay.
    """
    is_phrase, is_learned = forest.word == PHRASE, ~forest.is_given & (forest.parent != ROOT)
    is_open = (forest.parent != ROOT) & (forest.label >= named) | is_learned & is_phrase
    categories = [is_open & (forest.label == label) for label in np.unique(forest.label[is_open])]
    phrases = [nodes for nodes in categories if is_phrase[nodes.argmax()]]
    classes = [nodes for nodes in categories if np.ptp(forest.word[nodes])]
    # A treebank has hundreds of places that come once or twice. No climb would gather them again.
    uses = np.bincount(forest.place + 1)[forest.place + 1]
    place = np.where(forest.is_given & (uses <= 2), -1, forest.place)
    for blocks in islice(_agreements(forest), 3):
        yield forest.split(is_open & (blocks >= 0), blocks)
    yield _rare_words_by_place(forest, named)
    for nodes in categories:
        if np.ptp(place[nodes]) and np.ptp(forest.rule[nodes]):
            yield forest.split(nodes, place)
    for nodes in phrases:
        yield forest.without(nodes & is_learned)
    for nodes in phrases:
        if np.ptp(place[nodes]):
            split = forest.split(nodes, place)
            yield split.split(is_open & nodes[forest.parent] & ~nodes, split.label[forest.parent])
    for nodes in classes:
        apart, above = forest.split(nodes, forest.word), is_learned & _ancestors(forest, nodes)
        yield apart
        if above.any():
            yield apart.without(above)
    yield (flat := forest.without(is_learned & is_phrase))
    yield _rare_words_by_place(flat, named)


def singled_out(forest: Forest, words: Sequence[int]) -> Forest:
    """The trees with each of some words in a class of its own."""
    return forest.split(np.isin(forest.word, words) & ~forest.is_given, forest.word)


def attached_low(forest: Forest) -> Iterator[Forest]:
    """The trees with what left recursion appends moved into the last phrase before it, if any."""
    is_inner = (forest.parent != ROOT) & ~forest.is_given
    firsts = is_inner & (forest.position == 0) & (forest.label == forest.label[forest.parent])
    is_outer, parent, target = np.zeros_like(firsts), forest.parent.copy(), dict[int, int]()
    is_outer[forest.parent[firsts]] = True
    for node in np.flatnonzero(is_inner & (forest.position > 0) & is_outer[forest.parent]):
        parent[node] = target.setdefault(forest.parent[node], parent[node - 1])
    if target:
        yield replace(forest, parent=parent).without(is_outer)


def _rare_words_by_place(forest: Forest, named: int) -> Forest:
    """The trees with the words that come once in a class for each place."""
    once = np.flatnonzero(np.bincount(forest.word[forest.word >= 0]) == 1)
    return forest.split(np.isin(forest.word, once) & (forest.label >= named), forest.place)


def _ancestors(forest: Forest, nodes: Mask) -> Mask:
    above, parents = np.zeros_like(nodes), forest.parent[nodes]
    while len(parents := parents[parents != ROOT]):
        above[parents] = True
        parents = np.unique(forest.parent[parents])
    return above


def _agreements(forest: Forest) -> Iterator[Ints]:
    """Rules in blocks, such that two places of some rule always choose from the same block."""
    together: dict[tuple[int, int, int], dict[tuple[int, int], None]] = {}
    rules = forest.rule.tolist()
    for own, children in zip(rules, forest.children(), strict=True):
        used = enumerate([rules[child] for child in children[:_MOST_PLACES]])
        for (place, one), (later, other) in combinations(used, 2):
            together.setdefault((own, place, later), {})[one, other] = None
    for pairs in together.values():
        if len(pairs) < 4:
            continue
        blocks = list(nx.connected_components(nx.Graph(list(pairs))))
        # Blocks of single pairs arise by chance among a few uses.
        if len(blocks) > 1 and len(pairs) > len(blocks) + 1:
            block_of = np.full(max(rules) + 1, -1)
            for number, block in enumerate(blocks):
                block_of[list(block)] = number
            yield block_of[forest.rule]


def in_any_order(forest: Forest, is_stop: Sequence[bool]) -> Forest:
    """Each unusual example as a first piece and a free list of others: words and common phrases.

    This is for real text, whose next sentence will be unlike all before it.
    """
    is_rare = ~forest.is_given & (forest.word == PHRASE)
    is_rare &= np.bincount(forest.rule)[forest.rule] <= _RARE
    if (inner := is_rare & (forest.parent != ROOT)).any():
        return in_any_order(forest.without(inner), is_stop)
    first, piece, pieces = range(top := int(forest.label.max()) + 1, top + 3)
    nodes, moved, listed = list[Node](), {ROOT: ROOT}, ROOT

    def phrase(label: int, parent: int) -> int:
        nodes.append(Node(label, parent, PHRASE, nodes[parent].copies, False))
        return len(nodes) - 1

    is_piece = is_rare[forest.parent] & (forest.parent != ROOT)
    is_piece &= ~np.isin(forest.word, np.flatnonzero(is_stop))
    for old, node in enumerate(forest.nodes()):
        parent = moved[node.parent]
        if is_piece[old] and forest.position[old]:
            parent = phrase(piece, listed := phrase(pieces, listed))
        elif is_piece[old]:
            parent = phrase(first, listed := parent)
        moved[old] = len(nodes)
        nodes.append(node._replace(parent=parent))
    return Forest.of(nodes)
