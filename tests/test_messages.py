"""Messages name keywords in Python, and flags in the command."""

import ast
import re
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main

PACKAGE = Path(mm.__file__).parent


def texts_of(path):
    """A module's strings, less its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    constants = (node for node in nodes if isinstance(node, ast.Constant))
    return [one.value for one in constants if type(one.value) is str and id(one) not in docstrings]


@pytest.mark.slow
def test_the_library_spells_no_flag_itself():
    flagged = [
        (path.name, text)
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] != "cli"
        for text in texts_of(path)
        if re.search(r"(^|[ (])--[a-z]{3}", text) and "mmerge " not in text
    ]
    assert flagged == []


@pytest.mark.parametrize(
    ("choices", "flags", "in_python", "in_command"),
    [
        ({}, [], "dates='day-first'", "--dates day-first"),
        ({"time_column": "--at"}, ["--time-column=--at"], "time_column=", "--time-column "),
        ({"min_count": 0}, ["--min-count", "0"], "min_count must", "--min-count must"),
    ],
)
def test_one_message_has_two_spellings(capsys, choices, flags, in_python, in_command):
    Path("log.csv").write_text("case,activity,time\n1,a,01/02/2024\n1,b,02/01/2024\n")
    assert main(["ngram", "log.csv", *flags]) == 1
    assert in_command in capsys.readouterr().err
    with pytest.raises(mm.MergeError, match=in_python):
        mm.read_corpus("log.csv", **choices)
