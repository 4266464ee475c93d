"""The weighted form of a corpus holds the same sequences, whatever their order."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import corpora

import mmerge_graph as mm
from mmerge_graph.corpus.weighted import Weighted


@pytest.mark.slow
@given(corpora(least_tokens=1), st.data())
def test_rows_stand_for_the_sequences(sequences, data):
    repeats = [data.draw(st.integers(1, 40)) for _ in sequences]
    corpus = mm.read_corpus(sequences).repeated(repeats)
    examples, backwards = Weighted.of(corpus), Weighted.of(mm.read_corpus(list(corpus)[::-1]))
    assert len(examples.stream) <= 3 * len(corpus.distinct.stream)
    assert (examples.encoded, [*examples.copies]) == (backwards.encoded, [*backwards.copies])
    rows = examples.rows_of(corpus).tolist()
    assert [examples.rows[row] for row in rows] == list(corpus)
    assert Counter(rows) == dict(enumerate(examples.copies.tolist()))
