"""The table of the formats that `export` writes, and the files that each takes."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.base.files import PathLike
from mmerge_graph.exporting import graphs, hmm, openfst, tables, word_classes


class Format(NamedTuple):
    write: Callable[..., Any]  # from a model to text or bytes
    endings: tuple[str, ...] = ()  # with none, it is a CSV table, told by a word in the file's name
    beside: str = ""  # the ending of a second file; `write` then gives both contents
    takes_history: bool = False  # `write` is also given the model's history, or None


FORMATS = {
    "graphml": Format(graphs.graphml, (".graphml",)),
    "gexf": Format(graphs.gexf, (".gexf",)),
    "gml": Format(graphs.gml, (".gml",)),
    "node-link": Format(graphs.node_link, (".json",)),
    "openfst": Format(openfst.automaton_and_symbols, (".fst.txt", ".fst", ".att"), beside=".syms"),
    "hmmlearn": Format(hmm.npz, (".npz",)),
    "paths": Format(word_classes.paths, (".paths", ".paths.txt"), takes_history=True),
    "states": Format(tables.states_table),
    "edges": Format(tables.edges_table),
    "steps": Format(tables.steps_table, takes_history=True),
}


def export_format(path: PathLike, format: str | None) -> str:
    """The format that was asked for, or else the one that the file's name tells."""
    if format is not None:
        check_choice("format", format, FORMATS)
        return format
    name = "." + Path(path).name.lower()
    for format, known in FORMATS.items():
        if name.endswith(known.endings):
            return format
    if not name.endswith(".csv"):
        choices = ", ".join(FORMATS)
        cure = f"Choose a {option('format')}: {choices}."
        raise MergeError(f"The name {path} tells no format. {cure}")
    csv = [format for format, known in FORMATS.items() if not known.endings]
    named = set(csv).intersection(re.split(r"[\W_]", name))
    if len(named) != 1:
        choices = ", ".join(csv)
        raise MergeError(f"Say which table {path} is to hold, with {option('format')}: {choices}.")
    return named.pop()


def export_files(path: PathLike, format: str) -> list[Path]:
    """The files that an export writes: the one that was named, and any beside it."""
    target, known = Path(path), FORMATS[format]
    if not known.beside or not target.name:
        return [target]
    endings = "|".join(map(re.escape, [*known.endings, ".txt"]))
    return [target, target.with_name(re.sub(f"(?i)({endings})$", "", target.name) + known.beside)]
