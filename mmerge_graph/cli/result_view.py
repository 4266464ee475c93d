"""A result that is a table: printed for a reader, as CSV or as JSON, and written to files."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import log
from mmerge_graph.base.text import printable
from mmerge_graph.cli.options import add_output
from mmerge_graph.cli.output import show
from mmerge_graph.exporting.results import ENDINGS, export_result, result_csv, result_json
from mmerge_graph.statistics.tables import ROWS_SHOWN, Tabular

PICTURES = (".svg", ".png", ".pdf", ".dot", ".tex")
PAGES = (".html", ".htm")


def add_result_choices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the result alone, as JSON")
    add("--csv", action="store_true", help="print the whole table alone, as CSV")
    purpose = "for the random numbers (default: the same result every time)"
    parser.add_argument("--seed", type=int, metavar="N", help=purpose)


def add_result_files(parser: argparse.ArgumentParser, purpose: str) -> None:
    add_output(parser, f"{purpose}; may be repeated", action="append", default=[])


def check_endings(paths: Sequence[str], others: Sequence[str] = ()) -> None:
    """Refuse, before any work, a file that is neither a table nor of the `others`."""
    *endings, last = (ending for ending in (*ENDINGS, *others) if ending != ".htm")
    for path in paths:
        if Path(path).suffix.lower() not in (*ENDINGS, *others):
            raise MergeError(
                f"Cannot write {path}: end its name in {', '.join(endings)} or {last}."
            )


def print_result(result: Tabular, arguments: argparse.Namespace) -> None:
    if arguments.json:
        sys.stdout.write(result_json(result))
    elif arguments.csv:
        text = result_csv(result).removeprefix("\ufeff")
        is_read = sys.stdout.isatty()
        sys.stdout.write("\n".join(map(printable, text.split("\n"))) if is_read else text)
    else:
        show(result._display(getattr(arguments, "limit", ROWS_SHOWN)))


def write_result(result: Tabular, paths: Sequence[str], **detail: Any) -> None:
    """Write each file, as a table, a page, or a picture with this detail."""
    for path in paths:
        ending = Path(path).suffix.lower()
        if ending in ENDINGS:
            export_result(result, path)
        elif ending in PAGES:
            from mmerge_graph.pages.report import report

            report(result, path)  # type: ignore[arg-type]
        else:
            from mmerge_graph.drawing.draw import draw

            draw(result, path, **detail)
        log.info(f"Wrote {path}")
