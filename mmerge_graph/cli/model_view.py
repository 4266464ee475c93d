"""Models and histories, as tables and as JSON."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from rich.text import Text

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import START
from mmerge_graph.base.text import counted, show_token
from mmerge_graph.cli.output import print_table, say
from mmerge_graph.language.regex import to_regex
from mmerge_graph.merging.history import STOPS, History
from mmerge_graph.model.graph import MarkovModel, State, reading_of, visits
from mmerge_graph.scoring.evaluation import Evaluation, evaluate, log_perplexity

ROWS_SHOWN = 20
_OUTPUTS_WIDTH, _SUCCESSORS_WIDTH = 50, 28
_SMALL_MODEL, _SHORT_EXPRESSION = 30, 200


def show_model(model: MarkovModel, limit: int = ROWS_SHOWN) -> None:
    """Print a model's size, its busiest states, and its expression where that is short."""
    traffic = {state: visits(model, state) for state in model.states}
    shown = list(traffic)
    if len(shown) > limit:
        shown = sorted(shown, key=lambda state: -traffic[state])[:limit]
    title = f"{counted(len(traffic), 'state')}, {counted(model.number_of_edges(), 'edge')}"
    title = title_of(title, len(traffic), limit)
    rows = [_state_row(model, START), *(_state_row(model, state) for state in shown)]
    print_table(title, ["State", "Visits", "Outputs", "Next states"], rows)
    if (expression := short_regex(model)) is not None:
        say()
        print("Language:", expression or "only the empty sequence")


def short_regex(model: MarkovModel) -> str | None:
    """The model's expression, if a reader could take it in."""
    if len(model) > _SMALL_MODEL:
        return None
    reading = reading_of(model)
    try:
        expression = to_regex(model, separator=reading.separator and reading.join(["", ""]))
    except MergeError:
        return None
    return expression if len(expression) <= _SHORT_EXPRESSION else None


def model_summary(model: MarkovModel) -> dict[str, Any]:
    """A model's size, and how it was made."""
    sizes = {"states": len(model.states), "edges": model.number_of_edges()}
    return {**model.graph.get("about", {}), **sizes}


def show_history(history: History) -> None:
    """Print what each constraint did, and why the run stopped."""
    start = history.tree.start
    states, tokens = start.states, start.token_count
    rows: list[list[Any]] = [
        [
            f"{history.start} start",
            None,
            states,
            log_perplexity(start.log_likelihood, tokens),
        ]
    ]
    for constraint, group in groupby(history.steps, lambda step: step.constraint):
        steps = list(group)
        states -= len(steps)
        score = log_perplexity(steps[-1].log_likelihood, tokens)
        rows.append([f"constraint: {constraint}", len(steps), states, score])
    print_table("", ["Phase", "Merges", "States", "Training log perplexity"], rows)
    say()
    verdict = f"The result has {counted(history.result_size, 'state')}: {STOPS[history.stopped]}"
    say(verdict + (". It was then refined." if history.refinement is not None else "."))
    if scores := _dev_scores(history):
        say(f"Its perplexity on the dev corpus is {scores.perplexity_known:,.2f}, on known tokens.")
    if history.approximate:
        say("It is approximate: the search kept a window of the most frequent states.")
    say()


def history_summary(history: History) -> dict[str, Any]:
    """The result's summary, with its scores."""
    result = history.tree.start.grouped(history.result_grouping)
    return model_summary(history.model) | {
        "merges": len(history.steps),
        "log_perplexity": log_perplexity(result.log_likelihood, result.token_count),
        "dev": _dev_scores(history),
    }


def _dev_scores(history: History) -> Evaluation | None:
    """Of the result itself, which after refinement is no stage."""
    if history.dev is None or history.refinement is None:
        return history.dev_scores.get(history.result_size)
    return evaluate(history.model, history.dev, smoothing=history.smoothing)


def model_content(model: MarkovModel) -> dict[str, Any]:
    """Every node with its attributes, and the edges that leave it."""
    nodes = [
        {"state": state, **node, "successors": dict(model.succ[state])}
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
        figure = "" if probability == 1 else f" {probability:.2f}".replace("0.00", "<.01")
        item = Text.assemble(show_token(outcome, 24), (figure, "dim"))
        rest = f"  +{len(probabilities) - shown:,}"
        if text and len(text) + len(item) + len(rest) + 2 > width:
            return text.append(rest, "dim")
        text = Text("  ").join([text, item]) if text else item
    return text


def _state_row(model: MarkovModel, state: State) -> list[Any]:
    edges = sorted(model.succ[state].items(), key=lambda item: -item[1]["count"])
    successors = {f"→{target}": edge["weight"] for target, edge in edges}
    return [
        str(state),
        visits(model, state),
        _distribution(model.nodes[state]["outputs"], _OUTPUTS_WIDTH),
        _distribution(successors, _SUCCESSORS_WIDTH),
    ]
