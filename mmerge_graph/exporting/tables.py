"""CSV tables of states, edges and steps."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import printable
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel, is_censored, visits
from mmerge_graph.model.names import state_names
from mmerge_graph.scoring.evaluation import log_perplexity
from mmerge_graph.statistics.edge_table import has_intervals

# What a spreadsheet would run. Apostrophes count too, so that adding one can be undone.
_FORMULA = re.compile(r"'*(\s*[-=+@－＝＋＠]|[\t\n])")


def states_table(model: MarkovModel) -> str:
    """A row for each token of each state. Where states have names, they are the last column."""
    rows, names, censored = [], state_names(model), is_censored(model)
    for state in model.states:
        node, visited = model.nodes[state], visits(model, state)
        more = [node.get("censored", 0)] * censored + [names.get(state, "")] * bool(names)
        rows += [
            (state, visited, token, count, node["outputs"][token], *more)
            for token, count in node["counts"].items()
        ]
    header = ["state", "visits", "token", "count", "probability"]
    return csv_text(header + ["censored"] * censored + ["name"] * bool(names), rows)


def edges_table(model: MarkovModel) -> str:
    names = ["count", "weight", "cost", *["low", "high"] * has_intervals(model)]
    rows = ((*ends, *(edge[name] for name in names)) for ends, edge in model.edges.items())
    return csv_text(["source", "target", *names], rows)


def steps_table(_: MarkovModel, history: History | None) -> str:
    """A row for each merge, with the size and the fit of the stage that it leads to."""
    if history is None:
        raise MergeError("Only a history has steps: export one that merge made.")
    tokens = history.tree.start.token_count
    fields = ["kept", "removed", "constraint", "loss", "log_likelihood"]
    rows = (
        [
            number,
            history.sizes[number],
            *(getattr(step, field) for field in fields),
            log_perplexity(step.log_likelihood, tokens),
        ]
        for number, step in enumerate(history.steps, 1)
    )
    return csv_text(["step", "states", *fields, "log_perplexity"], rows)


def csv_text(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    file = io.StringIO()
    file.write(",".join(header) + "\n")
    # Quotes keep a token whole in a spreadsheet that splits at semicolons.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in rows)
    text = file.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> object:
    if isinstance(value, Symbol):
        return value.name
    if not isinstance(value, str):
        return value
    # A table is often printed, and a terminal would obey control codes.
    text = re.sub(r"[^\t\n]+", lambda run: printable(run[0]), value)
    return f"'{text}" if _FORMULA.match(text) else text
