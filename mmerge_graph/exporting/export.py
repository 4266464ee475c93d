"""Writing a model in other tools' formats."""

from pathlib import Path

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.base.symbols import START
from mmerge_graph.exporting.formats import FORMATS, export_files, export_format
from mmerge_graph.exporting.results import export_result
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.names import numbered
from mmerge_graph.model.validation import as_model, without_losing_edits
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.statistics.tables import Tabular


def export(
    thing: MarkovModel | History | Predictor | Tabular,
    path: PathLike,
    *,
    format: str | None = None,
    states: int | None = None,
) -> list[Path]:
    """Write a model, or a history's result, for another tool. Returns the files written.

    What `compare`, `contexts` and `contrast` return is written as ``.csv`` or ``.json``.

    Parameters
    ----------
    format
        ``graphml``, ``gexf``, ``gml`` or ``node-link`` (``.json``) for networkx and Gephi;
        ``openfst`` (``.fst.txt``, ``.att``), with a ``.syms`` file beside it; ``hmmlearn``
        (``.npz``); ``paths`` for Brown word classes; or the CSV tables ``states``, ``edges`` and
        ``steps``. By default the file's name tells, as in ``model.gexf`` or ``edges.csv``.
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
    if isinstance(thing, Tabular):
        if format is not None or states is not None:
            raise MergeError("A table of results takes only a file, named .csv or .json.")
        return export_result(thing, path)
    format = export_format(path, format)
    files = export_files(path, format)
    for file in files:
        check_writable(file)
    history, chosen = thing if isinstance(thing, History) else None, FORMATS[format]
    written = chosen.write(_model(thing, states), *[history] * chosen.takes_history)
    for file, content in zip(files, written if chosen.beside else [written], strict=True):
        write_file(file, content)
    return files


def _model(thing: object, states: int | None) -> MarkovModel:
    if isinstance(thing, History):
        return thing.model if states is None else thing.at(states)
    if states is not None:
        raise MergeError("Only a history has stages: export one that merge made.")
    if not isinstance(thing, nx.DiGraph):
        raise MergeError(
            "Only a model or a history can be exported: make one with learn or merge. "
            "A predictor or a grammar is no graph: save it, or give a grammar to to_pcfg."
        )
    # A graph may have been edited since it was made.
    if isinstance(thing, MarkovModel) and START in thing:
        model = without_losing_edits(given := numbered(thing))
        for ends, edge in model.edges.items():
            bounds = given.edges[ends].items()
            edge.update((name, bound) for name, bound in bounds if name in ("low", "high"))
        return model
    return as_model(thing)
