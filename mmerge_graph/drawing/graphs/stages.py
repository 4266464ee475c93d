"""The stages of a history as panels, like the paper's Figure 1."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.base.symbols import END, START
from mmerge_graph.base.text import counted
from mmerge_graph.drawing import style
from mmerge_graph.drawing.graphs.abridging import Abridged, state_count, traffic_of
from mmerge_graph.drawing.graphs.detail import Detail, Level, level_of
from mmerge_graph.drawing.graphs.folding import Folding
from mmerge_graph.drawing.graphs.labels import Text
from mmerge_graph.drawing.graphs.models import placed
from mmerge_graph.drawing.graphs.panel import (
    Marks,
    caption_line,
    left_out,
    model_panel,
    title_line,
)
from mmerge_graph.drawing.graphs.placement import TRIES, Places
from mmerge_graph.drawing.graphs.pruning import Excerpt, Limits, prune
from mmerge_graph.drawing.graphs.shapes import given_name, state_name, top_token
from mmerge_graph.drawing.graphs.sheet import Panel
from mmerge_graph.merging.history import History
from mmerge_graph.merging.selection import spread_sizes
from mmerge_graph.model.graph import MarkovModel, State, visits
from mmerge_graph.model.members import landmarks
from mmerge_graph.scoring.evaluation import log_perplexity

_FEWEST_TELLING_STATES = 8
_MOST_PINNED_STATES = 12
_LATER_TRIES = 2  # at a layout that has little to follow
_LONGEST_FRACTION = 15


def _are_pinned(models: Sequence[MarkovModel]) -> bool:
    """Whether each state can stay exactly in its place through these stages."""
    return level_of(models[0]) >= Level.TOY and len(models[0]) - 2 <= _MOST_PINNED_STATES


def chosen_stages(history: History, stages: Iterable[int] | None) -> list[MarkovModel]:
    """The stages with these numbers of states, or a few that tell the story; largest first."""
    sizes, result = history.tree.sizes, history.result_size
    if stages is not None:
        if isinstance(stages, str) or not isinstance(stages, Iterable) or not (asked := [*stages]):
            raise MergeError("Give stages as a list of numbers of states, such as [8, 4, 2].")
        return sorted({n: history.at(n) for n in asked}.values(), key=len, reverse=True)
    if level_of(history.model) >= Level.TOY:
        chosen = spread_sizes(sizes[-1], sizes[0], 8)
    else:
        smallest = min(max(sizes[-1], _FEWEST_TELLING_STATES), sizes[0])
        smallest = min(smallest, result) if result > 1 or history.dev_scores else smallest
        chosen = spread_sizes(smallest, min(sizes[0], max(result, 8 * smallest)), 4)
    if result >= chosen[-1]:
        chosen[min(range(len(chosen)), key=lambda n: abs(chosen[n] - result))] = result
    return [history.model if size == result else history.at(size) for size in chosen]


def stage_panels(
    history: History, models: Sequence[MarkovModel], detail: Detail, first: int = 0
) -> list[Panel]:
    """A panel for each stage. The `first` is laid out freely, and the rest follow it outwards."""
    pinned = _are_pinned(models)
    places: dict[int, Places] = {}
    panels = {}
    with task("Drawing stages", len(models)) as advance:
        for number in [*range(first, len(models)), *reversed(range(first))]:
            model, level = models[number], level_of(models[number])
            pair = next_pair(history, model)
            # The pair about to merge could lie in one box.
            folding = Folding(model) if pair else detail.folding(model, level)
            graph = folding.graph
            excerpt = stage_excerpt(graph, detail.limits(graph, level), pair)
            is_whole = len(places.get(0, ())) == len(models[0])
            if pinned and is_whole and level >= Level.TOY and not is_refined(model):
                cells = pinned_places(model, places[0])
            else:
                beside = number - 1 if number > first else number + 1
                shown = folding.unfolded(excerpt).states
                earlier = _inherited(model, shown, models[beside], places[beside]) if places else {}
                cells = placed(graph, level, excerpt, earlier, _LATER_TRIES if places else TRIES)
            places[number] = {s: cell for box, cell in cells.items() for s in folding.states(box)}
            panels[number] = model_panel(graph, level, excerpt, cells, Marks(pair))
            panels[number].caption = stage_caption(history, model, level, folding.unfolded(excerpt))
            advance(1)
    return [panels[number] for number in range(len(models))]


def stage_excerpt(graph: MarkovModel, limits: Limits, pair: tuple[int, ...]) -> Excerpt:
    # In a large stage the pair is rare, and would only crowd out what matters.
    return prune(graph, limits, required=pair if state_count(graph) + 2 < 6 * limits.states else ())


def stage_caption(
    history: History, model: MarkovModel, level: Level, excerpt: Excerpt
) -> list[Text]:
    return [
        title_line(_title(history, model)),
        caption_line(corpus_probability(history, model), style.INK),
        caption_line(_next_merge(model, level, next_pair(history, model)), style.ORANGE),
        caption_line(left_out(model, excerpt)),
    ]


def lettered(panels: Sequence[Panel]) -> list[Panel]:
    """Panels with a), b), … before their titles, while the alphabet lasts."""
    if not 1 < len(panels) <= 26:
        return list(panels)
    return [
        replace(
            panel, caption=[title_line(f"{letter})  {panel.caption[0].text}"), *panel.caption[1:]]
        )
        for letter, panel in zip("abcdefghijklmnopqrstuvwxyz", panels, strict=False)
    ]


def is_refined(model: MarkovModel) -> bool:
    return bool(model.about.get("refined"))


def _is_own_result(history: History, model: MarkovModel) -> bool:
    """Whether this is a result that no merges give: one with classes or fractions."""
    return history.result is not None and model is history.model


def next_pair(history: History, model: MarkovModel) -> tuple[int, ...]:
    """The two states that the next step merges, if there is one."""
    merges = history.sizes[0] - state_count(model)
    if merges == len(history.steps) or is_refined(model) or _is_own_result(history, model):
        return ()
    return history.steps[merges].kept, history.steps[merges].removed


def corpus_probability(history: History, model: MarkovModel) -> str:
    """The paper's p(S|M): exact for a toy, and along the kept paths for a real corpus."""
    if level_of(model) < Level.TOY or not all(type(n) is int and n for n, _, _ in _factors(model)):
        total = _log_likelihood(model)
        perplexity = log_perplexity(total, history.tree.start.token_count)
        paths = "averaged" if model.about.get("reestimated") else "kept"
        return (
            f"p(S|M) ≈ {style.scientific(total)} along the {paths} paths, "
            f"a log perplexity of {perplexity:.3f}"
        )
    factors = (Fraction(n, whole) ** n for n, whole, _ in _factors(model))
    kept = math.prod(factors, start=Fraction(1))
    if history.corpus is None:
        return f"p(S|M) {_equals(kept)} along the kept paths"
    distinct, copies = history.corpus.distinct, history.corpus.copies.tolist()
    each = map(partial(_summed, model), distinct, distinct.is_censored)
    exact = math.prod(map(pow, each, copies), start=Fraction(1))
    aside = "" if exact == kept else f"; along the kept paths {_equals(kept)}"
    return f"p(S|M) {_equals(exact)}{aside}"


def _log_likelihood(model: MarkovModel) -> float:
    if isinstance(model, Abridged):
        return model.whole.log_likelihood
    return sum(n * math.log(chance) for n, _, chance in _factors(model))


def _factors(model: MarkovModel) -> Iterator[tuple[int, int, float]]:
    """Each count of an edge or an output, with the count of its state and its probability."""
    for state, edges in model.adjacency():
        node, whole = model.nodes[state], sum(edge["count"] for edge in edges.values())
        yield from ((edge["count"], whole, edge["weight"]) for edge in edges.values())
        whole += node.get("censored", 0)
        yield from ((n, whole, node["outputs"][token]) for token, n in node["counts"].items())


def _summed(model: MarkovModel, tokens: list[str], censored: bool) -> Fraction:
    """A sequence's probability over all its paths. `Trellis` would not give it as a fraction."""
    column: dict[State, Fraction] = {START: Fraction(1)}
    for token in [*tokens, *[END] * (not censored)]:
        arriving: dict[State, Fraction] = {}
        for source, chance in column.items():
            for target, edge in model.succ[source].items():
                emitted = (
                    token is END if target is END else model.nodes[target]["counts"].get(token)
                )
                if emitted:
                    step = Fraction(edge["count"], model.out_degree(source, "count"))
                    output = 1 if target is END else Fraction(emitted, visits(model, target))
                    arriving[target] = arriving.get(target, 0) + chance * step * output
        column = arriving
    return sum(column.values(), Fraction(0))


def _equals(chance: Fraction) -> str:
    if chance.denominator == 1:
        return f"= {chance}"
    rounded = f"≈ {style.scientific(math.log(chance.numerator) - math.log(chance.denominator))}"
    return f"= {chance} {rounded}" if len(str(chance)) <= _LONGEST_FRACTION else rounded


def _title(history: History, model: MarkovModel) -> str:
    states = state_count(model)
    merges = history.sizes[0] - (history.result_size if _is_own_result(history, model) else states)
    start = "the start" if history.start == "model" else f"the {history.start} model"
    reached = f"after {counted(merges, 'merge')}" if merges else start
    best = ", best on held-out data" if history.dev_scores and states == history.result_size else ""
    changed = ", refined" * is_refined(model)
    if _is_own_result(history, model):
        changed += ", re-estimated" if history.result_counts.is_fractional else ", generalised"
    return f"{counted(states, 'state')}, {reached}{best}{changed}"


def _next_merge(model: MarkovModel, level: Level, pair: tuple[int, ...]) -> str:
    names = [
        state_name(model, state, level)
        if level >= Level.TOY or given_name(model, state)
        else f"#{state} ({top_token(model.nodes[state]['outputs'])})"
        for state in pair
    ]
    return "Next: merge " + " with ".join(names) if pair else ""


def _inherited(
    model: MarkovModel, states: set[State], other: MarkovModel, places: Places
) -> Places:
    """Each state in the place of the busiest state of another stage that shares a member."""
    ranked = sorted(places, key=lambda state: traffic_of(other, state))
    homes = {old: n for n, s in enumerate(ranked) for old in landmarks(other.nodes[s]["members"])}
    return {
        state: places[ranked[max(map(homes.__getitem__, shared))]]
        for state in sorted(states)
        if (shared := homes.keys() & landmarks(model.nodes[state]["members"]))
    }


def fullest_first(homes: Places) -> Callable[[complex], tuple[float, ...]]:
    """A key that is highest for the cell in the fullest row, and then for one near the start."""
    crowds = Counter(cell.imag for state, cell in homes.items() if state not in (START, END))
    level = homes[START].imag
    return lambda cell: (crowds[cell.imag], -cell.real, -abs(cell.imag - level), -cell.imag)


def pinned_places(model: MarkovModel, homes: Places) -> Places:
    """Each state exactly where the member in the fullest row began, as in the paper."""
    places: Places = {}
    rank = fullest_first(homes)
    for state in model.states:
        cells = [homes[old] for old in (state, *model.nodes[state]["members"]) if old in homes]
        places[state] = max(cells, key=rank)
    rows = [cell.imag for cell in places.values()] or [0]
    middle = (min(rows) + max(rows)) / 2
    return places | {end: complex(homes[end].real, middle) for end in (START, END)}
