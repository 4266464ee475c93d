"""A history as the frames of an animation: each pair is marked, slides together, and is merged."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.labels import Table, cells_of
from mmerge_graph.drawing.graphs.sheet import Link, Node, Panel, Sheet
from mmerge_graph.drawing.graphs.slides import Slide

Frame = tuple[Sheet, int]  # and for how many milliseconds it is shown

_MARKED, _SLIDING, _MERGED, _LAST = 1100, 500, 900, 3500
_SLIDING_FRAMES, _FEWEST_SLIDING_FRAMES, _ALL_SLIDING_FRAMES = 10, 3, 96
_STILL = 6  # points


def frames(slides: Sequence[Slide]) -> Iterator[Frame]:
    """Every frame. A long run has fewer for each merge."""
    count = min(max(_ALL_SLIDING_FRAMES // len(slides), _FEWEST_SLIDING_FRAMES), _SLIDING_FRAMES)
    for slide, following in pairwise(slides):
        before, after = _panel(slide), _panel(following)
        yield slide.sheet, _MARKED
        for number in range(1, count):
            time = number / count
            moved = _between(before, after, slide.heirs, time * time * (3 - 2 * time))
            yield _with(slide.sheet, moved), round(_SLIDING // count, -1)
        yield _merged(slide, following), _MERGED
    yield slides[-1].sheet, _LAST


def _between(before: Panel, after: Panel, heirs: dict[str, str], share: float) -> Panel:
    """Each node and link some `share` of the way to its heir. What has none is gone."""
    nodes = {node.name: node for node in after.nodes}
    links = {(link.tail, link.head): link for link in after.links}

    def moved(start: complex, end: complex) -> complex:
        return start + share * (end - start)

    heir_of = {node.name: nodes.get(heirs.get(node.name, "")) for node in before.nodes}
    swerves = {
        node.name: 4 * share * (1 - share) * _swerve(node, heir.centre, before.nodes)
        for node in before.nodes
        if (heir := heir_of[node.name])
    }

    def bent(link: Link, heir: Link) -> Link:
        tail, head = swerves[link.tail], swerves[link.head]
        points = map(moved, [*link.controls, link.tip or 0j], [*heir.controls, heir.tip or 0j])
        *controls, tip = (p + (tail if n < 2 else head) for n, p in enumerate(points))
        # A label that changes or moves would only run into something.
        stays = _texts(link) == _texts(heir) and abs(link.label_at - heir.label_at) < _STILL
        return replace(link, controls=controls, tip=tip, label=link.label if stays else None)

    shown = [
        replace(node, centre=moved(node.centre, heir.centre) + swerves[node.name])
        for node in sorted(before.nodes, key=_is_marked)
        if (heir := heir_of[node.name])
    ]
    ways = ((link, (heirs.get(link.tail, ""), heirs.get(link.head, ""))) for link in before.links)
    return replace(before, nodes=shown, links=[bent(x, links[to]) for x, to in ways if to in links])


def _swerve(node: Node, goal: complex, others: list[Node]) -> complex:
    """How far a node leaves the straight way to its goal, to pass above what lies between."""
    if not (way := goal - node.centre):
        return 0j
    room = 1.1 * node.size.imag
    spots = ((other.centre - node.centre) / way for other in others)
    if not any(0.1 < spot.real < 0.9 and abs(spot.imag * way) < room / 2 for spot in spots):
        return 0j
    return room * 1j * way / abs(way) * (1 if way.real >= 0 else -1)


def _merged(slide: Slide, following: Slide) -> Sheet:
    """The next stage, with the mark still on what was merged, and not yet on the next pair."""
    marks = {slide.heirs.get(n.name): n.look for n in _panel(slide).nodes if _is_marked(n)}
    panel, [mount] = _panel(following), following.sheet.mounts
    nodes = [replace(n, look=marks.get(n.name) or n.look.unmarked or n.look) for n in panel.nodes]
    rows = [[replace(c, text="") if c.colour == style.ORANGE else c] for [c] in mount.caption.rows]
    mount = replace(mount, panel=replace(panel, nodes=nodes), caption=Table(rows))
    return replace(following.sheet, mounts=[mount])


def _is_marked(node: Node) -> bool:
    return node.look.unmarked is not None


def _texts(link: Link) -> list[str]:
    return [cell.text for cell in cells_of(link.label)]


def _panel(slide: Slide) -> Panel:
    return slide.sheet.mounts[0].panel


def _with(sheet: Sheet, panel: Panel) -> Sheet:
    return replace(sheet, mounts=[replace(sheet.mounts[0], panel=panel)])
