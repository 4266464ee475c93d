"""Arguments that several commands share, apart from those of reading a corpus."""

import argparse
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError, option
from mmerge_graph.base.files import write_file
from mmerge_graph.base.progress import log
from mmerge_graph.cli.files import Input, Output, SavedOutput
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.notation import from_pcfg, has_rules
from mmerge_graph.grammars.predictors import SmoothedGrammar, without_smoothing
from mmerge_graph.merging.history import History
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.saving.files import Saved, is_saved, load, save, saved_text
from mmerge_graph.scoring.predictor import Predictor
from mmerge_graph.scoring.smoothing import METHODS
from mmerge_graph.statistics.tables import ROWS_SHOWN


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result alone, as JSON")


def add_output(parser: argparse.ArgumentParser, purpose: str, **choices: Any) -> None:
    parser.add_argument("-o", "--output", type=Output, metavar="FILE", help=purpose, **choices)


def add_detail(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """The limits of a picture. Returns what adds another flag beside them."""
    add = parser.add_argument_group(
        "the picture's detail (default: what fits a slide)"
    ).add_argument
    add("--max-states", type=int, metavar="N", help="show at most N states")
    add("--max-edges", type=int, metavar="N", help="show at most N edges")
    add("--min-probability", type=float, metavar="P", help="leave out less probable edges")
    return add


def given_flags(arguments: argparse.Namespace, *but: str) -> list[str]:
    """The flags that do not have their defaults, apart from some."""
    names = vars(arguments).keys() - {"corpus", "version", "parser", *but}
    changed = (n for n in sorted(names) if getattr(arguments, n) != arguments.parser.get_default(n))
    return [option(name) for name in changed]


def add_saving(parser: argparse.ArgumentParser, what: str, history: str | None = None) -> None:
    """Where to save the result, and with `history`, a run of merges too."""
    parser.add_argument("-o", "--output", type=SavedOutput, metavar="FILE", help=f"save {what}")
    if history:
        parser.add_argument("--history", type=SavedOutput, metavar="FILE", help=f"save {history}")


def add_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limit",
        type=int,
        default=ROWS_SHOWN,
        metavar="N",
        help="the most rows in a table; JSON has them all (default: %(default)s)",
    )


def add_smoothing(parser: argparse.ArgumentParser, *more: str) -> None:
    parser.add_argument(
        "--smoothing",
        choices=[*METHODS, *more],
        default=METHODS[0],
        help="how a graph or a grammar scores held-out data (default: %(default)s)",
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    """The saved file to work on, and the choice of a stage in it."""
    parser.add_argument(
        "model", type=Input, metavar="MODEL", help="a saved model, history or grammar; or rules"
    )
    parser.add_argument("--states", type=int, metavar="N", help="a history's stage with N states")


def load_file(path: str) -> Saved:
    """What was saved in a file, or the grammar whose rules are written in it."""
    thing: Saved = from_pcfg(Path(path)) if is_of_rules(path) else load(path)
    return thing


def is_of_rules(path: str) -> bool:
    return os.path.isfile(path) and not is_saved(path) and has_rules(path)  # noqa: PTH113


def load_parser(path: str, or_graph: bool = False) -> Any:
    """The grammar in a file, which may be smoothed; or if that will do, a graph or a history."""
    if os.path.isfile(path) and not (is_saved(path) or has_rules(path)):  # noqa: PTH113
        raise MergeError(
            f"{path} is no saved grammar, and has no rules. Name the grammar first; to learn one "
            "from a corpus, use 'mmerge grammar CORPUS -o grammar.json'."
        )
    thing = load_file(path)
    is_graph = isinstance(thing, MarkovModel | History)
    if not (isinstance(thing, Grammar | SmoothedGrammar) or (is_graph and or_graph)):
        raise MergeError(f"{path} is no grammar: make one with 'mmerge grammar CORPUS -o FILE'.")
    return thing


def load_stage(path: str, states: int | None = None) -> Saved:
    """What is in a file, or one stage of a saved history."""
    thing = load_file(path)
    if states is None:
        return thing
    if not isinstance(thing, History):
        raise MergeError(
            f"--states picks a stage, and {path} is no history. "
            "For a model of that size, give --states to 'mmerge learn' or 'merge'."
        )
    return thing.at(states)


def load_scorer(path: str, states: int | None = None) -> MarkovModel | Predictor | Grammar:
    """The same, with a history's result in place of the history."""
    thing = load_stage(path, states)
    return thing.model if isinstance(thing, History) else thing


def load_graph(path: str, states: int | None = None) -> MarkovModel:
    """The same, where only a graph will do."""
    return _graph(load_scorer(path, states), path)


def load_graph_or_grammar(path: str, states: int | None = None) -> MarkovModel | Grammar:
    """The same, or a grammar, without any smoothing."""
    thing = without_smoothing(load_scorer(path, states))
    return thing if isinstance(thing, Grammar) else _graph(thing, path)


def _graph(model: object, path: str) -> MarkovModel:
    if not isinstance(model, MarkovModel):
        noun = "predictor" if isinstance(model, Predictor) else "grammar"
        raise MergeError(
            f"{path} is a {noun}, not one graph. "
            "Give a model from 'mmerge learn', 'merge' or 'ngram'."
        )
    return model


def save_if_asked(thing: Saved, path: str | None) -> None:
    """Where writing fails after all, as on a full disk, the result goes to a temporary folder."""
    if path is None:
        return
    try:
        save(thing, path)
    except MergeError:
        text = saved_text(thing)
        with suppress(OSError, ValueError):
            write_file(spare := Path(tempfile.mkdtemp(prefix="mmerge-"), Path(path).name), text)
            log.warning(f"Saved the result as {spare}")
        raise
    log.info(f"Saved {path}")
    if Path(path).suffix.lower() in (".pcfg", ".cfg", ".txt", ".csv"):
        log.warning(f"{path} holds JSON. For other formats, give it to 'mmerge export'.")
