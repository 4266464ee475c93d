"""The entry point: find the command, check its files, run it, and fail well."""

import argparse
import contextlib
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from mmerge_graph.base.errors import MergeError, naming_flags
from mmerge_graph.base.text import printable
from mmerge_graph.cli.files import check_files

# Each is a module in `commands`, imported only when it is asked for.
COMMANDS = {
    "demo": "draw the paper's Figure 1, and merge a small built-in corpus",
    "learn": "learn a small, readable model, with no settings",
    "grammar": "learn a phrase-structure grammar, and print its rules",
    "merge": "run the paper's algorithm, with every choice in your hands",
    "ngram": "build an n-gram model as a graph",
    "lm": "train the best predictor that merging can give",
    "compare": "set merged models beside n-gram models",
    "diff": "say what one model accepts and another does not",
    "show": "print a model's states, word categories, expression or grammar",
    "score": "give a corpus's perplexity, or its most surprising sequences",
    "tag": "give each token its state",
    "parse": "give each sentence its tree under a grammar",
    "sample": "generate sequences",
    "draw": "draw a model or a history as SVG, PNG, PDF or DOT",
    "report": "write an HTML page to explore a run",
    "explore": "open a live page: type examples, or merge by hand",
    "export": "write a model in another tool's format",
}

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def run_and_exit() -> None:
    """The ``mmerge`` program."""
    # Corpora and graphs are millions of small objects with no cycles to free: collecting them,
    # during the run and again at exit, would take a fifth of a typical command's time.
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal knows its own encoding; files and pipes are read back as UTF-8.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        _run(list(sys.argv[1:] if words is None else words))
        sys.stdout.flush()
    except MergeError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("Out of memory. Choose a smaller start, or a lower --memory.", 1)
    except KeyboardInterrupt as stop:
        return _fail(" ".join(["Interrupted.", *getattr(stop, "__notes__", [])]), _INTERRUPTED)
    except BrokenPipeError:
        # Python flushes standard output again as it exits.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        return _fail(f"{error.filename or 'Writing failed'}: {error.strerror}.", 1)
    return 0


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """The parser, with the arguments of one command."""
    parser = argparse.ArgumentParser(
        prog="mmerge",
        description="Learn Markov models from example sequences by model merging.",
        epilog="New here? Try 'mmerge demo'. For a command's flags: 'mmerge COMMAND --help'.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name == command:
            module = importlib.import_module(f"mmerge_graph.cli.commands.{name}")
            subparser.description = module.__doc__
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run, refuse=subparser.error)
    return parser


def _run(words: list[str]) -> None:
    parser = build_parser(words[0] if words else None)
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        getattr(arguments, "refuse", parser.error)(f"unrecognized arguments: {' '.join(unknown)}")
    if arguments.version:
        from importlib.metadata import version

        print("mmerge", version("mmerge_graph"))
    elif "run" not in arguments:
        parser.print_help()
    else:
        from mmerge_graph.cli.reporting import reporting

        check_files(arguments)
        with reporting(), naming_flags(vars(arguments)):
            arguments.run(arguments)


def _fail(message: str, status: int) -> int:
    print("mmerge:", printable(message), file=sys.stderr)
    return status
