"""Writing a model in other tools' formats."""

from pathlib import Path

import networkx as nx

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, check_writable, write_file
from mmerge_graph.base.symbols import START
from mmerge_graph.exporting.formats import FORMATS, export_files, export_format
from mmerge_graph.exporting.results import export_result
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.model.names import numbered
from mmerge_graph.model.validation import as_model, without_losing_edits
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.statistics.tables import Tabular


def export(
    thing: MarkovModel | History | Grammar | Predictor | Tabular,
    path: PathLike,
    *,
    format: str | None = None,
    states: int | None = None,
) -> list[Path]:
    """Write a model, a grammar or a table of results for another tool.

    Parameters
    ----------
    thing : MarkovModel, History, Grammar, or a table of results
        A history stands for its result. What `compare`, `contexts` and `contrast` return is
        written as ``.csv`` or ``.json``.
    path : str or path
        The file. Its name tells the format, as in ``model.gexf`` or ``edges.csv``.
    format : str, optional
        For graphs and grammars: ``graphml``, ``gexf``, ``gml``, ``node-link`` (``.json``),
        ``pcfg``, ``cfg``, or the CSV table ``steps``. For graphs: ``openfst`` (``.fst.txt``),
        ``hmmlearn`` (``.npz``), ``paths`` (Brown word classes), or the tables ``states`` and
        ``edges``. For grammars: the table ``rules``.
    states : int, optional
        Write the stage of a history that has this many states.

    Returns
    -------
    list of Path
        The files written. OpenFst's symbols go into a second one.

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
    thing = without_smoothing(thing)
    format = export_format(path, format, isinstance(thing, Grammar))
    files, chosen = export_files(path, format), FORMATS[format]
    for file in files:
        check_writable(file)
    history = thing if isinstance(thing, History) else None
    if states is not None and history is None:
        raise MergeError("Only a history has stages: export one that merge made.")
    if isinstance(thing, Grammar):
        written = chosen.writer(True)(thing)
    else:
        written = chosen.writer(False)(_model(thing, states), *[history] * chosen.takes_history)
    for file, content in zip(files, written if chosen.beside else [written], strict=True):
        write_file(file, content)
    return files


def _model(thing: object, states: int | None) -> MarkovModel:
    if isinstance(thing, History):
        return thing.model if states is None else thing.at(states)
    if not isinstance(thing, nx.DiGraph):
        kind = "predictor" if isinstance(thing, Predictor) else type(thing).__name__
        raise MergeError(
            f"Only a model, a history or a grammar can be exported, and a {kind} is no graph. "
            "Make one with learn, merge or learn_grammar."
        )
    # A graph may have been edited since it was made.
    if isinstance(thing, MarkovModel) and START in thing:
        model = without_losing_edits(given := numbered(thing))
        for ends, edge in model.edges.items():
            bounds = given.edges[ends].items()
            edge.update((name, bound) for name, bound in bounds if name in ("low", "high"))
        return model
    return as_model(thing)
