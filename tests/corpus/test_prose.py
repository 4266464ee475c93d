"""Prose is read as prose, and nothing else is."""

import textwrap
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus import sentences
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import read_examples, read_held_out, read_sequence
from mmerge_graph.corpus.sentences import cut, sentences_of, words_of, written

STORY = [
    "The ferry left at 9:15 a.m. with Dr. Lee on board.",
    "She had paid 3.50.",
    "A gull, hungry as ever, followed the ferry all the way to St. Ives and back to the harbour.",
    '"Where is the gull?" asked J. Brown.',
    "I didn't know.",
]


@pytest.mark.parametrize(
    "sentences",
    [
        "It cost 3.50.|Mr. and Mrs. Lee paid.|So did I.|Nobody else did!",
        "See Fig. 2 and No. 5, e.g. The Gull.|It flew to the U.S.|The end.",
        'He said "Stop."|Then he left...|(Why?)|Ask www.example.org.',
        "¿Viene la Sra. Ruiz?|¡Claro!|Él también.",
        "Er kam am 3. Mai.|„Warum?“|Darum.",
        "Il dort ?|« Oui ! »|Très bien.",
        "बिल्ली सोती है।|कुत्ता दौड़ता है।",
        "هل نام القط؟|نعم نام.",
        "Кот спит.|Пёс лает!",
    ],
)
def test_where_sentences_end(sentences):
    assert cut(sentences.replace("|", " ")) == sentences.split("|")


@pytest.mark.parametrize("width", [25, 33, 40, 57, 72, 1000])
def test_wrapped_paragraphs(read, width):
    paragraph = textwrap.fill(" ".join(STORY), width)
    text = f"Chapter One\n\n{paragraph}\n\n{paragraph}\n"
    expected = [sentence.split() for sentence in ["Chapter One", *STORY, *STORY]]
    assert read(text, sentences=True).sequences == expected
    assert mm.read_corpus([text], sentences=True).sequences == expected
    assert mm.read_corpus(text.splitlines(), sentences=True).sequences == expected


@pytest.mark.parametrize(
    ("rest", "sentences"), [("A man sings.", 4), ("Brown owns.", 3), ("I like.", 3), ("a lot.", 3)]
)
def test_a_full_line_without_a_stop_ends_before_a_sentence_that_plainly_begins(rest, sentences):
    lines = ["The dog barks. A cat sleeps. The girl paints the house", rest]
    assert len(sentences_of(lines)) == sentences


def test_lines_that_lack_their_stops_are_not_joined():
    lines = ["The dog barks", "the cat sleeps.", "A bird sings in the tall tree", "The owl hoots."]
    assert sentences_of(lines) == lines


def test_text_without_spaces_or_capitals():
    assert [*map("".join, read_examples(["猫が寝る。犬が「走る。」と言う！"]))] == [
        "猫が寝る。",
        "犬が「走る。」と言う！",
    ]
    assert read_examples(["the dog barks. the cat sleeps."])[1] == ["the", "cat", "sleeps", "."]


@pytest.mark.parametrize(
    "tokens",
    [
        "Dr. Lee paid 3.50 .",
        "The dogs' e-mail , bob@example.org , isn't #1 !",
        'She said , " call f(x) at 9:15 " ( twice ) ...',
        "¿ Qué pasa ?",
    ],
)
def test_punctuation_is_split_off_and_put_back(tokens):
    assert words_of(written(tokens.split())) == tokens.split()
    assert " ," not in written(tokens.split())


def test_names_keep_their_capitals(caplog):
    corpus = read_examples(["The vet saw Mary.", "Mary saw the vet.", "Bob and I left.", "We ran."])
    assert [tokens[0] for tokens in corpus] == ["the", "Mary", "Bob", "we"]
    assert corpus[2] == ["Bob", "and", "I", "left", "."]
    [remark] = caplog.messages
    assert "as prose" in remark and "tokens='words'" in remark


@pytest.mark.parametrize(
    ("text", "firsts"),
    [
        ("Alice runs. Bob sleeps. The dog barks.", "Alice Bob the"),
        ("Feed the dog. Alice is out. Yesterday we left.", "feed Alice yesterday"),
        ("Dogs bark. Charles has a dog.", "dogs Charles"),
        ("Cats chase mice. Foxes chase cats.", "cats foxes"),
        ("Cats chase Bob. Alice likes cats.", "cats Alice"),
        ("Marie a un chat. Ana es alta.", "Marie Ana"),
        ('Bob said "Run." We run.', "Bob we"),
    ],
)
def test_words_that_only_begin_sentences(text, firsts):
    corpus = read_examples([text])
    assert [tokens[0] for tokens in corpus] == firsts.split()
    lowered = [[token.lower() for token in tokens] for tokens in corpus]
    assert len(set(map(str.lower, corpus.vocabulary))) == len(corpus.vocabulary)
    lines = list(map(corpus.reading.join, lowered))
    assert read_held_out(lines, corpus.reading, corpus.vocabulary).sequences == corpus.sequences


def test_later_text_is_read_alike():
    corpus = read_examples(["Ann runs.", "The dog sees the cat."])
    reading, known = corpus.reading, set(corpus.vocabulary)
    tokens = ["the", "cat", "sees", "Ann", "."]
    assert read_sequence("The cat sees ann.", reading, known) == tokens
    assert reading.join(tokens) == "The cat sees Ann."
    assert read_sequence(["The", "cat."], reading, known) == ["The", "cat."]
    Path("test.txt").write_text("The cat runs. Ann runs.\n")
    assert read_held_out("test.txt", reading, known)[1] == ["Ann", "runs", "."]
    assert read_negatives(["Dog the.", ""], corpus) == [["dog", "the", "."], []]


@pytest.mark.parametrize(
    "lines",
    [
        ["x = f(y);", "if (x) return x.size();", "print(x)"],
        ["likes(ann, bob).", "likes(X, Y) :- knows(X, Y)."],
        ["3! + 4!", "n! / k!", "( 1 + 2 ) * 3"],
        ["A a B b", "B b a", "A a."],
        ["a? b! c?", "a! b!"],
        ["AB-12.x 7.", "CD-34.y 8."],
        ["v1.2.", "10.0.0.1", "a.b."],
        ["the dog barks .", "do you think so ? 2 do ."],
        ["git add .", "cd ..", "ls -la ."],
        ["Open Read Close", "Open Close"],
        [["The", "dog."], ["the", "dog"]],
    ],
)
def test_what_is_no_prose_is_left_alone(lines, caplog):
    assert read_examples(lines) == mm.read_corpus(lines)
    assert "prose" not in caplog.text


def test_formulas_lose_only_a_stop_that_all_of_them_have():
    assert read_examples(["1 + 2.", "( 2 * 3.5 )."])[1] == ["(", "2", "*", "3.5", ")", "."]
    assert read_examples(["1 + 2.", "2 * 3"])[0] == ["1", "+", "2."]
    assert read_examples(["x = 1.", "y = 2."])[0] == ["x", "=", "1."]


def test_choices_and_ready_corpora_overrule_prose():
    plain = mm.read_corpus(STORY)
    assert plain.sequences == [line.split() for line in STORY]
    assert read_examples(plain) is plain
    assert read_examples(STORY, tokens="words").sequences == plain.sequences


def test_other_commands_name_the_flags(caplog):
    mm.read_corpus([" ".join(STORY)])
    assert "sentences=True, lower=True, split_punctuation=True" in caplog.text
    caplog.clear()
    mm.read_corpus([" ".join(STORY)], sentences=True, lower=True, split_punctuation=True)
    assert not caplog.text


def test_a_cell_gives_its_labels_to_each_sentence(read):
    table = "who,n,text\nann,2,It rains. We stay.\nbo,1,We go\n"
    choices = {"column": "text", "individual_column": "who", "count_column": "n"}
    assert read(table, "t.csv", sentences=True, **choices).individuals == ["ann"] * 4 + ["bo"]


def test_copies_of_a_line_are_cut_once(monkeypatch):
    calls, cut = [], sentences.cut
    monkeypatch.setattr(sentences, "cut", lambda *a, **k: calls.append(a) or cut(*a, **k))
    lines = ["The hen ran.", "A fox sat."] * 500
    assert sentences.sentences_of(lines) == lines
    assert len(calls) < 10


def test_a_start_whose_words_have_their_stops_keeps_them():
    start = mm.from_pcfg("S -> 'The' 'hen' 'ran.'")
    assert "." not in mm.learn_grammar(["The hen ran.", "The fox ran."], start=start).vocabulary


def test_a_corpus_is_not_taken_for_flat_trees():
    with pytest.raises(mm.MergeError, match="keeps no brackets"):
        mm.learn_grammar(trees=mm.read_corpus(["the hen ran"]))
