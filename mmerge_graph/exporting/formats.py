"""The formats that `export` writes, and the files that each takes."""

import re
from pathlib import Path

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike

_TABLES = ("states", "edges", "steps")
_ENDINGS = {
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".json": "node-link",
    ".att": "openfst",
    ".fst": "openfst",
    ".fst.txt": "openfst",
    ".npz": "hmmlearn",
    ".paths": "paths",
    ".paths.txt": "paths",
}
EXPORT_FORMATS = (*dict.fromkeys(_ENDINGS.values()), *_TABLES)


def export_format(path: PathLike, format: str | None) -> str:
    """The format that was asked for, or else the one that the file's name tells."""
    if format is not None:
        check_choice("format", format, EXPORT_FORMATS)
        return format
    name = "." + Path(path).name.lower()
    for ending, found in _ENDINGS.items():
        if name.endswith(ending):
            return found
    if not name.endswith(".csv"):
        choices = ", ".join(EXPORT_FORMATS)
        raise MergeError(f"The name {path} tells no format. Choose a --format: {choices}.")
    tables = set(_TABLES).intersection(re.split(r"[\W_]", name))
    if len(tables) != 1:
        raise MergeError(f"Say which table {path} is to hold: --format states, edges or steps.")
    return tables.pop()


def export_files(path: PathLike, format: str) -> list[Path]:
    """The files that an export writes: the one that was named, and OpenFst's symbol table."""
    target = Path(path)
    if format != "openfst" or not target.name:
        return [target]
    stem = re.sub(r"(?i)(\.fst)?(\.txt)?$|\.att$", "", target.name, count=1)
    return [target, target.with_name(f"{stem}.syms")]
