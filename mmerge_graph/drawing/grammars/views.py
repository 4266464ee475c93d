"""Each view of a grammar, or of a part of one, as a sheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.text import counted, show_token
from mmerge_graph.drawing.grammars.canvas import Palette
from mmerge_graph.drawing.grammars.listings import MOST_CATEGORIES, listing, stage_panel
from mmerge_graph.drawing.grammars.railroads import railroads
from mmerge_graph.drawing.grammars.trees import parse_panel, tree_panel
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.panel import caption_line
from mmerge_graph.drawing.graphs.routing import bounds
from mmerge_graph.drawing.graphs.sheet import Panel, Sheet, sheet, single
from mmerge_graph.drawing.graphs.stages import lettered
from mmerge_graph.drawing.views import Request
from mmerge_graph.grammars.grammar import Grammar, Steps
from mmerge_graph.grammars.networks import Network, Networks, rules_along
from mmerge_graph.grammars.parse import Parse, parse
from mmerge_graph.grammars.rules import Category, Rule
from mmerge_graph.grammars.trees import Tree

_USUAL_CATEGORIES, _USUAL_RULES, _RULES_OF_WHOLE = 18, 6, 60
_USUAL_STAGES, _STAGES_OF_WHOLE = 8, 12
_GUTTER = 56


def networks(grammar: Grammar, request: Request) -> Sheet:
    rules = {category: grammar.rules_of(category) for category in grammar.categories}
    return single(_railroads(rules, grammar.categories, request))


def some_networks(own: Networks, request: Request) -> Sheet:
    if not own:
        raise MergeError("There is no network to draw: give a grammar's.")
    rules = {category: rules_along(network) for category, network in own.items()}
    categories = next(iter(own.values())).graph.get("categories", ())
    return single(_railroads(rules, categories, request))


def network(own: Network, request: Request) -> Sheet:
    return some_networks(Networks({own.graph["category"]: own}), request)


def _railroads(
    rules: Mapping[Category, Sequence[Rule]], categories: Sequence[Category], request: Request
) -> Panel:
    """A state of the request is a category here, and an edge is a rule of one."""
    near = rules if request.around is None else _near(rules, request.around)
    is_small = sum(len(rules[category]) for category in near) <= _RULES_OF_WHOLE
    first, *others = near
    others.sort(key=lambda category: -sum(rule.count for rule in rules[category]))
    room = request.detail.max_states or (len(near) if is_small else _USUAL_CATEGORIES)
    shown = {category: rules[category] for category in near if category in [first, *others][:room]}
    caption = []
    if len(shown) < len(rules):
        which = "the most used" if request.around is None else f"around {request.around}"
        caption = [caption_line(f"Shown: {len(shown):,} of {len(rules):,} categories, {which}.")]
    kept = {left: _rules_shown(own, request.detail, is_small) for left, own in shown.items()}
    return railroads(shown, kept, Palette(categories), caption)


def _rules_shown(rules: Sequence[Rule], detail: Detail, is_small: bool) -> int:
    # "1 more" would take the room of the rule that it stands for.
    usual = len(rules) if is_small or len(rules) == _USUAL_RULES + 1 else _USUAL_RULES
    likely = sum(rule.probability >= (detail.min_probability or 0) for rule in rules)
    return min(max(likely, 1), detail.max_edges or usual)


def _near(rules: Mapping[Category, Sequence[Rule]], around: object) -> list[Category]:
    """A category and those that it calls, or the categories that have a token."""
    centre = around if isinstance(around, Category) else Category(str(around))
    if centre in rules:
        called = {item for rule in rules[centre] for item in rule.right}
        return [centre, *(other for other in rules if other in called and other != centre)]
    if near := [left for left, own in rules.items() if any(str(around) in r.right for r in own)]:
        return near
    raise MergeError(
        f"The grammar has no category or token '{show_token(str(around))}'. "
        "Print it to see its names."
    )


def rules(grammar: Grammar, request: Request) -> Sheet:
    return single(listing(grammar, Palette(grammar.categories), lambda _: ()))


def sentence(grammar: Grammar, request: Request) -> Sheet:
    """A sequence's tree, beside the rules if they are few."""
    if request.sequence is None:
        raise MergeError(f"A tree needs a sentence: give {option('sequence')}.")
    own = parse_panel(parse(grammar, request.sequence))
    if len(grammar.categories) > MOST_CATEGORIES or len(grammar.rules) > _RULES_OF_WHOLE:
        return single(own)
    return single(_beside(listing(grammar, Palette(grammar.categories), lambda _: ()), own))


def _beside(left: Panel, right: Panel) -> Panel:
    """Two panels as one, with the names and the caption of the second."""
    shift = (
        right.frame.centre
        - left.frame.centre
        - (left.frame.size + right.frame.size).real / 2
        - _GUTTER
    )
    moved = [replace(node, name=f"r{node.name}", centre=node.centre + shift) for node in left.nodes]
    corners = [*right.frame.corners, *(corner + shift for corner in left.frame.corners)]
    return replace(right, nodes=[*moved, *right.nodes], frame=bounds(corners))


def parsed(found: Parse, request: Request) -> Sheet:
    return single(parse_panel(found))


def tree(own: Tree, request: Request) -> Sheet:
    return single(tree_panel(own))


def steps(thing: Grammar | Steps, request: Request) -> Sheet:
    grammar = thing if isinstance(thing, Grammar) else thing.grammar
    stages = _chosen_stages(len(grammar.steps), request.stages)
    return sheet(lettered([stage_panel(grammar, stage) for stage in stages]))


def _chosen_stages(last: int, stages: Iterable[int] | None) -> list[int]:
    if stages is None and last < _STAGES_OF_WHOLE:
        return list(range(last + 1))
    if stages is None:
        return sorted({round(n * last / (_USUAL_STAGES - 1)) for n in range(_USUAL_STAGES)})
    asked = list(stages) if isinstance(stages, Iterable) else []
    if not asked or any(stage not in range(last + 1) for stage in asked):
        raise MergeError(
            f"This grammar has {counted(last, 'step')}: give {option('stages')} a list of "
            f"numbers from 0 to {last}."
        )
    return sorted(set(map(int, asked)))
