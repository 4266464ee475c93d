"""The merge tree of the last states, as a dendrogram."""

from itertools import islice

from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Table, Text
from mmerge_graph.drawing.graphs.panel import caption_line, node_name, title_line
from mmerge_graph.drawing.graphs.routing import bounds
from mmerge_graph.drawing.graphs.shapes import state_label
from mmerge_graph.drawing.graphs.sheet import Link, Look, Node, Panel, straight
from mmerge_graph.language.classes import class_name
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, visits

_LEAVES = 30
_ROW = 23
_DEPTH = 620
_LABEL_WIDTH = 260


def dendrogram(history: History, max_states: int | None) -> Panel:
    """The last merges, from left to right. Each fork says how many states it leaves."""
    sizes = history.tree.sizes
    merges = min(len(sizes) - 1, max((max_states or _LEAVES) - min(sizes[-1], _LEAVES // 2), 0))
    steps = history.steps[len(history.steps) - merges :]
    model = history.at(sizes[-1] + merges)
    order = {state: [state] for state in model.states}
    for step in steps:
        order[step.kept] += order.pop(step.removed)
    trees = sorted(order.values(), key=lambda tree: (-len(tree), -visits(model, tree[0])))
    leaves = [state for tree in trees for state in tree]
    leaves = leaves[: max(max_states or _LEAVES, sum(len(tree) for tree in trees if len(tree) > 1))]

    nodes = [_leaf(model, state, -1j * _ROW * row) for row, state in enumerate(leaves)]
    tops = {state: (nodes[row].name, -1j * _ROW * row) for row, state in enumerate(leaves)}
    traffic = {state: visits(model, state) for state in leaves}
    links, total = [], max(sum(traffic.values()), 1)
    for number, step in enumerate(steps, 1):
        pair = step.kept, step.removed
        height = sum(tops[state][1].imag for state in pair) / 2
        centre = complex(12 + number * min(max(_DEPTH / merges, 12), 60), height)
        nodes.append(_fork(f"m{number}", len(model) - 2 - number, centre))
        links += [_branch(*tops[state], nodes[-1], traffic[state] / total) for state in pair]
        tops[step.kept] = nodes[-1].name, centre
        traffic[step.kept] += traffic[step.removed]

    frame = bounds(
        [0j, *(node.centre + side * node.size / 2 for node in nodes for side in (-1, 1))]
    )
    states = len(model) - 2
    rest = f" Left out: {counted(states - len(leaves), 'state')} that these merges do not touch."
    note = "A number is the states left after that merge. Width shows traffic."
    caption = [
        title_line(
            f"The last {counted(merges, 'merge')}, from {states:,} to {counted(sizes[-1], 'state')}"
        ),
        caption_line(note + rest * (states > len(leaves))),
    ]
    return Panel(nodes, links, frame, caption)


def _leaf(model: MarkovModel, state: int, end: complex) -> Node:
    outputs = model.nodes[state]["outputs"]
    words: list[str] = []
    for token in map(style.short_token, islice(outputs, 6)):
        if not words or style.text_width("  ".join([*words, token]), 14) < _LABEL_WIDTH:
            words.append(token)
    # The mark keeps tokens that are written from right to left in their order.
    listed = "\u200e  ".join(words) + "\u200e …" * (len(outputs) > len(words))
    listed = style.visible(class_name(outputs) or "") or listed
    table = Table([[Text(listed, 14, align="right"), state_label(model, state, 10)]], gap=6)
    look = Look("leaf", form="bare")
    return Node(node_name(state), end - table.size.real / 2 - 4, table.size, look, table)


def _fork(name: str, states: int, centre: complex) -> Node:
    size = complex(10 + 6 * len(str(states)), 15)
    return Node(name, centre, size, Look("fork", style.BLUE, 1), Text(str(states), 10))


def _branch(tail: str, start: complex, fork: Node, traffic: float) -> Link:
    controls = straight(start, complex(fork.centre.real, start.imag), fork.centre)
    return Link(tail, fork.name, controls, Look("branch", style.BLUE, 0.7 + 5 * traffic**0.6))
