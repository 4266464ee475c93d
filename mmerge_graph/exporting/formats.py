"""The table of the formats that `export` writes, and the files that each takes."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from mmerge_graph.base.errors import MergeError, check_choice, option
from mmerge_graph.base.files import PathLike, as_path
from mmerge_graph.exporting import grammars, graphs, hmm, openfst, tables, word_classes


class Format(NamedTuple):
    write: Callable[..., Any] | None  # from a model to text or bytes
    write_grammar: Callable[..., Any] | None = None
    endings: tuple[str, ...] = ()  # with none, it is a CSV table, told by a word in the file's name
    beside: str = ""  # the ending of a second file; `write` then gives both contents
    takes_history: bool = False  # `write` is also given the model's history, or None

    def writer(self, is_grammar: bool) -> Any:
        return self.write_grammar if is_grammar else self.write


FORMATS = {
    "graphml": Format(graphs.graphml, graphs.graphml, (".graphml",)),
    "gexf": Format(graphs.gexf, graphs.gexf, (".gexf",)),
    "gml": Format(graphs.gml, graphs.gml, (".gml",)),
    "node-link": Format(graphs.node_link, graphs.node_link, (".json",)),
    "pcfg": Format(grammars.pcfg, grammars.pcfg, (".pcfg",)),
    "cfg": Format(grammars.cfg, grammars.cfg, (".cfg",)),
    "openfst": Format(openfst.automaton_and_symbols, None, (".fst.txt", ".fst", ".att"), ".syms"),
    "hmmlearn": Format(hmm.npz, None, (".npz",)),
    "paths": Format(word_classes.paths, None, (".paths", ".paths.txt"), takes_history=True),
    "states": Format(tables.states_table),
    "edges": Format(tables.edges_table),
    "rules": Format(None, grammars.rules_table),
    "steps": Format(tables.steps_table, grammars.steps_table, takes_history=True),
}


def export_format(path: PathLike, format: str | None, is_grammar: bool = False) -> str:
    """The format that was asked for, or else the one that the file's name tells."""
    own = [name for name, each in FORMATS.items() if each.writer(is_grammar)]
    if (format := _named_format(path, format, own)) not in own:
        kind = "grammar" if is_grammar else "graph"
        raise MergeError(f"A {kind} cannot be written as {format}. Choose from: {', '.join(own)}.")
    return format


def _named_format(path: PathLike, format: str | None, own: list[str]) -> str:
    if format is not None:
        check_choice("format", format, FORMATS)
        return format
    name = "." + as_path(path).name.lower()
    for format, known in FORMATS.items():
        if name.endswith(known.endings):
            return format
    if not name.endswith(".csv"):
        cure = f"Choose a {option('format')}: {', '.join(own)}."
        raise MergeError(f"The name {path} tells no format. {cure}")
    csv = [format for format in own if not FORMATS[format].endings]
    named = set(csv).intersection(re.split(r"[\W_]", name)) or {"rules"}.intersection(csv)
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
