"""Frames as a GIF. Only what differs from the frame before is painted, and only that is stored."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from mmerge_graph.drawing.graphs.labels import size_of
from mmerge_graph.drawing.graphs.routing import Box, bounds
from mmerge_graph.drawing.graphs.sheet import Link, Node, Sheet
from mmerge_graph.drawing.writers import fonts, graphviz
from mmerge_graph.drawing.writers.dot import dot_source

Window = tuple[int, int, int, int]  # left, top, right and bottom, in pixels

_WIDEST, _TALLEST, _PIXELS_PER_POINT = 1600, 1080, 1.5
_BORDER = 12 + 12j  # points round a sheet
_BLEED = 14 + 14j  # points beyond a part's box, for pens, arrowheads and wide fonts
_COLOURS = 127  # the next index is transparent
_PALETTE_SAMPLES = 12


def gif(frames: Sequence[tuple[Sheet, int]], isolated: bool = True) -> bytes:
    """An animation that repeats, from sheets of one size and their times in milliseconds."""
    sheets = [sheet for sheet, _ in frames]
    fonts.check_installed(text for sheet in sheets for text in sheet.texts())
    screen = _Screen(sheets[0].size)
    windows = [[(0, 0, screen.width, screen.height)]]
    windows += [list(map(screen.window, boxes)) for boxes in map(_changes, sheets, sheets[1:])]
    sources = [
        screen.source(sheet, one) for sheet, own in zip(sheets, windows, strict=True) for one in own
    ]
    pictures = graphviz.rendered(sources, "png", isolated)
    # With one palette for all frames, nothing flickers.
    palette = _palette(pictures[:: 1 + len(pictures) // _PALETTE_SAMPLES])
    patches = (_opened(png).quantize(palette=palette, dither=Image.Dither.NONE) for png in pictures)
    image = palette.resize((screen.width, screen.height))
    parts, _ = GifImagePlugin.getheader(image, info={"loop": 0})
    before = np.full((screen.height, screen.width), _COLOURS, np.uint8)
    for (_, milliseconds), own in zip(frames, windows, strict=True):
        for window in own:
            image.paste(next(patches), window[:2])
        parts += _frame(before, before := np.asarray(image), milliseconds)
    return b"".join([*parts, b";"])


class _Screen:
    """The pixels that a sheet is painted on."""

    def __init__(self, size: complex) -> None:
        size += 2 * _BORDER
        self._scale = min(_PIXELS_PER_POINT, _WIDEST / size.real, _TALLEST / size.imag)
        self.width, self.height = (round(self._scale * n) for n in (size.real, size.imag))
        self._top_left = complex(0, size.imag) - _BORDER

    def window(self, box: Box) -> Window:
        """The whole pixels that cover a box."""
        low, high = ((corner - self._top_left).conjugate() * self._scale for corner in box.corners)
        left, top = (max(math.floor(n), 0) for n in (low.real, high.imag))
        right, bottom = math.ceil(high.real), math.ceil(low.imag)
        return left, top, min(right, self.width), min(bottom, self.height)

    def source(self, sheet: Sheet, window: Window) -> str:
        """DOT that paints one window, from the parts that reach into it."""
        left, top, right, bottom = window
        size = complex(right - left, bottom - top)
        centre = self._top_left + (complex(left, top) + size / 2).conjugate() / self._scale
        [mount] = sheet.mounts
        seen, panel = Box(centre - mount.shift, size / self._scale), mount.panel
        links = [link for link in panel.links if _overlap(_box([link]), seen)]
        # A panel's border and caption are painted only if it has a node.
        needed = {panel.nodes[0].name, *(end for link in links for end in (link.tail, link.head))}
        nodes = [n for n in panel.nodes if n.name in needed or _overlap(_box([n]), seen)]
        part = replace(mount, panel=replace(panel, nodes=nodes, links=links))
        viewport = ",".join(map(str, (size.real, size.imag, self._scale, centre.real, centre.imag)))
        settings = {"viewport": viewport, "dpi": "72", "pad": "0", "notranslate": "true"}
        return dot_source(replace(sheet, mounts=[part]), **settings)


def _changes(before: Sheet, after: Sheet) -> Iterator[Box]:
    """Boxes round what differs between two sheets: one in the picture, and one in the caption."""
    [old], [new] = before.mounts, after.mounts
    olds, news = (_parts(m.panel.nodes, m.panel.links) for m in (old, new))
    changed = [
        part
        for own, other in ((olds, news), (news, olds))
        for name, part in own.items()
        if other.get(name) != part
    ]
    if changed:
        box = _box(changed)
        yield Box(box.centre + new.shift, box.size)
    if old.caption != new.caption:
        box = bounds([*old.caption_box.corners, *new.caption_box.corners])
        # The lines begin at the left, and a font may be wider than it was guessed to be.
        spare = max(box.size.real - 1.3 * max(old.caption.size.real, new.caption.size.real), 0)
        yield Box(box.centre - spare / 2, box.size - spare + 2 * _BLEED)


def _parts(nodes: list[Node], links: list[Link]) -> dict[object, Node | Link]:
    return {**{node.name: node for node in nodes}, **{(x.tail, x.head): x for x in links}}


def _box(parts: Iterable[Node | Link]) -> Box:
    points: list[complex] = []
    for part in parts:
        if isinstance(part, Node):
            points += [*part.box.corners, *part.note_box.corners]
        else:
            points += [*part.controls, part.tip or part.controls[-1]]
            points += Box(part.label_at, size_of(part.label)).corners if part.label else []
    box = bounds(points)
    return Box(box.centre, box.size + 2 * _BLEED)


def _overlap(a: Box, b: Box) -> bool:
    apart, touching = a.centre - b.centre, (a.size + b.size) / 2
    return abs(apart.real) < touching.real and abs(apart.imag) < touching.imag


def _frame(before: NDArray[np.uint8], after: NDArray[np.uint8], milliseconds: int) -> list[bytes]:
    """The least rectangle that holds the changed pixels. The others in it are transparent."""
    changed = before != after
    changed[0, 0] |= not changed.any()
    rows, columns = (np.flatnonzero(changed.any(axis)) for axis in (1, 0))
    part = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    image = Image.fromarray(np.where(changed[part], after[part], np.uint8(_COLOURS)))
    place = int(columns[0]), int(rows[0])
    return GifImagePlugin.getdata(
        image, place, duration=milliseconds, transparency=_COLOURS, disposal=1
    )


def _opened(png: bytes) -> Image.Image:
    return Image.open(io.BytesIO(png)).convert("RGB")


def _palette(pictures: list[bytes]) -> Image.Image:
    counted = (image.getcolors(image.width * image.height) for image in map(_opened, pictures))
    colours = sorted({colour for own in counted for _, colour in own or []}, reverse=True)
    strip = Image.fromarray(np.array([colours], np.uint8))
    return strip.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
