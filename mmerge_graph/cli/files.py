"""File arguments. Marked as inputs and outputs, they are all checked before any work."""

import argparse
import os
import re
from pathlib import Path
from typing import TypeVar

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import check_saved_name, check_writable
from mmerge_graph.corpus.folders import files_of

Marked = TypeVar("Marked", bound=str)


class Input(str):
    """The ``type`` of an argument that names a file to read."""


class Output(str):
    """The ``type`` of an argument that names a file to write."""


class SavedOutput(Output):
    """The ``type`` of an argument that names a model, a history or a predictor to save."""


def check_files(arguments: argparse.Namespace) -> None:
    """Refuse an output that cannot be written, or that is also an input or another output."""
    for saved in _marked(arguments, SavedOutput):
        check_saved_name(saved)
    outputs = _marked(arguments, Output)
    for position, output in enumerate(outputs):
        check_writable(output)
        for file in [Path(output), *_files_of_stages(Path(output))]:
            check_not_an_input(file, arguments)
        if any(_same_file(output, other) for other in outputs[:position]):
            raise MergeError(f"{output} is named for two outputs: give each a name of its own.")


def check_not_an_input(path: str | Path, arguments: argparse.Namespace) -> None:
    """Refuse to write over a file that the command reads."""
    inputs: list[str] = [name for name in _marked(arguments, Input) if name != "-"]
    if os.path.isfile(path):  # noqa: PTH113 (Path would raise for a name that is too long.)
        inputs = [str(file) for name in inputs for file in files_of(name, remark=False)]
    if any(_same_file(path, name) for name in inputs):
        raise MergeError(f"{path} is an input, and would be overwritten: choose another name.")


def _files_of_stages(output: Path) -> list[Path]:
    """The files that are there already, and that a name with ``{states}`` in it could stand for."""
    if "{states}" not in output.name:
        return []
    name = re.compile(r"\d+".join(map(re.escape, output.name.split("{states}"))), re.IGNORECASE)
    return [file for file in output.parent.iterdir() if name.fullmatch(file.name)]


def _marked(arguments: argparse.Namespace, mark: type[Marked]) -> list[Marked]:
    values = (value if isinstance(value, list) else [value] for value in vars(arguments).values())
    return [name for names in values for name in names if isinstance(name, mark)]


def _same_file(one: str | Path, other: str | Path) -> bool:
    try:
        return Path(one).samefile(other) and Path(one).is_file()
    except OSError:
        return Path(one).resolve() == Path(other).resolve()
