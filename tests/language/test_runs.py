"""Runs stand for exactly the sequences that their states emit."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm
from mmerge_graph.language.runs import runs
from mmerge_graph.model.graph import build_model
from mmerge_graph.model.paths import Trellis

LONGEST = 7


def chain_model(letters, extra=()):
    """A row of states, with more edges. 0 is the start as a source, and the end as a target."""
    edges = {*itertools.pairwise([0, *range(1, len(letters) + 1), 0]), *extra}
    counts = {state: {letter: 1} for state, letter in enumerate(letters, 1)}
    return mm.as_model(
        build_model(counts, [(a or mm.START, b or mm.END, 1) for a, b in edges]), ignore_counts=True
    )


@pytest.mark.parametrize(
    ("letters", "extra", "expected"),
    [
        ("aaabaa", [], ["×3", "", "×2"]),
        ("aaaab", [(2, 5), (3, 5)], ["×2-4", ""]),
        ("aaaa", [(1, 0), (3, 0)], ["×1,3-4"]),
        ("aaa", [(0, 2), (0, 3)], ["×1-3"]),
        ("aaab", [(3, 3), (2, 4)], ["×2+", ""]),
        ("aa", [(2, 1)], ["×2"]),
        ("aaab", [(2, 0)], ["×2", "", ""]),
    ],
)
def test_lengths_in_writing(letters, extra, expected):
    assert [run.times for run in runs(chain_model(letters, extra))] == expected


@pytest.mark.slow
@settings(max_examples=200)
@given(st.text("aab", min_size=1, max_size=6), st.data())
def test_runs_keep_the_language(letters, data):
    ends = st.integers(0, len(letters))
    model = chain_model(letters, data.draw(st.lists(st.tuples(ends, ends), max_size=3)))
    found = runs(model)
    assert sorted(state for run in found for state in run.states) == model.states
    home = {state: run for run in found for state in run.states}
    inner = {edge for run in found for edge in itertools.pairwise(run.states)}
    edges = {(home.get(a, a), home.get(b, b)) for a, b in model.edges - inner if a != b}

    def texts(here, room):
        for run in (target for source, target in edges if source == here):
            if run is mm.END:
                yield ""
                continue
            for n in range(1, room + 1):
                if n in run.lengths or (run.is_open and n > run.lengths[-1]):
                    head = letters[run.states[0] - 1] * n
                    yield from (head + tail for tail in texts(run, room - n))

    words = (w for n in range(LONGEST + 1) for w in itertools.product("ab", repeat=n))
    trellis = Trellis(model)
    accepted = {"".join(w) for w in words if trellis.best_path(w).fails_at is None}
    assert set(texts(mm.START, LONGEST)) == accepted
