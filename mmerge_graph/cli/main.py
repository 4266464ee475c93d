"""The entry point: find the command, check its files, run it, and fail well.

Until `run_and_exit` runs, Ctrl-C would print a traceback, so the slower imports wait until then.
"""

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence

TYPE_CHECKING = False  # Importing it from `typing` would be one of those.
if TYPE_CHECKING:
    import argparse

# Each command is a module in `commands`, imported only when it is asked for.
JOBS = {
    "See every merge": {
        "demo": "draw the paper's Figure 1, and merge a small built-in corpus",
        "merge": "run the paper's algorithm, with every choice in your hands",
        "explore": "open a live page: type examples, or merge by hand",
        "draw": "draw a model, a history or a grammar as SVG, PNG, PDF or TikZ",
        "report": "write an HTML page to explore a run",
    },
    "Induce a model or a grammar, and use it": {
        "learn": "learn a small, readable model, with no settings",
        "grammar": "learn a phrase-structure grammar, and print its rules",
        "show": "print a model's states, word categories, expression or rules",
        "sample": "generate sequences",
        "tag": "give each token its state, or its word class",
        "parse": "give each sentence its tree under a grammar",
        "export": "write a model or a grammar in another tool's format",
    },
    "Compare models, and ask questions of a corpus": {
        "ngram": "build an n-gram model as a graph",
        "lm": "train the best predictor that merging can give",
        "compare": "set merged models beside n-gram models",
        "score": "give a corpus's perplexity, or its most surprising sequences",
        "evaluate-trees": "score a grammar's brackets against gold trees",
        "diff": "say what one model accepts and another does not",
        "contexts": "list where the next token depends on more than the last one",
        "contrast": "test whether two groups of sequences differ, and where",
        "intervals": "say how sure each edge's probability is",
    },
}
COMMANDS = {name: summary for commands in JOBS.values() for name, summary in commands.items()}

_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _CtrlC:
    """Ends the program at once while it is loading, and later raises KeyboardInterrupt.

    An import can turn that exception into another, or swallow it, so it is also remembered.
    """

    def __init__(self) -> None:
        self.is_loading = True
        self.was_pressed = False

    def handle(self, number: int, frame: object) -> None:
        self.was_pressed = True
        if self.is_loading:
            self._leave()
        raise KeyboardInterrupt

    def handle_swallowed(self, swallowed: "sys.UnraisableHookArgs") -> None:
        if swallowed.exc_type is KeyboardInterrupt:
            self._leave()
        sys.__unraisablehook__(swallowed)

    def _leave(self) -> None:
        os.write(2, b"mmerge: Interrupted.\n")
        os._exit(_INTERRUPTED)


def run_and_exit() -> None:
    """The ``mmerge`` program."""
    ctrl_c = _CtrlC()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # A background job has none.
        signal.signal(signal.SIGINT, ctrl_c.handle)
        sys.unraisablehook = ctrl_c.handle_swallowed
    # Corpora and graphs are millions of small objects with no cycles to free: collecting them,
    # during the run and again at exit, would take a fifth of a typical command's time.
    gc.set_threshold(1_000_000)
    status = _status(sys.argv[1:], ctrl_c)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.freeze()
    sys.exit(status)


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    return _status(list(sys.argv[1:] if words is None else words), _CtrlC())


def _status(words: list[str], ctrl_c: _CtrlC) -> int:
    from mmerge_graph.base.errors import MergeError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal knows its own encoding; files and pipes are read back as UTF-8.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        _run(words, ctrl_c)
        sys.stdout.flush()
    except MergeError as error:
        return _fail(str(error), 1)
    except MemoryError:
        is_merging = words[:1] in (["merge"], ["report"])
        cure = "a smaller --start, or a lower --memory" if is_merging else "less data at a time"
        return _fail(f"Out of memory. Choose {cure}.", 1)
    except KeyboardInterrupt as stop:
        return _fail(" ".join(["Interrupted.", *getattr(stop, "__notes__", [])]), _INTERRUPTED)
    except OSError as error:
        if _is_closed_pipe(error):
            return _leave_pipe()
        return _fail(f"{error.filename or 'Writing failed'}: {error.strerror}.", 1)
    except Exception:
        if not ctrl_c.was_pressed:
            raise
        return _fail("Interrupted.", _INTERRUPTED)
    return 0


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument, as it does a file's name that it forbids."""
    is_of_windows = (
        sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    )
    return isinstance(error, BrokenPipeError) or is_of_windows


def _leave_pipe() -> int:
    from contextlib import suppress

    # Python flushes standard output again as it exits.
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return _PIPE_CLOSED


def build_parser(command: str | None) -> "argparse.ArgumentParser":
    """The parser, with the arguments of one command."""
    import argparse
    import importlib

    from mmerge_graph.cli.greedy_flags import CommandParser

    width = max(map(len, COMMANDS))
    jobs = [
        f"{job}:\n" + "".join(f"  {name:{width}}  {text}\n" for name, text in commands.items())
        for job, commands in JOBS.items()
    ]
    advice = "New here? Try 'mmerge demo'. For a command's flags: 'mmerge COMMAND --help'."
    parser = argparse.ArgumentParser(
        prog="mmerge",
        description="Learn Markov models and grammars from example sequences by model merging.",
        epilog="\n".join([*jobs, advice]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(
        metavar="COMMAND", help="one of those below", parser_class=CommandParser
    )
    for name in COMMANDS:
        subparser = commands.add_parser(name, allow_abbrev=False)
        if name == command:
            module = importlib.import_module(f"mmerge_graph.cli.commands.{name.replace('-', '_')}")
            subparser.description = module.__doc__
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run, parser=subparser)
    return parser


def _run(words: list[str], ctrl_c: _CtrlC) -> None:
    parser = build_parser(words[0] if words else None)
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        getattr(arguments, "parser", parser).error(f"unrecognized arguments: {' '.join(unknown)}")
    if arguments.version:
        print("mmerge", sys.modules["mmerge_graph"].__version__)
    elif "run" not in arguments:
        parser.print_help()
    else:
        from mmerge_graph.base.errors import MergeError, check_whole, naming_flags
        from mmerge_graph.cli.files import check_files
        from mmerge_graph.cli.greedy_flags import taken_file
        from mmerge_graph.cli.reporting import reporting

        ctrl_c.is_loading = False
        check_files(arguments)
        check_whole("--limit", getattr(arguments, "limit", 1), 1)
        try:
            with reporting(), naming_flags(vars(arguments)):
                arguments.run(arguments)
        except MergeError as error:
            raise MergeError(f"{error}{taken_file(arguments)}") from error


def _fail(message: str, status: int) -> int:
    from mmerge_graph.base.text import printable

    print("mmerge:", printable(message), file=sys.stderr)
    return status
