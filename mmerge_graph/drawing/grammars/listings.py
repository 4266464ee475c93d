"""Rules as they print, with coloured categories: a grammar's, or those of each of its stages."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.grammars.canvas import (
    BARE,
    MARKED,
    TYPE,
    Canvas,
    Chip,
    Gap,
    Palette,
    remark,
    shortened,
)
from mmerge_graph.drawing.graphs.labels import Text
from mmerge_graph.drawing.graphs.panel import caption_line, title_line
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.rules import ARROW, EMPTY, Category, Item, Rule, Step, is_word

# The places in a rule's right side that stand out.
Marker = Callable[[Rule], Collection[int]]

_LINE, _SPACE, _WIDTH = 25, 5, 440
_PADDING = 8 + 6j
MOST_CATEGORIES, _MOST_RULES, _MOST_WORDS = 14, 7, 10


def stage_panel(grammar: Grammar, stage: int) -> Panel:
    """The rules after some steps. What the next step acts on is orange."""
    now, steps = grammar.stage(stage), grammar.steps
    passing = (left for step in steps for left, _ in step.added)
    palette = Palette(dict.fromkeys([*grammar.categories, *passing]))
    size = repr(now).strip("<>").removeprefix("Grammar of ")
    when = "The examples" if steps and not stage else f"After {counted(stage, 'step')}"
    caption = [title_line(f"{when}: {size}")]
    if stage:
        gain = sum(step.gain for step in steps[:stage])
        caption.append(
            caption_line(f"Log posterior: {gain:+,.1f} from the start".replace("-", "−"), style.INK)
        )
    if stage == len(steps):
        return listing(now, palette, lambda _: (), caption)
    text = str(steps[stage])
    caption.append(caption_line(f"Next: {text[:1].lower()}{text[1:]}", style.ORANGE))
    return listing(now, palette, lambda rule: _acted_on(steps[stage], rule), caption)


def _acted_on(step: Step, rule: Rule) -> list[int]:
    key, right, size = (rule.left, rule.right), rule.right, len(step.items)
    if step.move != "chunk" and step.items:
        return [place for place, item in enumerate(right) if item in step.items]
    if key not in step.removed or key in step.added:
        return []
    places: list[int] = []
    for begin in range(len(right) * bool(size)):
        if right[begin : begin + size] == step.items and begin not in places:
            places += range(begin, begin + size)
    return places or list(range(len(right)))


def listing(
    grammar: Grammar, palette: Palette, marker: Marker, caption: Sequence[Text] = ()
) -> Panel:
    """A grammar's rules. Of many, it shows the marked and the common ones."""

    def priority(rule: Rule) -> tuple[bool, float, int]:
        return not marker(rule), -rule.count, len(rule.right)

    ranked = {left: sorted(grammar.rules_of(left), key=priority) for left in grammar.categories}
    by_priority = sorted(ranked, key=lambda c: (c != grammar.start, priority(ranked[c][0])))
    shown = [left for left in ranked if left in by_priority[:MOST_CATEGORIES]]
    heads = {left: palette.chip(left, _PADDING) for left in shown}
    margin = max(head.size.real for head in heads.values()) + _SPACE
    canvas, top = Canvas(), 0.0
    for left in shown:
        rules = grammar.rules_of(left)
        most = _MOST_WORDS if all(is_word(rule.right) for rule in rules) else _MOST_RULES
        kept = set(ranked[left][: most + (len(rules) == most + 1)])
        sides = [_side(rule, marker(rule), palette) for rule in rules if rule in kept]
        sides += [[remark(f"{len(rules) - len(kept):,} more")]] * (len(rules) > len(kept))
        canvas.put_after(heads[left], complex(margin - _SPACE - heads[left].size.real, top))
        top = _flow(canvas, sides, complex(margin, top)) - _LINE - 3
    if more := len(ranked) - len(shown):
        rest = counted(more, "more category", "more categories")
        canvas.put_after(remark(f"and {rest}"), complex(0, top))
    return canvas.panel(caption)


def _flow(canvas: Canvas, sides: list[list[Chip]], start: complex) -> float:
    """Set alternatives side by side while they fit, and give the height of the last line."""
    at = start
    for number, side in enumerate(sides):
        sign = Chip(Text("|" if number else ARROW, TYPE, style.FAINT), 14 + 15j, BARE)
        if number and at.real + sum(chip.size.real + _SPACE for chip in [sign, *side]) > _WIDTH:
            at = complex(start.real, at.imag - _LINE)
        for chip in [sign, *side]:
            at = canvas.put_after(chip, at) + _SPACE
    return at.imag


def _side(rule: Rule, marked: Collection[int], palette: Palette) -> list[Chip]:
    chips, place = [], 0
    for item in shortened(rule.right):
        chips.append(
            remark("…") if isinstance(item, Gap) else _chip(item, place in marked, palette)
        )
        place += item.items if isinstance(item, Gap) else 1
    return chips or [remark(EMPTY)]


def _chip(item: Item, is_marked: bool, palette: Palette) -> Chip:
    if isinstance(item, Category):
        chip = palette.chip(item, _PADDING)
        return (
            chip._replace(look=replace(MARKED, role="marked category", form="square"))
            if is_marked
            else chip
        )
    label = Text(style.short_token(item), TYPE)
    return Chip.around(label, MARKED, _PADDING) if is_marked else Chip.around(label, BARE, 2)
