"""A corpus is held as integers, and still behaves like its lists."""

import pickle
from dataclasses import replace

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus import lines, tokens
from mmerge_graph.corpus.corpus import encode, index_of

LISTS = [["b", "a"], [], ["c"]]


def test_counting_a_corpus_spells_nothing_out(read):
    corpus = read("b a\nb\nc b\n", min_count=2)
    mm.merge(corpus, start="bigram", states=1)
    assert (len(corpus), corpus.token_count) == (3, 5)
    assert "sequences" not in vars(corpus)


def test_it_equals_pickles_and_copies_like_its_lists():
    for copy in (
        mm.read_corpus(LISTS),
        pickle.loads(pickle.dumps(mm.read_corpus(LISTS))),
        replace(mm.read_corpus(LISTS), names=None),
    ):
        assert copy == mm.Corpus(LISTS)


def test_a_change_to_the_lists_is_seen():
    corpus = mm.read_corpus(LISTS)
    corpus[0].append("d")
    del corpus.sequences[1:]
    assert (len(corpus), corpus.token_count, corpus.vocabulary) == (1, 3, ("a", "b", "d"))
    assert corpus.stream.tolist() == [1, 0, 2, 3]


def test_it_is_encoded_by_another_vocabulary():
    index = index_of(["a", "c", "z"])
    assert mm.read_corpus(LISTS).encoded(index).tolist() == encode(LISTS, index).tolist()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r\r\n", "\r"])
def test_blocks_and_batches_leave_no_seam(read, monkeypatch, encoding, end):
    monkeypatch.setattr(lines, "CHUNK", 64)
    monkeypatch.setattr(tokens, "_BATCH", 20)
    sequences = [[f"é{word}" for word in range(line % 7)] for line in range(100)]
    text = "".join(" ".join(words) + end for words in sequences)
    assert read(text.encode(encoding), keep_empty=True).sequences == sequences
    with pytest.raises(mm.MergeError, match="line 101: a NUL"):
        read(f"{text}a\0".encode())
