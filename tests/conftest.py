"""Synthetic runs and awkward tokens for the tests of pictures and reports."""

import pytest
from support import FIGURE_1

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues


@pytest.fixture(scope="session")
def figure_1():
    return mm.merge(FIGURE_1, states=2)


@pytest.fixture(scope="session")
def dialogues():
    """A run with a change of constraint and held-out data."""
    train, dev = appointment_dialogues(12, 0), appointment_dialogues(4, 1)
    start = len(mm.ngram_model(train, 3).states)
    constraints = f"unigram:{start // 4},none"
    return mm.merge(train, start="trigram", constraints=constraints, dev=dev)


@pytest.fixture(scope="session")
def awkward():
    """Tokens that mean something to DOT, XML, HTML, a script or a template."""
    return [
        *("9:15", "<unk>", "node", "graph", 'a"b', "end\\", "\\N", "&amp;", "</script>"),
        *("[bold]", "$x$", "中文", "العربية", "<!--", "__proto__", "x" * 500),
    ]
