"""The CoNLL formats, word/TAG, Abbadingo, FASTA and JSON Lines."""

import gzip
import string
from pathlib import Path

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.read import read_lexicon
from mmerge_graph.corpus.reading import RARE, Reading


def rows(*lines):
    return "".join(
        line + "\n" if line[:1] in "#" else line.replace("|", "\t") + "\t_" * 5 + "\n"
        for line in lines
    )


TREEBANK = rows(
    "# sent_id = s1",
    "# text = Don't fly",
    "1-2|Don't|_|_|_",
    "1|Do|do|AUX|VB",
    "2|n't|not|PART|RB",
    "3|fly|fly|VERB|VB",
    "3.1|there|there|ADV|RB",
    "",
    "# sent_id = s2",
    "1|New York|New York|PROPN|NNP",
    "2|#|#|SYM|NN",
    "3|_|_|SYM|NN",
    "4|Fly|fly|NOUN|NN",
)


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("form", [["Do", "n't", "fly"], ["New York", "#", "_", "Fly"]]),
        ("lemma", [["do", "not", "fly"], ["New York", "#", "_", "fly"]]),
        ("tag", [["AUX", "PART", "VERB"], ["PROPN", "SYM", "SYM", "NOUN"]]),
        ("xpos", [["VB", "RB", "VB"], ["NNP", "NN", "NN", "NN"]]),
    ],
)
def test_conllu_gives_the_syntactic_words(read, field, expected):
    corpus = read(gzip.compress(TREEBANK.encode()), "A.CONLLU.GZ", field=field)
    assert (corpus.sequences, corpus.names) == (expected, ["s1", "s2"])


def test_the_lexicon_is_spelled_like_the_tokens(read):
    lexicon = read(TREEBANK, lower=True, min_count=2).lexicon
    assert lexicon == {"fly": {"VERB", "NOUN"}, RARE: {"AUX", "PART", "PROPN", "SYM"}}
    Path("tags.txt").write_text("Fly/v\nfly/n\n")
    assert read_lexicon("tags.txt", Reading(lower=True)) == {"fly": {"v", "n"}}
    Path("plain.txt").write_text("no tags\n")
    with pytest.raises(mm.MergeError, match="has no tags"):
        read_lexicon("plain.txt", Reading())


def test_a_model_of_tags_scores_a_treebank_or_a_line_of_tags(read):
    model = mm.ngram_model(read(TREEBANK, "train.conllu", field="tag"), 2)
    Path("tags.txt").write_text("AUX PART VERB\n")
    assert mm.evaluate(model, "train.conllu").unknown == mm.evaluate(model, "tags.txt").unknown == 0


def test_tagged_text(read, caplog):
    text = "The/DT 1/2/CD mile/NN ./.\nand\\/or/CC //SYM a/DT dog/NN ran/VBD off/RP ,/,\n"
    corpus = read(text)
    assert corpus[0] == ["The", "1/2", "mile", "."] and corpus[1][:2] == ["and/or", "/"]
    assert corpus.lexicon["/"] == {"SYM"} and "read as word/TAG" in caplog.text
    assert read(text, field="tag")[0] == ["DT", "CD", "NN", "."]
    assert read(text, format="text")[0][0] == "The/DT"


def test_tags_in_small_letters_show_by_being_few(read):
    words = list(string.ascii_lowercase)
    assert read(" ".join(f"{word}/{'nn' if word < 'k' else 'at'}" for word in words))[0] == words


@pytest.mark.parametrize(("format", "test"), [("tagged", "a/x\n"), ("text", "a/NN b/NN\n")])
def test_a_model_remembers_whether_slashes_mark_tags(read, format, test):
    model = mm.ngram_model(read("a/NN b/NN\n", format=format), 2)
    Path("test.txt").write_text(test)
    assert mm.evaluate(model, "test.txt").unknown == 0


def test_abbadingo_leaves_out_negative_examples_and_says_so(read, caplog):
    assert read("4 2\n1 2 0 1\n0 1 1\n1 0\n0 2 1 1\n").sequences == [["0", "1"], []]
    assert "left out 2 negative examples" in caplog.text
    assert read("2 2\n1 1 a\n-1 1 b\n").sequences == [["a"]]
    assert read("2 2\n-1 1 a\n-1 1 b\n").sequences == [["a"], ["b"]]
    assert read("1:1 2:1\n1 2:0.5 a:3/x b:4\n").sequences == [["a", "b"]]


@pytest.mark.parametrize(
    "text",
    [
        '["a b", 1.50]\n\n[]\n',
        '{"id": 1, "tokens": ["a\\u00a0b", "1.50"]}\n{"tokens": []}',
        '[["a b", "1.50"], []]',
        '[\n ["a b",\n  "1.50"],\n []\n]\n',
    ],
)
def test_json_keeps_tokens_whole(read, text):
    assert read(text, "a.json").sequences == [["a b", "1.50"], []]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", TREEBANK.replace("\tRB\t_", "", 1), "line 5: 8 fields"),
        ("a.txt", TREEBANK.replace("\n\n", "\n"), "line 9: word '1' stands where word 4"),
        ("a.txt", TREEBANK.replace("\tnot", "\t"), "line 5: an empty field"),
        ("a.conllu", "just text\n", "line 1: 1 field,"),
        ("a.txt", "a/DT dog/NN ran/VB\na/DT cat/NN sat\n", "line 2: 'sat' lacks"),
        ("a.txt", "3 2\n1 1 a\n1 3 a b\n1 0\n", "line 3: the length"),
        ("a.txt", "9 2\n1 1 a\n1 2 a b\n1 0\n", "line 1: the header counts 9"),
        ("a.txt", "1 2\n0 1 a\n", "only negative"),
        ("a.txt", "3 2\n1 a\n3 a b\n2 b b\n", "line 3: the length"),
        ("a.conll", "a DT O\nb NN\n", "line 2: 2 fields, not 3"),
        ("a.fasta", ">a\nAC\nA7\n", "line 3: '7' is no base"),
        ("a.abbadingo", "a b\n", "not an Abbadingo header"),
        ("a.txt", '["a"]\n["b",\n["c"]\n', "line 2: not JSON"),
        ("a.json", '[\n["a"],\n["b"\n', "line 3: not JSON"),
        ("a.jsonl", '["a"]\n["a", null]\n', "line 2: a sequence is not a list of strings"),
        ("a.jsonl", '{"text": "a"}\n', "not a list of strings"),
        ("a.jsonl", '["\\ud800"]\n', "surrogate"),
        ("a.jsonl", "[" * 100_000, "nested over 100"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_line_is_named(read, name, text, message):
    with pytest.raises(mm.MergeError, match=f"^{name}.*{message}"):
        read(text, name)


def test_brackets_in_tokens_are_no_nesting(read):
    assert read('["' + "[" * 500 + '"]', "a.jsonl")[0] == ["[" * 500]


def test_a_field_that_the_treebank_leaves_unset_is_refused(read):
    with pytest.raises(mm.MergeError, match="every lemma unset"):
        read(rows("1|a|_|X|_"), field="lemma")


def test_real_treebank_and_names(shared):
    treebank = shared / "corpora/formats/en_ewt-ud-dev.conllu"
    lines = [line.split("\t") for line in treebank.read_text("utf-8").split("\n")]
    tags = mm.read_corpus(treebank, field="tag")
    assert [tag for sentence in tags for tag in sentence] == [
        fields[3] for fields in lines if fields[0].isdigit()
    ]
    names = mm.read_corpus(shared / "corpora/formats/names.txt")
    assert (len(tags), len(names), len(names.vocabulary)) == (2001, 32033, 26)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 4\n2 3 1\n0\n3 0 0 2\n", [["3", "1"], [], ["0", "0", "2"]]),
        ("2 3 \n2 1 0 \n3 2 2 2 \n", [["1", "0"], ["2", "2", "2"]]),
        ("2 2\n1 a\n2 a b\n", [["a"], ["a", "b"]]),
        ("2 2\n1 0\n1 1\n", [["0"], ["1"]]),
    ],
)
def test_abbadingo_may_have_no_labels(read, caplog, text, expected):
    corpus = read(text, "1.pautomac.train")
    assert (corpus.sequences, corpus.negatives) == (expected, []) and "Abbadingo" in caplog.text


def test_a_parsers_last_field_may_end_in_a_digit(read):
    text = "1\tOwls\towl\tNOUN\tNNS\t_\t0\troot\t_\tstart_char=0|end_char=4\n"
    assert read(text).sequences == [["Owls"]]


@pytest.mark.parametrize(
    "text",
    [
        "# global.columns = ID FORM UPOS PARSEME:MWE\n1-2\tx\t_\t*\n1\t#\tSYM\t*\n2\tone\tNUM\t1\n",
        "# global.columns = UPOS FORM\n# text = # one\nSYM\t#\nNUM\tone\n",
        "# global.columns = FORM XPOS\n# text = # one\n#\tSYM\none\tNUM\n",
    ],
)
def test_conllu_plus_names_its_columns(read, text):
    corpus = read(text)
    assert (corpus.sequences, corpus.lexicon) == ([["#", "one"]], {"#": {"SYM"}, "one": {"NUM"}})
    with pytest.raises(mm.MergeError, match="no column LEMMA"):
        read(text, field="lemma")


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("Owls NNS B-NP\nhoot VBP B-VP\n\n# # O\n", "NNS VBP #"),
        ("-DOCSTART- -X- -X- O\n\nOwls NNS B-NP O\nhoot VBP B-VP O\n\n# # O O\n", "NNS VBP #"),
        ("Owls\tB-animal\nhoot\tO\n\t\n#\tO\n", "B-animal O O"),
        ("Owls -X- _ B-X\nhoot -X- _ O\n\n# -X- _ O\n", "B-X O O"),
        ("Owls B\nhoot I\n\n# O\n", "B I O"),
        ("Owls\tNOUN\nhoot\tVERB\n\n\n#\tSYM\n", "NOUN VERB SYM"),
        ("# id = 1\n1\tOwls\towl\tNNS\n2\thoot\thoot\tVBP\n\n1\t#\t#\tSYM\n", "NNS VBP SYM"),
    ],
)
@pytest.mark.parametrize("name", ["train.txt", "train.conll"])
def test_a_word_and_its_tags_on_each_line(read, caplog, name, text, tags):
    corpus = read(text, name)
    assert corpus.sequences == [["Owls", "hoot"], ["#"]]
    assert corpus.lexicon["Owls"] == {tags.split()[0]}
    assert ("format='text'" in caplog.text) == (name == "train.txt")
    assert sum(read(text, name, field="tag"), []) == tags.split()  # noqa: RUF017


def test_a_word_may_stand_alone_on_its_line(read):
    assert read("Owls\nhoot\n\nYes\n", format="conll").sequences == [["Owls", "hoot"], ["Yes"]]


@pytest.mark.parametrize("name", ["genes.fa", "genes.txt"])
def test_fasta_joins_a_records_lines(read, name):
    corpus = read(";old comment\n>sp|P1 a protein\nMKV\nLA*\n\n> two\nacgt-N\n", name)
    assert (corpus.sequences, corpus.names) == ([list("MKVLA*"), list("acgt-N")], ["sp|P1", "two"])
    model = mm.ngram_model(corpus, 2)
    assert mm.log_probability(model, "MKVLA*") < 0 == mm.evaluate(model, name).unknown


def test_json_may_be_indented_or_hold_lines_under_a_key(read):
    assert read('[\n [\n  "a b",\n  "c"\n ]\n]\n').sequences == [["a b", "c"]]
    text = '{"text": "a b"}\n{"text": ["c d"]}\n'
    assert read(text, column="text").sequences == [["a", "b"], ["c d"]]


@pytest.mark.parametrize("text", ["a\nb\n\nb\n", "a at\nb nn\n\nb nn\n"])
def test_a_model_remembers_that_words_stand_on_lines_of_their_own(read, text):
    model = mm.ngram_model(read(text, format="conll"), 2)
    assert mm.evaluate(model, "corpus.txt").sequences == 2
    assert mm.evaluate(model, ["a b"]).unknown == 0


def test_a_word_and_its_tags_on_each_line_may_be_named_as_a_table(read):
    rows = "Ann\tNNP\nsings\tVBZ\n\nBirds\tNNS\nsing\tVBP\n.\t.\n"
    assert read(rows, "tags.tsv").sequences == [["Ann", "sings"], ["Birds", "sing", "."]]
    with pytest.raises(mm.MergeError, match="column="):
        read("word\ttag\n" + rows, "tags.tsv")
