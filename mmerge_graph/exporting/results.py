"""The results of `compare`, `contexts` and `contrast`, as CSV and as JSON."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.files import PathLike, write_file
from mmerge_graph.base.symbols import Symbol
from mmerge_graph.base.text import json_escaped
from mmerge_graph.exporting.tables import csv_text
from mmerge_graph.statistics.tables import Tabular

ENDINGS = (".csv", ".json")


def export_result(result: Tabular, path: PathLike) -> list[Path]:
    """Write a result in the format that the file's name tells."""
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise MergeError(f"Cannot write a table to {path}: end its name in .csv or .json.")
    write_file(path, result_csv(result) if ending == ".csv" else result_json(result))
    return [Path(path)]


def result_csv(result: Tabular) -> str:
    heading, *rows = result._records()
    return csv_text(heading, ([_finite(value) for value in row] for row in rows))


def result_json(result: Tabular) -> str:
    return json_text(result._document())


def json_text(value: object, ascii_only: bool = False) -> str:
    """JSON that is safe to print. Dataclasses become objects, and infinite numbers null."""
    text = json.dumps(_plain(value), ensure_ascii=ascii_only, indent=1)
    return "".join(json_escaped(line) + "\n" for line in text.split("\n"))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {str(_plain(key)): _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return value.name.lower() if isinstance(value, Symbol) else _finite(value)


def _finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
