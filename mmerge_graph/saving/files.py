"""Saving and loading, as versioned JSON. Loading runs no code."""

import json
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError, check_choice
from mmerge_graph.base.files import PathLike, as_path, check_saved_name, write_file
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.saving.fields import Data, Kind, field
from mmerge_graph.saving.grammars import GRAMMAR_KINDS
from mmerge_graph.saving.histories import history_from_data, history_to_data
from mmerge_graph.saving.migration import migrated
from mmerge_graph.saving.models import model_from_data, model_to_data
from mmerge_graph.saving.predictors import PREDICTOR_KINDS
from mmerge_graph.scoring.predictor import Predictor

FORMAT = "mmerge_graph"
VERSION = 4

Saved = MarkovModel | History | Predictor | Grammar

_KINDS: dict[str, Kind] = {
    "model": (MarkovModel, model_to_data, model_from_data),
    "history": (History, history_to_data, history_from_data),
    **PREDICTOR_KINDS,
    **GRAMMAR_KINDS,
}
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def save(thing: Saved, path: PathLike) -> None:
    """Write something as JSON, for `load` in this or any later release.

    Parameters
    ----------
    thing
        A model, history, grammar or predictor. A history includes its training and dev corpora,
        and a grammar's steps its examples.
    path
        The file. A failure leaves the old one whole.

    Returns
    -------
    None

    Examples
    --------
    >>> mm.save(mm.ngram_model(["a b", "a c"], 2), "bigram.json")
    >>> mm.load("bigram.json")
    <MarkovModel of 3 states, 5 edges>
    """
    text = saved_text(thing)
    check_saved_name(path)
    write_file(path, text)


def saved_text(thing: Saved) -> str:
    """What `save` writes."""
    for kind, (of_class, to_data, _) in _KINDS.items():
        if isinstance(thing, of_class):
            return _laid_out({"format": FORMAT, "version": VERSION, "kind": kind, **to_data(thing)})
    raise MergeError(
        f"Cannot save a {type(thing).__name__}: give a model, history, grammar or predictor."
    )


def load(path: PathLike) -> Any:
    """Read what `save` wrote. The content is checked, and no code is run.

    Parameters
    ----------
    path
        A file from this or any earlier release.

    Returns
    -------
    MarkovModel, History, Grammar or Predictor

    Examples
    --------
    >>> mm.save(mm.merge(["a b", "a c"]), "history.json")
    >>> len(mm.load("history.json").steps)
    3
    """
    data = _parsed(path)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise _not_ours(path)
    version = data.get("version")
    if isinstance(version, int | float) and version > VERSION:
        raise MergeError(
            f"{path} is in format {version}, from a newer release; this one reads up to "
            f"{VERSION}. Upgrade mmerge_graph."
        )
    try:
        if (version := field(data, "version", int)) < 1:
            raise MergeError(f"There is no format {version}.")
        check_choice("kind", data.get("kind"), _KINDS)
        return _KINDS[data["kind"]][2](migrated(data, version))
    except MergeError as error:
        raise _damaged(path, str(error)) from None
    except (ValueError, OverflowError):
        raise _damaged(path, "A value has the wrong shape or size.") from None


def is_saved(path: PathLike) -> bool:
    """Whether a file begins like one that `save` wrote."""
    if not Path(path).is_file():
        return False
    try:
        with Path(path).open("rb") as file:
            beginning = file.read(400).replace(b"\0", b"")
    except OSError:
        return False
    return b'"format":"mmerge_graph"' in b"".join(beginning.split())


def _laid_out(data: Data) -> str:
    """JSON with a line for each field, and for each row of a table, so that diffs are short."""

    def spelled(value: object) -> str:
        if not (isinstance(value, list) and value and isinstance(value[0], list | dict)):
            return _encode(value)
        # Encoding a table at once is far quicker. It can be cut up where no row holds the joint.
        if isinstance(value[0], list) and (text := _encode(value)).count("], [") == len(value) - 1:
            return "[\n  " + text[1:-1].replace("], [", "],\n  [") + "\n ]"
        return "[\n  " + ",\n  ".join(map(_encode, value)) + "\n ]"

    try:
        fields = [f" {_encode(name)}: {spelled(value)}" for name, value in data.items()]
    except (TypeError, ValueError) as error:
        raise MergeError(f"Cannot save: {error}. Keep only plain values in the model.") from None
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _parsed(path: PathLike) -> object:
    file = as_path(path)
    try:
        return json.loads(file.read_bytes())
    except IsADirectoryError:
        raise MergeError(f"{path} is a folder: name a saved file in it.") from None
    except OSError as error:
        raise MergeError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    except (ValueError, RecursionError) as error:
        if not is_saved(path):
            raise _not_ours(path) from None
        line = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise _damaged(path, f"It is cut short, or is not valid JSON{line}.") from None


def _not_ours(path: PathLike) -> MergeError:
    return MergeError(
        f"{path} is not a saved model, history or language model. "
        "Make one with 'mmerge learn CORPUS -o model.json'. For written rules, use from_pcfg."
    )


def _damaged(path: PathLike, cause: str) -> MergeError:
    return MergeError(f"{path} is damaged. {cause} Restore it from a copy, or save it again.")
