"""Write one HTML page that works offline, from a corpus or a saved history, model or grammar."""

import argparse
from contextlib import suppress
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.cli.corpus_options import add_training_corpus
from mmerge_graph.cli.files import Output
from mmerge_graph.cli.merge_options import add_merging, keeping_merges, run_merging
from mmerge_graph.cli.options import add_output, given_flags, is_of_rules, load_file, load_stage
from mmerge_graph.saving.files import Saved, is_saved


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser, "(default: %(default)s)", default=Output("report.html"))
    add_merging(parser)
    add_training_corpus(parser)


def run(arguments: argparse.Namespace) -> None:
    from mmerge_graph.pages.report import check_page, report

    check_page(arguments.output)
    if is_saved(arguments.corpus[0]) or _is_grammar(arguments):
        saved: Any = _saved(arguments)
        report(saved, arguments.output)
    else:
        history = run_merging(arguments)
        with keeping_merges(history, arguments):
            report(history, arguments.output)
    log.info(f"Open {arguments.output} in a browser.")


def _is_grammar(arguments: argparse.Namespace) -> bool:
    """A corpus may have arrows between its steps, and is then no set of rules."""
    file = arguments.corpus[0]
    with suppress(MergeError):
        return not arguments.separator and is_of_rules(file) and bool(load_file(file))
    return False


def _saved(arguments: argparse.Namespace) -> Saved:
    """The saved thing, or its stage. A flag that only a corpus can use is refused."""
    file, *more = arguments.corpus
    if more:
        raise MergeError(f"{file} is a saved file, and makes a report alone: drop {more[0]}.")
    if flags := given_flags(arguments, "output", "states"):
        raise MergeError(
            f"{flags[0]} is for merging a corpus, and {file} is a saved file: drop it."
        )
    return load_stage(file, arguments.states)
