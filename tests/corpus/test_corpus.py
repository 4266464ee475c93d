"""A corpus is held as integers, and still behaves like its lists."""

import pickle
import random
from collections import Counter
from dataclasses import replace

import numpy as np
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


def test_counts_in_the_millions_are_never_spelled_out(read):
    corpus = read(
        "path,n\na b,3000000000\na c,2000000\na b,5\nz,0\n", column="path", count_column="n"
    )
    assert (len(corpus), corpus.token_count) == (3_002_000_005, 6_004_000_010)
    assert corpus.vocabulary == corpus.distinct.vocabulary == ("a", "b", "c")
    assert corpus.distinct.sequences == [["a", "b"], ["a", "c"]]
    assert corpus.copies.tolist() == [3_000_000_005, 2_000_000]
    assert corpus.take([3_000_000_000, 2_999_999_999]).sequences == [["a", "c"], ["a", "b"]]
    assert mm.read_corpus(corpus, min_count=3_000_000).vocabulary == ("<rare>", "a", "b")
    with pytest.raises(mm.MergeError, match="Divide them by 1,000"):
        list(corpus)


@pytest.mark.parametrize("seed", range(20))
def test_a_counted_corpus_is_the_one_with_every_copy(seed):
    rng = random.Random(seed)
    rows = [rng.choices("abc", k=rng.randrange(3)) for _ in range(6)]
    repeats = [rng.randrange(4) for _ in rows]
    each = [row for row, times in enumerate(repeats) for _ in range(times)]

    def corpus_of(places):
        names, groups = [str(at) for at in places], ["xy"[at % 2] for at in places]
        return mm.Corpus([rows[at] for at in places], names=names, group_names=groups)

    counted, plain = (
        pickle.loads(pickle.dumps(corpus_of(range(6)).repeated(repeats))),
        corpus_of(each),
    )
    tally = Counter(map(tuple, plain))
    for corpus in (counted, plain):
        assert corpus.distinct.sequences == list(map(list, tally))
        assert corpus.copies.tolist() == list(tally.values())
        assert [corpus.distinct[at] for at in np.repeat(*corpus.runs)] == plain.sequences
        assert (len(corpus), corpus.vocabulary) == (len(each), plain.vocabulary)
        assert corpus.groups == {
            "xy"[at % 2]: corpus_of([row for row in each if row % 2 == at % 2]) for at in each
        }
    assert counted.stream.tolist() == plain.stream.tolist()
    assert counted == plain
