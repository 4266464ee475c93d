"""The commands for grammars, called as a user would."""

import json
import shlex
from pathlib import Path

import nltk
import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main


@pytest.fixture
def mmerge(capsys):
    """Run a command in a folder that holds a grammar of aⁿbⁿ."""
    Path("train.txt").write_text("\n".join(["ab", "ab", "aabb", "aaabbb", "aaaabbbb"]))
    Path("test.txt").write_text("aabb\naaba\n")

    def run(line, status=0):
        capsys.readouterr()
        assert main(shlex.split(line)) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else err if status else out

    assert "S → a b | a S b" in run("grammar train.txt -o grammar.json")
    return run


def test_a_saved_grammar_is_shown(mmerge):
    assert "S → a b [0.455] | a S b [0.545]" in mmerge("show grammar.json --probabilities")
    assert mmerge("show grammar.json --steps").startswith("1. ")
    assert mmerge("show grammar.json --json")["rules"][1]["right"] == ["a", ["S"], "b"]
    assert len(nltk.PCFG.fromstring(mmerge("show grammar.json --pcfg")).productions()) == 2


def test_negatives_narrow_it(mmerge):
    Path("no.txt").write_text("aaaaabbbbb\n")
    assert "rejects 0 of 1" in mmerge("show grammar.json --negatives no.txt")
    mmerge("grammar train.txt --negatives no.txt -o narrow.json")
    assert "rejects 1 of 1" in mmerge("score narrow.json train.txt --negatives no.txt")


def test_parse_takes_files_and_typed_sentences(mmerge):
    lines = "[S a [S a b] b]\n* aaba\tIt fails at token 4, 'a': expected 'b'.\n"
    assert mmerge("parse grammar.json test.txt") == mmerge("parse grammar.json aabb aaba") == lines
    accepted, rejected = mmerge("parse grammar.json ab aa --json")
    assert accepted["tree"][2] == {"token": "b", "parent": 0, "span": [1, 2]}
    assert (rejected["tree"], rejected["fails_at"], rejected["expected"]) == (None, 2, ["a", "b"])
    assert "Cannot read tset.txt" in mmerge("parse grammar.json tset.txt", 1)
    assert mmerge("parse grammar.json test.txt aabb aaba") == 2 * lines


def test_parse_gives_a_graphs_path(mmerge):
    mm.save(mm.ngram_model(["ab"], 2), "model.json")
    lines = ["1 2", "* a\tIt ends too early.", "* aa\tIt fails at token 2."]
    assert mmerge("parse model.json ab a aa").splitlines() == lines
    assert mmerge("parse model.json ab --json")[0]["states"] == [1, 2]
    assert "need a grammar" in mmerge("parse model.json ab --smooth", 1)


def test_a_start_refuses_other_ways_of_making_tokens(mmerge):
    mmerge("learn train.txt --lower -o model.json")
    mmerge("learn test.txt --start model.json --lower --tokens characters")
    assert "leave out --tokens" in mmerge("learn test.txt --start model.json --tokens words", 1)
    assert "leave out --lower" in mmerge("grammar test.txt --start grammar.json --lower", 1)


@pytest.mark.parametrize(("field", "tokens"), [("lemma", ["hen", "run"]), ("xpos", ["NNS", "VBD"])])
def test_trees_alone_give_only_the_chosen_field(mmerge, field, tokens):
    rows = "1 Hens hen NOUN NNS _ 2 nsubj _ _", "2 ran run VERB VBD _ 0 root _ _"
    Path("trees.conllu").write_text("\n".join(rows).replace(" ", "\t"))
    mmerge(f"grammar --trees trees.conllu --field {field} -o g.json")
    assert sorted(mm.load("g.json").vocabulary) == tokens


def test_pictures(mmerge):
    mmerge("parse grammar.json aabb -o tree.tex")
    mmerge("draw grammar.json --around S -o networks.tex")
    mmerge("draw grammar.json --view steps -o steps.tex")
    assert "The examples" in Path("steps.tex").read_text("utf-8")
    assert "single sentence" in mmerge("parse grammar.json test.txt -o tree.tex", 1)


def test_samples_and_scores(mmerge):
    for line in mmerge("sample grammar.json --prefix aa").splitlines():
        assert line == "a" * (half := len(line) // 2) + "b" * half and half > 1
    first = mmerge("score grammar.json test.txt --surprises --json")[0]
    assert (first["fails_at"], first["expected"]) == (3, ["b"])
    assert any(
        row.split()[-2:] == ["aab»a", "b"]
        for row in mmerge("score grammar.json test.txt --surprises").splitlines()
    )


def test_the_wrong_kind_of_file_is_named(mmerge):
    mm.save(mm.ngram_model(["ab"], 2), "model.json")
    assert "is no grammar" in mmerge("grammar train.txt --start model.json", 1)
    assert "'mmerge grammar CORPUS" in mmerge("parse train.txt ab", 1)
    for line in "intervals grammar.json test.txt", "show grammar.json --regex":
        assert "is a grammar, not one graph" in mmerge(line, 1)


def test_words_and_steps_are_shown_of_a_grammar_smoothed_or_not(mmerge):
    mm.save(mm.smooth(mm.load("grammar.json")), "smoothed.json")
    assert mmerge("show smoothed.json --steps") == mmerge("show grammar.json --steps")
    Path("rules.txt").write_text("S -> N V\nN -> we | fish\nV -> fish | swim")
    assert mmerge("tag rules.txt test.txt").startswith("aabb/")
    Path("test.txt").write_text("fish fish\nwe wug\n")
    assert mmerge("tag rules.txt test.txt") == "fish/N fish/V\nwe/N wug/V\n"
    assert "1 word in several classes" in mmerge("show rules.txt --categories")
    assert mmerge("show rules.txt --categories --json")["ambiguous"] == {"fish": {"N": 50, "V": 50}}
