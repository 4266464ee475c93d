"""Negative examples are read like the corpus."""

from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import read_examples
from mmerge_graph.corpus.reading import RARE

LABELLED = "3 2\n1 2 a b\n0 1 b\n0 0\n"


def test_a_files_own_negatives_join_the_given_ones(read):
    corpus = read(LABELLED)
    assert corpus.negatives == read_negatives(None, corpus) == [["b"], []]
    assert read_negatives(["b a", "b"], corpus) == [["b"], [], ["b", "a"]]
    assert mm.read_corpus(corpus, lower=True, min_count=2).negatives == [[RARE], []]


def test_negatives_are_split_and_spelled_like_the_corpus():
    corpus = mm.read_corpus(["Ab", "ab", "abc"], lower=True, min_count=2)
    assert read_negatives(["BA", "xa"], corpus) == [["b", "a"], [RARE, "a"]]


def test_there_may_be_none():
    Path("none.txt").touch()
    corpus = mm.read_corpus(["a b"])
    assert [read_negatives(source, corpus) for source in (None, [], "none.txt")] == [[]] * 3


@pytest.mark.parametrize("text", [LABELLED, "2 2\n0 1 b\n0 0\n"])
def test_a_labelled_file_gives_its_negative_rows(text):
    Path("no.txt").write_text(text)
    assert read_negatives("no.txt", mm.read_corpus(["a b"])) == [["b"], []]


@pytest.mark.parametrize(("line", "named"), [("a  b", "'a b'"), ("", "The empty sequence")])
def test_a_sequence_on_both_sides_is_named(line, named):
    with pytest.raises(mm.MergeError, match=f"{named} is both"):
        read_negatives(["b", line], mm.read_corpus(["a b", ""]))


@pytest.mark.parametrize(
    ("lines", "negative", "expected"),
    [
        (["The cat sleeps.", "A dog runs."], "A cat sleeps", ["a cat sleeps ."]),
        (["The cat sleeps.", "A dog runs!"], "A cat runs", ["a cat runs !", "a cat runs ."]),
        (["The cat sleeps.", "A dog runs."], "A cat runs?", ["a cat runs ?"]),
        (["The cat sleeps.", "A dog runs."], "The cat sleeps", ["the cat sleeps"]),
        (["The cat sleeps.", "A dog runs"], "A cat sleeps", ["a cat sleeps"]),
    ],
)
def test_a_negative_gets_the_stop_that_all_examples_have(lines, negative, expected):
    assert [*map(" ".join, read_negatives([negative], read_examples(lines)))] == expected
