"""Models and histories, as tables and as JSON."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress, pairwise
from typing import Any

import networkx as nx
from rich.text import Text

from mmerge_graph.base.symbols import START
from mmerge_graph.base.text import counted, printable, show_token
from mmerge_graph.cli.output import Cell, print_table, say, show
from mmerge_graph.language.classes import class_name
from mmerge_graph.language.regex import unambiguous_regex
from mmerge_graph.language.runs import Run, runs
from mmerge_graph.merging.history import STOPS, History
from mmerge_graph.model.graph import (
    UNSEEN_EDGE,
    MarkovModel,
    State,
    censoring_text,
    has_ends,
    is_censored,
    size_text,
    visits,
)
from mmerge_graph.model.members import members_to_list
from mmerge_graph.model.names import state_names
from mmerge_graph.scoring.evaluation import Evaluation, evaluate, log_perplexity
from mmerge_graph.scoring.shapes import is_of_values
from mmerge_graph.statistics.edge_table import EdgeTable, has_intervals
from mmerge_graph.statistics.histories import history_text
from mmerge_graph.statistics.labels import histories_text, state_histories
from mmerge_graph.statistics.tables import ROWS_SHOWN

_NAME_WIDTH, _OUTPUTS_WIDTH, _SUCCESSORS_WIDTH = 24, 50, 28
_SMALL_MODEL, _MOST_STATES, _SHORT_EXPRESSION, _TANGLE = 30, 200, 200, 12


def show_model(model: MarkovModel, limit: int = ROWS_SHOWN) -> None:
    """Print a model's size, its busiest states, and its expression where that is short."""
    shown = rows = _rows(model)
    if len(rows) > limit:
        shown = sorted(rows, key=lambda run: -_entries(model, run.states))[:limit]
    title = size_text(model)
    leader: dict[State, State] = {state: run.states[0] for run in rows for state in run.states}
    histories = state_histories(model, {run.states[0] for run in shown})
    start = round(visits(model, START)), None, _successors(model, [START], leader)
    table: list[list[Cell]] = [["START", *start, None, None]]
    for run in shown:
        state = state_text(model, run.states[0]) + f"…{run.states[-1]}" * (len(run.states) > 1)
        outputs, successors = _outputs(model, run), _successors(model, run.states, leader)
        before = histories_text(histories[run.states[0]]) if run.states[0] in histories else None
        entries, stay = round(_entries(model, run.states)), _stay(model, run.states[0])
        table.append([state, entries, outputs, successors, stay, before])
    columns = ["State", "Visits", "Outputs", "Next states", "Mean stay", "Mostly reached"]
    used = [at < 4 or any(row[at] for row in table) for at in range(len(columns))]
    columns, table = list(compress(columns, used)), [list(compress(row, used)) for row in table]
    print_table(title_of(title, len(rows), limit), columns, table)
    if is_censored(model):
        say(censoring_text(model))
    if has_intervals(model):
        say()
        show(EdgeTable(model)._display(limit))
    if (expression := short_regex(model)) is not None:
        say()
        print("Language:", expression or "only the empty sequence")


def short_regex(model: MarkovModel) -> str | None:
    """The model's expression, if a reader could take it in."""
    if not has_ends(model):
        return None
    # The fields of a value make long chains, which stay short in writing.
    if len(model) > (_MOST_STATES if is_of_values(model) else _SMALL_MODEL):
        return None
    # A tangle of loops takes long to write out, and is never short.
    loops = (model.subgraph(part) for part in nx.strongly_connected_components(model))
    if any(len(part) > _TANGLE and part.number_of_edges() > len(part) + _TANGLE for part in loops):
        return None
    expression = unambiguous_regex(model)
    return expression if len(expression or "") <= _SHORT_EXPRESSION else None


def model_summary(model: MarkovModel) -> dict[str, Any]:
    """A model's size, and how it was made."""
    sizes = {"states": len(model.states), "edges": model.number_of_edges()}
    return {**model.graph.get("about", {}), **sizes}


def show_history(history: History) -> None:
    """Print what each constraint did, and why the run stopped."""
    sizes, tokens = history.sizes, history.tree.start.token_count
    initial = log_perplexity(history.initial_log_likelihood, tokens)
    rows: list[list[Any]] = [[f"{history.start} start", None, sizes[0], initial]]
    for (_, before), (constraint, total) in pairwise([("", 0), *history.phases]):
        score = log_perplexity(history.steps[total - 1].log_likelihood, tokens)
        rows.append([f"constraint: {constraint}", total - before, sizes[total], score])
    print_table("", ["Phase", "Merges", "States", "Training log perplexity"], rows)
    say()
    result = history.result_counts
    verdict = f"The result has {counted(result.states, 'state')}: {STOPS[history.stopped]}."
    then = ["refined"] * (history.refinement is not None)
    then += ["re-estimated"] * (history.result is not None and result.is_fractional)
    say(verdict + f" It was then {' and '.join(then)}." * bool(then))
    if scores := _dev_scores(history):
        say(f"Its perplexity on the dev corpus is {scores.perplexity_known:,.2f}, on known tokens.")
    if history.approximate:
        say("It is approximate: the search kept a window of the most frequent states.")
    say()


def history_summary(history: History) -> dict[str, Any]:
    """The result's summary, with its scores."""
    result = history.result_counts
    return model_summary(history.model) | {
        "merges": len(history.steps),
        "log_perplexity": log_perplexity(result.log_likelihood, result.token_count),
        "dev": _dev_scores(history),
    }


def _dev_scores(history: History) -> Evaluation | None:
    """Of the result itself, which after refinement or re-estimation is no stage."""
    if history.dev is None or (history.refinement is None and history.result is None):
        return history.dev_scores.get(history.result_size)
    return evaluate(history.model, history.dev, smoothing=history.smoothing)


def model_content(model: MarkovModel) -> dict[str, Any]:
    """Every node with its attributes, and the edges that leave it."""
    histories = {
        state: {"histories": [history_text(history, None) for history in found]}
        for state, found in state_histories(model).items()
    }
    nodes = [
        {"state": state, **node, **histories.get(state, {})}
        | {"members": members_to_list(node["members"]), "successors": dict(model.succ[state])}
        for state, node in model.nodes(data=True)
    ]
    return {"nodes": nodes}


def title_of(summary: str, rows: int, limit: int) -> str:
    """A table's title, which says where the table is cut short."""
    return summary if rows <= limit else f"{summary}; the top {limit:,}"


def _distribution(probabilities: Mapping[str, float], width: int) -> Text:
    """The outcomes that fit in a width, each with its probability unless that is 1."""
    text = Text()
    for shown, (outcome, probability) in enumerate(probabilities.items()):
        figure = (
            ""
            if probability == 1
            else f" {probability:.2f}".replace("0.00", "<.01").replace("1.00", ">.99")
        )
        item = Text.assemble(show_token(outcome, 24), (figure, "dim"))
        rest = f"  +{len(probabilities) - shown:,}"
        if text and len(text) + len(item) + len(rest) + 2 > width:
            return text.append(rest, "dim")
        text = Text("  ").join([text, item]) if text else item
    return text


def count_text(count: float) -> str:
    """A count, with a decimal only where it is a small fraction.

    >>> [count_text(count) for count in (1200, 1200.4, 2.46, 3.0, 0.01)]
    ['1,200', '1,200', '2.5', '3', '<0.1']
    """
    if count >= 10 or not count:
        return f"{count:,.0f}"
    return f"{count:.1f}".removesuffix(".0") if count >= 0.05 else "<0.1"


def state_text(model: MarkovModel, state: State) -> str:
    """A state's number or label, and any name that it has besides."""
    name = model.nodes[state].get("name")
    return printable(f"{state}" if name is None else f"{state} {name}", _NAME_WIDTH)


def _rows(model: MarkovModel) -> list[Run]:
    """The states, with each run that emits a class as one, unless a name would be lost."""
    named, rows = state_names(model), []
    for run in runs(model):
        if _is_class(model, run.states[0]) and not any(state in named for state in run.states[1:]):
            rows.append(run)
        else:
            rows += [Run((state,), (1,), model.has_edge(state, state)) for state in run.states]
    place = {state: place for place, state in enumerate(model.states)}
    return sorted(rows, key=lambda run: place[run.states[0]])


def _is_class(model: MarkovModel, state: State) -> bool:
    return class_name(model.nodes[state]["outputs"]) is not None


def _within(model: MarkovModel, states: Sequence[State]) -> set[tuple[State, State]]:
    """The edges that a row's lengths, such as ``×2+``, stand for."""
    loops = [(state, state) for state in states if model.has_edge(state, state)]
    return {*pairwise(states), *loops} if _is_class(model, states[0]) else set()


def _entries(model: MarkovModel, states: Sequence[State]) -> float:
    """How often a row is entered."""
    entering = set(model.in_edges(states)) - _within(model, states)
    return math.fsum(model.edges[edge]["count"] for edge in entering)


def _stay(model: MarkovModel, state: State) -> str | None:
    """The mean stay in a state that is more often kept than left, unless it spells a field."""
    stay = model.mean_stay(state)
    return f"{stay:,.1f}" if 2 < stay < math.inf and not _is_class(model, state) else None


def _outputs(model: MarkovModel, run: Run) -> Text:
    outputs = model.nodes[run.states[0]]["outputs"]
    if name := class_name(outputs):
        return Text(printable(f"{name} {run.times}".strip()))
    return _distribution(outputs, _OUTPUTS_WIDTH)


def _successors(
    model: MarkovModel,
    states: Sequence[State],
    leader: Mapping[State, State],
) -> Text:
    """Where a row leads. A run goes by its first state."""
    within = _within(model, states)
    flows: dict[str, float] = defaultdict(float)
    for source, target, edge in model.edges(states, data=True):
        if (source, target) not in within:
            flows[f"→{leader.get(target, target)}"] += edge["count"] or UNSEEN_EDGE
    total = sum(flows.values())
    ranked = sorted(flows.items(), key=lambda flow: -flow[1])
    return _distribution({target: flow / total for target, flow in ranked}, _SUCCESSORS_WIDTH)
