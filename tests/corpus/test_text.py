"""Lines, lists and the choices that a model remembers."""

import gc
import io
import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import corpora

import mmerge_graph as mm
from mmerge_graph.corpus.corpus import encode, index_of
from mmerge_graph.corpus.read import read_held_out, read_sequence
from mmerge_graph.corpus.reading import RARE, Reading
from mmerge_graph.corpus.spacing import as_typed

readings = st.sampled_from(
    [
        Reading(**choice, lower=lower)
        for lower in (False, True)
        for choice in ({}, {"tokens": "characters"}, {"separator": ","}, {"separator": "|"})
    ]
)


def choices(reading):
    return {name: getattr(reading, name) for name in ("tokens", "separator", "lower")}


def test_lines_without_spaces_are_split_into_characters_and_it_says_so(read, caplog):
    assert read("emma\n\nava \n").sequences == [list("emma"), list("ava")]
    assert "characters" in caplog.text
    assert read("emma\nava\n", tokens="words").sequences == [["emma"], ["ava"]]
    assert read("a  b\n", tokens="characters").sequences == [["a", " ", " ", "b"]]


def test_one_stray_space_is_pointed_out(read, caplog):
    assert read("emma\n" * 40 + "mary ann\n").reading.tokens == "words"
    assert "1 of 41 lines" in caplog.text


def test_blank_lines_can_be_empty_sequences(read):
    assert read("a b\n\n \nc\n", keep_empty=True).sequences == [["a", "b"], [], [], ["c"]]


@pytest.mark.parametrize(
    ("line", "tokens"),
    [
        ('"Well," she said.', '" Well , " she said .'),
        ("it's 3.14, or 1,000-odd -- e-mail", "it's 3.14 , or 1,000-odd - - e-mail"),
        ("¿Qué? 'sí'", "¿ Qué ? ' sí '"),
        ("नमस्ते, दुनिया।", "नमस्ते , दुनिया ।"),
        ("你好，世界。", "你好 ， 世界 。"),
        ("<unk> _rare_ $5", "<unk> _rare_ $5"),
    ],
)
def test_punctuation_is_split_off_in_any_script(line, tokens):
    assert mm.read_corpus([line], split_punctuation=True)[0] == tokens.split()


def test_a_saved_model_reads_as_it_was_trained(read):
    corpus = read("Yes, yes.\nNo, yes.\n", lower=True, split_punctuation=True, min_count=2)
    mm.save(mm.ngram_model(corpus, 2), "model.json")
    model = mm.load("model.json")
    expected = mm.log_probability(model, [RARE, ",", "yes", "."])
    assert mm.log_probability(model, "MAYBE, Yes.") == expected > -np.inf
    Path("test.txt").write_text("MAYBE, Yes.\n")
    assert mm.evaluate(model, "test.txt").unknown == 0


def test_a_token_stays_unknown_where_training_had_no_rare_one():
    assert read_sequence("a z", Reading(min_count=2), ("a",)) == ["a", "z"]


def test_a_held_out_corpus_is_split_again_the_models_way(read):
    words, characters = Reading(lower=True), Reading("characters")
    assert read_held_out(read("Yes\nNo\n"), words, ()).sequences == [["yes"], ["no"]]
    assert read_held_out(read("a b\n"), characters, ()).sequences == [["a", " ", "b"]]
    assert read_held_out(mm.read_corpus([["a", "b"]]), characters, ()).sequences == [["a", "b"]]


def test_a_choice_that_cannot_be_undone_is_pointed_out(caplog):
    read_held_out(mm.read_corpus(["A b"], lower=True), Reading(), ())
    assert "lower=True" in caplog.text


def test_a_corpus_takes_further_choices():
    corpus = mm.read_corpus(["Ab", "Ab", "c"])
    assert mm.read_corpus(corpus) is corpus
    again = mm.read_corpus(corpus, tokens="words", lower=True, min_count=2)
    assert again.sequences == [["ab"], ["ab"], [RARE]]


def test_any_iterable_will_do():
    expected = [["a b", "e\u0301"], []]
    assert mm.read_corpus(iter(tokens) for tokens in expected).sequences == expected
    assert type(mm.read_corpus(np.array([["a", "b"]]))[0][0]) is str
    assert mm.read_corpus(io.StringIO("a b\n\nc\n")).sequences == [["a", "b"], ["c"]]


def test_several_files_and_standard_input(monkeypatch):
    Path("one.txt").write_text("a b")
    Path("two.jsonl").write_text('["c d"]')
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"e\n")))
    corpus = mm.read_corpus([Path("one.txt"), Path("two.jsonl"), Path("-")])
    assert corpus.sequences == [["a", "b"], ["c d"], ["e"]]


def test_file_names_given_as_lines_are_pointed_out(caplog):
    Path("one.txt").write_text("a b")
    mm.read_corpus(["one.txt"])
    assert "Path objects" in caplog.text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "empty"),
        ([[1.5, 2]], "not the float 1.5"),
        ([[True]], "not the bool"),
        ([1, 2], "not int"),
        ([["a", mm.END]], "Tokens are strings"),
        ([b"ab"], "not bytes"),
        ([None], "not NoneType"),
        (7, "not int"),
        ({"a b", "c"}, "no order"),
        ({"a b": 2}, "not dict"),
        ("a b c", "go in a list"),
        ("a\0b", "Cannot read"),
    ],
)
def test_what_is_no_corpus_is_refused(source, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.read_corpus(source)


@pytest.mark.parametrize(
    "choice",
    [
        {"tokens": "chars"},
        {"min_count": 0},
        {"lower": "yes"},
        {"separator": ""},
        {"separator": ",", "tokens": "characters"},
        {"format": "csv"},
        {"field": "tag"},
        {"case_column": "id"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
    ],
)
def test_a_choice_that_cannot_apply_is_refused(read, choice):
    with pytest.raises(mm.MergeError):
        read("a b\n", **choice)


@pytest.mark.slow
@given(readings, st.lists(st.text('aÉe\u0301Σ ,|"\u00a0\t', max_size=8), max_size=4))
def test_splitting_is_undone_by_joining(reading, lines):
    reading = as_typed(reading)
    sequences = [reading.split(line) for line in lines]
    assert mm.read_corpus([*lines, ""], **choices(reading) | {"format": "text"}).sequences == [
        *sequences,
        [],
    ]
    assert [reading.split(reading.join(tokens)) for tokens in sequences] == sequences
    assert Reading(**json.loads(json.dumps(asdict(reading)))) == reading


@pytest.mark.slow
@given(corpora())
def test_encoding_numbers_each_token(sequences):
    corpus = mm.read_corpus(sequences)
    vocabulary = sorted({token for tokens in sequences for token in tokens})
    marked = [token for tokens in sequences for token in [*tokens, None]]
    assert corpus.stream.tolist() == [[*vocabulary, None].index(token) for token in marked]
    assert corpus.vocabulary == tuple(vocabulary)
    expected = [{"a": 0, None: 1}.get(token, 2) for token in marked]
    assert encode(sequences, index_of(["a"])).tolist() == expected


def test_reading_leaves_the_collector_running(read):
    with pytest.raises(mm.MergeError):
        read("[", format="jsonl")
    assert gc.isenabled() and read("a b") and gc.isenabled()


@pytest.mark.slow
def test_plain_text_imports_nothing_heavy():
    Path("plain.txt").write_text("a b\n")
    code = "import sys, mmerge_graph as mm; mm.read_corpus('plain.txt'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"dateutil", "charset_normalizer", "networkx", "numba", "llvmlite"} & set(modules)


def test_one_spaced_line_among_five_gets_a_remark(read, caplog):
    assert read("ab\naab\nabb\naa bb\naaab\n")[0] == ["ab"]
    assert "only 1 of 5 lines" in caplog.text


@pytest.mark.parametrize("name", ["values.txt", "values.csv"])
@pytest.mark.parametrize(
    "values",
    [
        "2024-01-31 2023-11-02 2022-07-19 2021-12-30 2020-02-11",
        "31/01/2024 02/11/2023 19/07/2022",
        "$12.50 $3.99 $1,200.00",
        "1,234.50 12,000.00 999.10",
        "1,234,567.50 2,000,000.00 3,100,200.99 9,876,543.21 5,555,555.55",
        "12,50 3,99 100,00",
        "ann@example.org bo.li@example.net cy@example.org",
        "#a0b1c2 #ffee00 #123456",
        "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
        "09:15 23:59 00:00",
        "v1.12.3 v2.0.0 v10.4.11",
        "[12] [7] [130]",
        "a/NN b/VB c/DT",
        "<a> <b> <i>",
        ">5 >12 <3",
    ],
)
def test_typed_values_are_lines_of_characters(read, caplog, name, values):
    assert read(values.replace(" ", "\n"), name).sequences == list(map(list, values.split()))
    assert "looks like" not in caplog.text and "read as" not in caplog.text


@pytest.mark.parametrize(
    ("lines", "remarked"),
    [
        (["2024-01-31 14:05", "2023-11-02 09:41", "2022-07-19 23:00"], True),
        (["SW1A 1AA", "M1 4BT", "EH12 9DN", "B33 8TH"], True),
        (["+44 20 7946 0958", "+44 20 7123 4567", "+44 161 496 0000"], True),
        (["INV 0412", "INV 7730", "INV 1958"], True),
        ([f"{'abcdefghijklmnop'[n]}nn {'qrstuvwxyzabcdef'[n]}son" for n in range(16)], True),
        (["the cat sat", "a dog ran", "some birds sing"], False),
        (["I have 12 cats", "she bought 40 eggs", "we left in 1999"], False),
        (["a b", "c d", "e f g"], False),
        (["0 1 1", "1 0", "2 3 4"], False),
        (["s1 s2 s3", "s1 s3", "s2 s2 s1"], False),
    ],
)
def test_words_that_never_come_again_suggest_characters(caplog, lines, remarked):
    assert mm.read_corpus(lines).reading.tokens == "words"
    assert ("tokens='characters'" in caplog.text) == remarked
    caplog.clear()
    mm.read_corpus(lines, tokens="words")
    assert not caplog.text


def test_a_remark_on_a_list_names_the_keyword(caplog):
    mm.read_corpus(["ab"])
    assert "tokens='words'" in caplog.text
