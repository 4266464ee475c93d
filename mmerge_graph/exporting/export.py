"""Writing a model in other tools' formats."""

from collections.abc import Callable, Sequence
from pathlib import Path

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.exporting import graphs, hmm, openfst, tables, word_classes
from mmerge_graph.exporting.formats import export_files, export_format
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.validation import as_model
from mmerge_graph.scoring.predictor import Predictor

_WRITERS: dict[str, Callable[[MarkovModel], str | bytes]] = {
    "graphml": graphs.graphml,
    "gexf": graphs.gexf,
    "node-link": graphs.node_link,
    "hmmlearn": hmm.npz,
    "states": tables.states_table,
    "edges": tables.edges_table,
}


def export(
    thing: MarkovModel | History | Predictor,
    path: PathLike,
    *,
    format: str | None = None,
    states: int | None = None,
) -> list[Path]:
    """Write a model, or a history's result, for another tool. Returns the files written.

    Parameters
    ----------
    format
        ``graphml``, ``gexf`` or ``node-link`` (``.json``) for networkx and Gephi; ``openfst``
        (``.fst.txt``, ``.att``), with a ``.syms`` file beside it; ``hmmlearn`` (``.npz``);
        ``paths`` for Brown word classes; or the CSV tables ``states``, ``edges`` and ``steps``.
        By default the file's name tells, as in ``model.gexf`` or ``edges.csv``.
    states
        Write the stage of a history that has this many states.

    Examples
    --------
    >>> import networkx as nx
    >>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
    >>> [file.name for file in mm.export(history, "model.fst.txt")]
    ['model.fst.txt', 'model.syms']
    >>> _ = mm.export(history, "model.graphml")
    >>> mm.as_model(nx.read_graphml("model.graphml")).nodes[2]["counts"]
    {'b': 2, 'c': 2}
    """
    format = export_format(path, format)
    files = export_files(path, format)
    for file in files:
        check_writable(file)
    for file, content in zip(files, _contents(thing, format, states), strict=True):
        write_file(file, content)
    return files


def _contents(thing: object, format: str, states: int | None) -> Sequence[str | bytes]:
    history = thing if isinstance(thing, History) else None
    if history is None and (format == "steps" or states is not None):
        raise MergeError("Only a history has steps and stages: export one that merge made.")
    if history is None:
        model = _checked(thing)
    elif format == "steps":
        return [tables.steps_table(history)]
    else:
        model = history.model if states is None else history.at(states)
    if format == "openfst":
        return openfst.automaton_and_symbols(model)
    if format == "paths":
        is_stage = history is not None and (states is not None or history.refinement is None)
        return [word_classes.paths(model, history if is_stage else None)]
    return [_WRITERS[format](model)]


def _checked(thing: object) -> MarkovModel:
    """A graph may have been edited since it was made."""
    if not isinstance(thing, nx.DiGraph):
        raise MergeError(
            "Only a model or a history can be exported: make one with learn or merge. "
            "A smoothed predictor is no graph, and can only be saved."
        )
    return as_model(thing)
