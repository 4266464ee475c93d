"""A parse tree, with its root on top and its tokens on one line."""

from mmerge_graph.base.errors import MergeError
from mmerge_graph.drawing import style
from mmerge_graph.drawing.grammars.canvas import BARE, MARKED, TYPE, Canvas, Chip, Palette, remark
from mmerge_graph.drawing.graphs.labels import Text
from mmerge_graph.drawing.graphs.panel import caption_line
from mmerge_graph.drawing.graphs.sheet import Link, Look, Panel, straight
from mmerge_graph.grammars.parse import Parse
from mmerge_graph.grammars.rules import EMPTY, Category
from mmerge_graph.grammars.trees import Tree

MOST_NODES = 1_000

_BRANCH = Look("branch", style.BUSY_EDGE, 1.3)
_GUESSED = Look("guessed branch", style.ORANGE, 1.6, dashed=True)
_LEVEL, _SPACE = 50, 12
_PADDING = 14 + 10j
_CONTEXT = 12


def tree_panel(tree: Tree) -> Panel:
    """A tree, or any subtree. Each node is named ``n`` with its number."""
    if len(tree) > MOST_NODES:
        raise MergeError(
            f"This tree has {len(tree):,} nodes, and a picture holds {MOST_NODES:,}. "
            "Print it, or draw a shorter sequence's."
        )
    if not tree.is_whole():
        raise MergeError("This is no longer a whole tree: draw the one that parse gave.")
    palette, order = Palette(tree.graph.get("categories", ())), sorted(tree)
    chips = {node: _chip(tree, node, palette) for node in order}
    children = {node: sorted(tree.succ[node]) for node in order}
    across, depth = _across(children, chips), {order[0]: 0}
    for node in order:
        depth |= dict.fromkeys(children[node], depth[node] + 1)
    is_phrase = {node: isinstance(tree.nodes[node]["label"], Category) for node in order}
    ground = -_LEVEL * max(depth[node] + is_phrase[node] for node in order) + 6

    canvas = Canvas()
    for node in order:
        level = -_LEVEL * depth[node]
        centre = complex(across[node], level if is_phrase[node] else ground)
        name, half = canvas.put(chips[node], centre, f"n{node}"), 0.5j * chips[node].size.imag
        for parent in tree.pred[node]:
            above = parent if len(children[parent]) > 1 else node
            start = complex(across[above], level + _LEVEL) - 0.5j * chips[parent].size.imag
            # A token's branch slants only as far as its siblings do, and then drops past them.
            corners = dict.fromkeys(
                [start, complex(across[node], max(level, centre.imag)) + half, centre + half]
            )
            look = _GUESSED if tree.nodes[parent].get("guessed") else _BRANCH
            canvas.links.append(Link(f"n{parent}", name, straight(*corners), look))
        if is_phrase[node] and not children[node]:
            nothing = canvas.put(remark(EMPTY), foot := complex(across[node], ground), f"e{node}")
            look = _GUESSED if tree.nodes[node].get("guessed") else _BRANCH
            canvas.links.append(Link(name, nothing, straight(centre - half, foot + 10j), look))
    has_guesses = any(node.get("guessed") for node in tree.nodes.values())
    return canvas.panel([caption_line("Dashed branches are guesses.", style.ORANGE)] * has_guesses)


def parse_panel(found: Parse) -> Panel:
    """The tree with its probability, or else the tokens with the place where they fail."""
    if found.tree is not None:
        panel = tree_panel(found.tree)
        probability = f"This tree's probability: {style.scientific(found.log_probability)}"
        panel.caption = panel.caption or [caption_line(probability)]
        return panel
    canvas, at, place = Canvas(), 0j, found.fails_at or 0
    shown = [*map(style.short_token, found.tokens), *["(end)"] * (place == len(found.tokens))]
    for position, text in enumerate(shown):
        if abs(position - place) <= _CONTEXT:
            text = "…" if abs(position - place) == _CONTEXT else text
            label = Text(text, TYPE + 1, style.FAINT if position > place else style.INK)
            chip = (
                Chip.around(label, MARKED, _PADDING)
                if position == place
                else Chip.around(label, BARE)
            )
            at = canvas.put_after(chip, at) + _SPACE / 2
    return canvas.panel([caption_line(str(found), style.ORANGE)])


def _chip(tree: Tree, node: int, palette: Palette) -> Chip:
    label, rule = tree.nodes[node]["label"], tree.nodes[node].get("rule")
    if not isinstance(label, Category):
        return Chip.around(Text(style.short_token(str(label)), TYPE + 1), BARE, 6j)
    odds = style.show_probability(rule.probability) if rule and rule.count else "guessed"
    tooltip = f"{rule}, {odds}" if rule else ""
    return palette.chip(label, _PADDING)._replace(tooltip=tooltip)


def _across(children: dict[int, list[int]], chips: dict[int, Chip]) -> dict[int, float]:
    """How far to the right each node stands. Each subtree has a strip of its own."""
    inner, width = dict[int, float](), dict[int, float]()
    for node in reversed(children):
        inner[node] = sum(width[child] for child in children[node])
        width[node] = max(inner[node], chips[node].size.real + _SPACE)
    left = dict.fromkeys(children, 0.0)
    for node, own in children.items():
        at = left[node] + (width[node] - inner[node]) / 2
        for child in own:
            left[child], at = at, at + width[child]
    across: dict[int, float] = {}
    for node, own in reversed(children.items()):
        middle = left[node] + width[node] / 2
        if own:
            middle = (across[own[(len(own) - 1) // 2]] + across[own[len(own) // 2]]) / 2
        half = (chips[node].size.real + _SPACE) / 2
        across[node] = min(max(middle, left[node] + half), left[node] + width[node] - half)
    return across
