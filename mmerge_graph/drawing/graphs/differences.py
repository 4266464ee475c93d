"""Two models side by side: corresponding states in one colour, and what only one has in orange."""

from dataclasses import dataclass, replace

from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.counterparts import Counterparts, families, outputs_of, sharers
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.folding import Fold, Folding
from mmerge_graph.drawing.graphs.labels import Text
from mmerge_graph.drawing.graphs.models import placed
from mmerge_graph.drawing.graphs.panel import Marks, caption_line, left_out, model_panel, title_line
from mmerge_graph.drawing.graphs.placement import TRIES, Places
from mmerge_graph.drawing.graphs.pruning import Edge, Excerpt, prune
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.language.differences.difference import Difference, show_sequence
from mmerge_graph.language.runs import Run
from mmerge_graph.model.graph import MarkovModel, State
from mmerge_graph.model.names import numbered
from mmerge_graph.model.paths import Trellis

_STATES_SIDE_BY_SIDE = 16
_SEQUENCES_SHOWN, _LONGEST_SEQUENCE = 3, 60
_LEGEND = "Like states share a colour. Only one model has what is orange."


@dataclass(frozen=True)
class _Side:
    folding: Folding
    level: Level
    excerpt: Excerpt

    @property
    def graph(self) -> MarkovModel:
        return self.folding.graph

    @property
    def is_whole(self) -> bool:
        return len(self.excerpt.states) == len(self.graph)


def difference_panels(found: Difference, detail: Detail, tries: int = TRIES) -> list[Panel]:
    """The panels of A and of B."""
    models = numbered(found.a), numbered(found.b)
    levels = [level_of(model) for model in models]
    a, b = (
        _side(model, own if own < Level.TOY else _matched(levels), detail)
        for model, own in zip(models, levels, strict=True)
    )
    sharing = (
        sharers(a.graph, a.excerpt.states, b.graph),
        sharers(b.graph, b.excerpt.states, a.graph),
    )
    groups = families((a.graph, b.graph), sharing)
    seen = [g for g in groups if g[0] & a.excerpt.states - {START, END} and g[1] & b.excerpt.states]
    panels, earlier = [], None
    for number, (name, side, other) in enumerate([("a", a, b), ("b", b, a)]):
        kin = {state: group[1 - number] for group in groups for state in group[number]}
        fills = dict.fromkeys(side.graph, style.NEUTRAL)
        fills |= {s: style.family_colour(n) for n, group in enumerate(seen) for s in group[number]}
        # Where a part is left out, any state that shares a token may be the true counterpart.
        likes = kin if a.is_whole and b.is_whole else sharing[number]
        marks = _marks(side, other, likes, getattr(found, f"only_{name}"))
        fills = {state: fill for state, fill in fills.items() if state not in marks.states}
        places = placed(side.graph, side.level, side.excerpt, earlier, tries)
        panel = model_panel(
            side.graph, side.level, side.excerpt, places, replace(marks, fills=fills)
        )
        panel.caption = _caption(found, name, side)
        panels.append(panel)
        earlier = _followed(places, groups)
    return panels


def _matched(levels: list[Level]) -> Level:
    """A toy is drawn in the manner of what stands beside it."""
    return Level.PATTERN if Level.PATTERN in levels else max(min(*levels, Level.CIRCLES), Level.TOY)


def _side(model: MarkovModel, level: Level, detail: Detail) -> _Side:
    folding = detail.folding(model, level)
    limits = detail.limits(folding.graph, level, _STATES_SIDE_BY_SIDE)
    return _Side(folding, level, prune(folding.graph, limits))


def _followed(places: Places, groups: list[tuple[set[State], set[State]]]) -> Places:
    """B's states in the places of their counterparts."""
    return {
        b: places[a] for ours, theirs in groups for a in sorted(ours & {*places}) for b in theirs
    }


def _marks(side: _Side, other: _Side, likes: Counterparts, only: list[list[str]]) -> Marks:
    """What has no like in the other graph. Nothing is marked where the other accepts it all."""
    if not only:
        return Marks()
    shown = side.excerpt.states - {START, END}
    lone = {state for state in shown if not likes.get(state)}
    tokens = {
        state: outputs_of(side.graph, state).keys()
        - {token for like in likes[state] for token in outputs_of(other.graph, like)}
        for state in shown - lone
    }
    differing = {
        state
        for state in tokens
        if tokens[state] or not _is_covered(_fold(side, state), other, likes[state])
    }
    edges = {edge for edge in side.excerpt.edges if not _has_like(edge, other, likes)}
    if not (lone or differing or edges):
        edges = _departures(side, other, only)
    return Marks(lone, edges, tokens, differing=differing)


def _fold(side: _Side, box: State) -> Fold:
    assert isinstance(box, int)
    return side.folding.folds.get(box) or Fold(Run((box,)))


def _is_covered(fold: Fold, other: _Side, likes: set[State]) -> bool:
    """Whether a box's texts or lengths are among those of its counterparts, if they are boxes."""
    if other.level is not Level.PATTERN:
        return True
    folds = [_fold(other, like) for like in likes]
    if fold.texts:
        texts = [text for like in folds for text in like.texts]
        return not texts or all(any(t in s or s in t for s in texts) for t in fold.texts)
    lengths = {length for like in folds for length in like.run.lengths}
    endless = min((like.run.lengths[-1] for like in folds if like.run.is_open), default=None)
    if endless is None:
        return not fold.run.is_open and lengths.issuperset(fold.run.lengths)
    return all(length in lengths or length > endless for length in fold.run.lengths)


def _has_like(edge: Edge, other: _Side, likes: Counterparts) -> bool:
    tails, heads = (likes.get(state, set()) for state in edge)
    is_inside = any(tail in heads and tail in other.folding.folds for tail in tails)
    return is_inside or any(not heads.isdisjoint(other.graph.succ[tail]) for tail in tails)


def _departures(side: _Side, other: _Side, only: list[list[str]]) -> set[Edge]:
    """The edges on which sequences of one model go where the other cannot follow."""
    ours, theirs = Trellis(side.folding.model), Trellis(other.folding.model)
    links = set()
    for tokens in only:
        path: list[State] = [START, *ours.best_path(tokens).states, END]
        place = theirs.best_path(tokens).fails_at or 0
        links.add(side.folding.link((path[place], path[place + 1])))
    return {link for link in links if link}


def _caption(found: Difference, name: str, side: _Side) -> list[Text]:
    model, only = side.folding.model, getattr(found, f"only_{name}")
    own, other = name.upper(), "B" if name == "a" else "A"
    lines = [title_line(f"{own}: {counted(len(model) - 2, 'state')}")]
    if only:
        texts = [show_sequence(model, tokens, _LONGEST_SEQUENCE) for tokens in only]
        listed = [f"“{text}”" if tokens else text for text, tokens in zip(texts, only, strict=True)]
        more = ", …" * (len(only) > _SEQUENCES_SHOWN)
        lines += [
            caption_line(
                f"{other} accepts {found.show_share(name)} of its probability.", style.INK
            ),
            caption_line(f"Only {own}: {', '.join(listed[:_SEQUENCES_SHOWN])}{more}", style.ORANGE),
        ]
    elif f"only_{name}" in found.estimates:
        lines.append(caption_line(f"Nothing that only {own} accepts was found within the limit."))
    else:
        same = "the same sequences" if found.same else "all of its sequences"
        lines.append(caption_line(f"{other} accepts {same}.", style.INK))
    omitted = left_out(model, side.folding.unfolded(side.excerpt))
    return [*lines, caption_line(omitted), caption_line(_LEGEND * (name == "b"))]
