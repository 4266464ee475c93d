"""Write a model or a grammar for networkx, Gephi, nltk, OpenFst, hmmlearn or a spreadsheet."""

import argparse

from mmerge_graph.base.progress import log
from mmerge_graph.cli.files import check_not_an_input
from mmerge_graph.cli.options import add_json, add_model, add_output, load_file
from mmerge_graph.cli.output import print_json
from mmerge_graph.exporting.export import export
from mmerge_graph.exporting.formats import FORMATS, export_files, export_format
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.predictors import without_smoothing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_output(parser, "the file to write", required=True)
    names = ", ".join((*known.endings, f"{name}.csv")[0] for name, known in FORMATS.items())
    parser.add_argument("--format", choices=FORMATS, help=f"(default: told by the name: {names})")
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    thing = without_smoothing(load_file(arguments.model))
    format = export_format(arguments.output, arguments.format, isinstance(thing, Grammar))
    for file in export_files(arguments.output, format):
        check_not_an_input(file, arguments)
    files = export(thing, arguments.output, format=format, states=arguments.states)
    if arguments.json:
        print_json({"format": format, "files": list(map(str, files))})
    else:
        log.info(f"Wrote {' and '.join(map(str, files))}")
