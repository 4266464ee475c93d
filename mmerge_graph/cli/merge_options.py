"""Arguments that set up a run of merging."""

import argparse
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import counted
from mmerge_graph.cli import corpus_options
from mmerge_graph.cli.files import Input
from mmerge_graph.cli.options import add_smoothing
from mmerge_graph.merging.criteria import CRITERIA
from mmerge_graph.merging.history import History
from mmerge_graph.merging.merge import Interrupted, merge
from mmerge_graph.merging.origin import Start
from mmerge_graph.merging.window import DEFAULT_MEMORY, ample_memory
from mmerge_graph.model.starts import ngram_order
from mmerge_graph.saving.files import load, save
from mmerge_graph.scoring.predictor import Predictor


def add_merging(parser: argparse.ArgumentParser) -> None:
    """A flag for each keyword of `merge`."""
    add = parser.add_argument_group("the search").add_argument
    add(
        "--start",
        type=Input,
        default="trivial",
        help="trivial (the default), bigram, trigram, 4-gram, ..., or a saved model or history",
    )
    add(
        "--constraints",
        default="auto",
        metavar="CASCADE",
        help="unigram, bigram, trigram, 4-gram, ..., ambiguity or none, or several, each with the "
        "total of merges after which it is dropped: bigram:5000,unigram:12500,none "
        "(default: unigram down to 2,000 states, then none)",
    )
    add("--lexicon", type=Input, metavar="FILE", help="tagged text, for the ambiguity constraint")
    add("--criterion", choices=CRITERIA, default=CRITERIA[0], help="(default: %(default)s)")
    add_prior_weight(parser)
    corpus_options.add_negatives(parser)
    add("--refine", action="store_true", help="then move states between groups, where that gains")
    add("--reestimate", action="store_true", help="then average the counts over the corpus's paths")
    add("--exact", action="store_true", help="refuse a search that would need a window")
    add(
        "--memory",
        type=float,
        default=DEFAULT_MEMORY,
        metavar="GB",
        help="the most for the table of losses; above it a window is used (default: %(default)g)",
    )
    add = parser.add_argument_group(
        "where to stop (default: when no merge is allowed)"
    ).add_argument
    add("--states", type=int, metavar="N", help="at N states")
    add(
        "--threshold", type=float, metavar="LP", help="before the training log perplexity passes LP"
    )
    corpus_options.add_dev(parser, "choose the stage that predicts this held-out corpus best")
    add_smoothing(parser)


def add_prior_weight(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--prior-weight",
        type=float,
        default=1.0,
        metavar="W",
        help="how strongly the Bayesian criterion generalises (default: %(default)g)",
    )


def run_merging(arguments: argparse.Namespace) -> History:
    """Read the corpora and merge. Ctrl-C saves the merges made so far."""
    start = _start(arguments.start)
    corpus = corpus_options.training_corpus(arguments)
    negatives = corpus_options.negatives_of(arguments, corpus) if arguments.negatives else None
    _suggest_less_memory(arguments, len(corpus.vocabulary))
    try:
        return merge(
            corpus,
            start=start,
            constraints=arguments.constraints,
            criterion=arguments.criterion,
            states=arguments.states,
            threshold=arguments.threshold,
            dev=corpus_options.dev_corpus(arguments, corpus),
            smoothing=arguments.smoothing,
            refine=arguments.refine,
            exact=arguments.exact,
            lexicon=corpus_options.lexicon(arguments, corpus),
            prior_weight=arguments.prior_weight,
            memory=arguments.memory,
            negatives=negatives,
            reestimate=arguments.reestimate,
        )
    except Interrupted as stop:
        _rescue(stop.history, arguments, stop)
        raise


@contextmanager
def keeping_merges(history: History, arguments: argparse.Namespace) -> Iterator[None]:
    """Save a finished run's merges if Ctrl-C comes while its outputs are being written."""
    try:
        yield
    except KeyboardInterrupt as stop:
        _rescue(history, arguments, stop)
        raise


def _rescue(history: History, arguments: argparse.Namespace, stop: KeyboardInterrupt) -> None:
    if not history.steps:
        return
    with _deaf_to_ctrl_c():
        log.info("Stopping, and saving the merges so far.")
        path = _unused_name(Path(arguments.output or "mmerge"))
        save(history, path)
        merges = counted(len(history.steps), "merge")
        stop.add_note(f"Saved {merges}. To go on, run it again with --start {path}")


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """An impatient second Ctrl-C must not undo what the first began to save."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _suggest_less_memory(arguments: argparse.Namespace, words: int) -> None:
    """Word classes that are refined anyway gain next to nothing from a table of all pairs."""
    is_free = arguments.constraints in ("auto", "none") and not arguments.negatives
    has_chosen = arguments.exact or arguments.memory != DEFAULT_MEMORY
    if arguments.start != "bigram" or not arguments.states or not is_free or has_chosen:
        return
    if memory := ample_memory(words, arguments.states):
        flags = f"--memory {memory:g}" + " --refine" * (not arguments.refine)
        log.info(f"With {flags}, classes about as good would take less time and memory.")


def _start(name: str) -> Start:
    is_name = name == "trivial" or ngram_order(name) is not None
    if is_name or not (Path(name).exists() or Path(name).suffix):
        return str(name)
    start: Start | Predictor = load(name)
    if isinstance(start, Predictor):
        raise MergeError(f"{name} is a predictor: start from a saved model or history.")
    return start


def _unused_name(output: Path) -> Path:
    if output.exists() and not output.is_file():
        output = Path("mmerge")  # Nothing belongs beside a device or a pipe.
    path, number = output.with_suffix(".interrupted.json"), 1
    while path.exists():
        number += 1
        path = output.with_suffix(f".interrupted-{number}.json")
    return path
